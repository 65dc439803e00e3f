import { fromDb } from '../model/units.js';

/** One beat on one ramp. From a real channel its frequency is positive, whatever its true sign. */
export interface Tone {
  readonly hz: number;
  readonly sdHz: number;
  /** How far to each side its energy spreads. */
  readonly reachHz: number;
  /** How far to each side it may hide another echo. */
  readonly maskHz: number;
  /** Squared amplitude, at full scale 1. */
  readonly power: number;
  /** Its power over the noise in one unwindowed bin. */
  readonly snr: number;
  /** In the middle of the ramp. */
  readonly phaseRad: number;
  /** Its level over the detection threshold. Under 1, it counts only with a strong partner or a track's word. */
  readonly margin?: number;
  /** What the fit left beside it, as a share of its power. Noise alone leaves about 3 / snr. */
  readonly leftover?: number;
  /** Likely not an echo. */
  readonly suspect?: boolean;
  /** It stands for two targets that cross. Each has its own, and all but the first are copies. */
  readonly shared?: boolean;
  readonly copy?: boolean;
  /** Too near to zero to be measured. */
  readonly blind?: boolean;
}

/** Under the quantisation noise of any converter. It keeps rounding errors in a silent signal from being tones. */
export const LEAST_POWER = fromDb(-150);

/**
 * How far under a tone its own skirt may lie, `bins` away. It covers the window's sidelobes, and the smear of a target
 * that is not quite a point or a ramp that is not quite straight.
 */
export function skirt(bins: number): number {
  return fromDb(-15) * Math.min(1, (2 / bins) ** 7.5);
}

/** The same real tone, read as a negative frequency. */
export function negated(tone: Tone): Tone {
  return { ...tone, hz: -tone.hz, phaseRad: -tone.phaseRad };
}

/** The phase `afterS` from the middle of the ramp. */
export function phaseAt(tone: Tone, afterS: number): number {
  return tone.phaseRad + 2 * Math.PI * tone.hz * afterS;
}

/** How far noise may move the phase that a tone is extended to at the end of its ramp. */
export function endPhaseVariance(tone: Tone, rampS: number): number {
  return (Math.PI * tone.sdHz * rampS) ** 2 + 1 / (2 * tone.snr);
}
