import type { Measurement } from '../model/detection.js';
import type { TargetKind } from '../model/options.js';

/** The least speed that counts as moving: 0.2 m/s, with a margin so that a target at just that speed does. */
export const MOVING_MPS = 0.18;

/** Whether one sweep's measurement is of the kind asked for, as far as one sweep can tell. */
export function isOfKind({ changing, velocityMps, velocitySdMps }: Measurement, kind: TargetKind = 'all'): boolean {
  if (kind === 'moving') return changing && Math.abs(velocityMps) + 2 * velocitySdMps >= MOVING_MPS;
  return kind === 'all' || !changing || Math.abs(velocityMps) - 2 * velocitySdMps < MOVING_MPS;
}
