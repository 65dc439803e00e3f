import { toDb } from '../../src/model/units.js';
import { receivedW } from '../../src/physics/link-budget.js';
import { motionAt, type Scene } from '../scene/scene.js';

export interface Sighting {
  readonly rangeM: number;
  readonly velocityMps: number;
  readonly azimuthRad: number;
  readonly echoDbm: number;
}

/** What a module's own detector would report, strongest first. It is taken to be perfect. */
export function sightingsAt(scene: Scene, timeS: number): Sighting[] {
  const link = { ...scene.frontEnd, carrierHz: scene.waveform.carrierHz };
  return scene.targets
    .flatMap((target) => {
      const motion = motionAt(target, timeS);
      if (!motion) return [];
      const echoDbm = toDb(1000 * receivedW({ ...link, rcsM2: target.rcsM2, rangeM: motion.rangeM }));
      return { ...motion, azimuthRad: target.azimuthRad, echoDbm };
    })
    .sort((a, b) => b.echoDbm - a.echoDbm);
}
