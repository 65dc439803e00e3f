import type { Random } from './random.js';
import type { SceneTarget } from './scene.js';

/** One reflecting part of a target, which rocks about its place on the body. */
export interface Scatterer {
  readonly rcsM2: number;
  readonly offsetM: number;
  readonly rockM: number;
  readonly rockRadPerS: number;
  readonly rockRad: number;
  /** The phase that the reflection itself adds. */
  readonly phaseRad: number;
}

const LIMBS = 6;
const LIMB_RCS_SHARE = 0.5;
const [WHEEL_RADIUS_M, SPOKES, WHEEL_RCS_SHARE] = [0.3, 5, 0.02];

/** A point target is one scatterer. A spread one has limbs too, and fades as their echoes interfere. */
export function scatterersOf(target: SceneTarget, random: Random): Scatterer[] {
  const angle = (): number => random.uniform(0, 2 * Math.PI);
  const body = { rcsM2: target.rcsM2, offsetM: 0, rockM: 0, rockRadPerS: 0, rockRad: 0, phaseRad: angle() };
  if (target.spreadM === 0) return [body, ...wheelsOf(target, angle)];

  const limbs = Array.from({ length: LIMBS }, (_, limb): Scatterer => {
    const rockRadPerS = 2 * Math.PI * random.uniform(0.7, 1.3);
    return {
      rcsM2: (target.rcsM2 * LIMB_RCS_SHARE) / LIMBS,
      offsetM: target.spreadM * ((limb + random.uniform()) / LIMBS - 0.5),
      rockM: target.flutterMps / rockRadPerS,
      rockRadPerS,
      rockRad: angle(),
      phaseRad: angle(),
    };
  });
  return [{ ...body, rcsM2: target.rcsM2 * (1 - LIMB_RCS_SHARE) }, ...limbs, ...wheelsOf(target, angle)];
}

/** A point on a rolling wheel goes back and forth about its axle, so its speed swings from zero to twice the vehicle's. */
function wheelsOf({ wheels = 0, rcsM2, spreadM, velocityMps }: SceneTarget, angle: () => number): Scatterer[] {
  return Array.from({ length: wheels * SPOKES }, (_, k): Scatterer => {
    const [wheel, spoke] = [Math.floor(k / SPOKES), k % SPOKES];
    return {
      rcsM2: (rcsM2 * WHEEL_RCS_SHARE) / SPOKES,
      offsetM: spreadM * ((wheel + 0.5) / wheels - 0.5),
      rockM: (WHEEL_RADIUS_M * (spoke + 1)) / SPOKES,
      rockRadPerS: velocityMps / WHEEL_RADIUS_M,
      rockRad: angle(),
      phaseRad: angle(),
    };
  });
}
