import type { Motion } from '../../src/physics/fmcw.js';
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
  /** A limb swings with the distance that is walked, so it rests when its body does. */
  readonly stride?: Stride;
}

/** Over its body's speed, a limb's is 1 + `first` cos φ + `second` cos 2φ, where φ goes round once in a stride. */
interface Stride {
  readonly lengthM: number;
  readonly rad: number;
  readonly first: number;
  readonly second: number;
}

/** Where a part is along its body's path, and how fast it goes. */
export function motionOfPart(part: Scatterer, body: Motion, timeS: number): Motion {
  const rockRad = part.rockRadPerS * timeS + part.rockRad;
  const rangeM = body.rangeM + part.offsetM + part.rockM * Math.sin(rockRad);
  const velocityMps = body.velocityMps + part.rockM * part.rockRadPerS * Math.cos(rockRad);
  if (!part.stride) return { rangeM, velocityMps };
  const { lengthM, first, second } = part.stride;
  const radPerM = (2 * Math.PI) / lengthM;
  const rad = radPerM * body.rangeM + part.stride.rad;
  return {
    rangeM: rangeM + (first * Math.sin(rad) + (second / 2) * Math.sin(2 * rad)) / radPerM,
    velocityMps: velocityMps + body.velocityMps * (first * Math.cos(rad) + second * Math.cos(2 * rad)),
  };
}

const LIMBS = 6;
const LIMB_RCS_SHARE = 0.5;
const [WHEEL_RADIUS_M, SPOKES, WHEEL_RCS_SHARE] = [0.3, 5, 0.02];

/**
 * Each side of a person: the share of the cross section, and the two terms of the swing. A foot stands for half of the
 * stride and then reaches 2.7 times the body's speed. An arm swings against the leg of its side, and the torso surges
 * with each step.
 */
const PERSON: Record<string, [rcsShare: number, first: number, second: number]> = {
  chest: [0.2, 0, 0.08],
  hip: [0.06, 0.1, 0.08],
  thigh: [0.06, 0.4, 0.05],
  knee: [0.04, 0.7, 0.1],
  shin: [0.04, 1, 0.2],
  foot: [0.02, 4 / 3, 1 / 3],
  elbow: [0.05, -0.35, 0],
  hand: [0.03, -0.75, 0],
};

/** A point target is one scatterer. A spread one has limbs too, and fades as their echoes interfere. */
export function scatterersOf(target: SceneTarget, random: Random): Scatterer[] {
  const angle = (): number => random.uniform(0, 2 * Math.PI);
  const body = { rcsM2: target.rcsM2, offsetM: 0, rockM: 0, rockRadPerS: 0, rockRad: 0, phaseRad: angle() };
  if (target.strideM) return personOf(target, target.strideM, random);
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

function personOf({ rcsM2, spreadM }: SceneTarget, lengthM: number, random: Random): Scatterer[] {
  const leftRad = random.uniform(0, 2 * Math.PI);
  return [leftRad, leftRad + Math.PI].flatMap((rad) =>
    Object.values(PERSON).map(([rcsShare, first, second]): Scatterer => {
      // Nobody walks quite evenly, and a few millimetres make the parts' echoes fade against each other.
      const sway = { rockM: 0.005, rockRadPerS: random.uniform(2, 6), rockRad: random.uniform(0, 2 * Math.PI) };
      return {
        ...sway,
        rcsM2: rcsM2 * rcsShare,
        offsetM: spreadM * random.uniform(-0.5, 0.5),
        phaseRad: random.uniform(0, 2 * Math.PI),
        stride: { lengthM, rad, first, second },
      };
    }),
  );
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
