import { fromDb } from '../../model/units.js';

type Essentials = Pick<Tone, 'hz' | 'sdHz' | 'reachHz' | 'maskHz' | 'power' | 'snr' | 'phaseRad'>;

/** One beat on one ramp. From a real channel its frequency is positive, whatever its true sign. */
export class Tone {
  declare hz: number;
  declare readonly sdHz: number;
  /** How far to each side its energy spreads. */
  declare readonly reachHz: number;
  /** How far to each side it may hide another echo. */
  declare readonly maskHz: number;
  /** Squared amplitude, at full scale 1. */
  declare readonly power: number;
  /** Its power over the noise in one unwindowed bin. */
  declare readonly snr: number;
  /** In the middle of the ramp. */
  declare phaseRad: number;
  /** Its level over the detection threshold. Under 1, it counts only with a strong partner or a track's word. */
  declare readonly margin: number;
  /** What the fit left beside it, as a share of its power. Noise alone leaves about 3 / snr. */
  declare readonly leftover: number;
  /** Likely not an echo. The screen marks it. */
  declare suspect: boolean;
  /** It stands for two targets that cross. Each has its own, and all but the first are copies. */
  declare readonly shared: boolean;
  declare readonly copy: boolean;
  /** Too near to zero to be measured. */
  declare readonly blind: boolean;

  /** Every tone has every field, in one order, which keeps the code that reads them quick. */
  constructor(fields: Essentials & Partial<Tone>) {
    this.hz = fields.hz;
    this.sdHz = fields.sdHz;
    this.reachHz = fields.reachHz;
    this.maskHz = fields.maskHz;
    this.power = fields.power;
    this.snr = fields.snr;
    this.phaseRad = fields.phaseRad;
    this.margin = fields.margin ?? 1;
    this.leftover = fields.leftover ?? Infinity;
    this.suspect = fields.suspect ?? false;
    this.shared = fields.shared ?? false;
    this.copy = fields.copy ?? false;
    this.blind = fields.blind ?? false;
  }
}

/** Under the quantisation noise of any converter. It keeps rounding errors in a silent signal from being tones. */
export const LEAST_POWER = fromDb(-150);
const SKIRT_SHARE = fromDb(-15);

/**
 * How far under a tone its own skirt may lie, `bins` away. It covers the window's sidelobes, and the smear of a target
 * that is not quite a point or a ramp that is not quite straight.
 */
export function skirt(bins: number): number {
  const near = 2 / bins;
  const cube = near * near * near;
  return SKIRT_SHARE * Math.min(1, cube * cube * near * Math.sqrt(near));
}

/** The same real tone, read as a negative frequency. */
export function negated(tone: Tone): Tone {
  const mirror = new Tone(tone);
  mirror.hz = -tone.hz;
  mirror.phaseRad = -tone.phaseRad;
  return mirror;
}

export function clearestOf(tones: readonly Tone[]): Tone | undefined {
  return tones.length > 0 ? tones.reduce((best, tone) => (tone.snr > best.snr ? tone : best)) : undefined;
}

/** The phase `afterS` from the middle of the ramp. */
export function phaseAt(tone: Tone, afterS: number): number {
  return tone.phaseRad + 2 * Math.PI * tone.hz * afterS;
}

/** How far noise may move the phase that a tone is extended to at the end of its ramp. */
export function endPhaseVariance(tone: Tone, rampS: number): number {
  return (Math.PI * tone.sdHz * rampS) ** 2 + 1 / (2 * tone.snr);
}
