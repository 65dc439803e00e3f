import type { Triangle } from '../model/waveform.js';
import { type Beats, hzPerMetre, LIGHT_MPS, type Motion, wavelengthM } from './fmcw.js';

/** Received minus transmitted, so negative for a target that moves away. `angleRad` is off the line of sight. */
export function dopplerHz(carrierHz: number, velocityMps: number, angleRad = 0): number {
  return (-2 * velocityMps * Math.cos(angleRad)) / wavelengthM(carrierHz);
}

export function dopplerVelocityMps(carrierHz: number, shiftHz: number, angleRad = 0): number {
  return (-shiftHz * LIGHT_MPS) / (2 * carrierHz * Math.cos(angleRad));
}

/** As textbooks have them: the target is taken not to move between the ramps. */
export function triangleBeats(triangle: Triangle, { rangeM, velocityMps }: Motion): Beats {
  const [rangeHz, shiftHz] = [hzPerMetre(triangle) * rangeM, dopplerHz(triangle.carrierHz, velocityMps)];
  return { upHz: rangeHz - shiftHz, downHz: -rangeHz - shiftHz };
}

export function triangleMotion(triangle: Triangle, { upHz, downHz }: Beats): Motion {
  return {
    rangeM: (upHz - downHz) / (2 * hzPerMetre(triangle)),
    velocityMps: dopplerVelocityMps(triangle.carrierHz, -(upHz + downHz) / 2),
  };
}
