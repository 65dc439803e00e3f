import { FmcwDetector } from '../detect/fmcw/fmcw-detector.js';
import type { Imbalance } from '../detect/fmcw/iq-balance.js';
import type { Tone } from '../detect/fmcw/tone.js';
import { mean } from '../dsp/statistics.js';
import type { Measurement } from '../model/measurement.js';
import type { FmcwSweep } from '../model/sweep.js';
import { hasSameSettings } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { hzPerMetre } from '../physics/fmcw.js';

/** From this SNR on, a peak in one sweep is surely not noise. */
const CLEAR_SNR = fromDb(17);
/** A fade is rarely this much deeper on one ramp than on the other. */
const ONE_SIDED_SHARE = fromDb(-15);
/** It bounds the time and the memory that a long file takes. */
const MOST_SWEEPS = 10_000;

/**
 * What the strongest peak of each ramp makes of a sweep: nothing, a peak on one ramp alone, an echo, an echo at a
 * negative range, or a tone that takes no notice of the sweep.
 */
export type PeakPattern = 'empty' | 'up' | 'down' | 'echo' | 'mirrored' | 'unswept';

export interface StrongestPeaks {
  readonly pattern: PeakPattern;
  /** Transmitted minus received frequency, as far as the channels show its sign. */
  readonly upHz: number;
  readonly downHz: number;
  readonly snr: number;
  /** Where the two beats put a target, by the stated bandwidth. */
  readonly rangeM: number;
}

/** Notes the strongest peak of each sweep, as the detector of a run would see it, but with the peaks of the clutter too. */
export class PeakStatistics {
  readonly peaks: StrongestPeaks[] = [];
  /** Of the fixed scene, as of the latest sweep. */
  reflectors: Seen['reflectors'] = [];
  #imbalance?: Seen['imbalance'];
  #detector?: { readonly first: FmcwSweep; readonly detector: FmcwDetector };

  get imbalance(): Imbalance | undefined {
    return this.#imbalance?.();
  }

  /** A run has a detector of its own, and gives what that has `seen`. */
  add(sweep: FmcwSweep, seen?: Seen): void {
    if (this.peaks.length >= MOST_SWEEPS) return;
    const { tones, reflectors, imbalance } = seen ?? this.#detect(sweep);
    [this.reflectors, this.#imbalance] = [reflectors, imbalance];
    this.peaks.push(strongestPeaksOf(sweep, tones, reflectors.length > 0));
  }

  #detect(sweep: FmcwSweep): Seen {
    if (!this.#detector || !hasSameSettings(this.#detector.first, sweep))
      this.#detector = { first: sweep, detector: new FmcwDetector(sweep, { minScrDb: 0 }) };
    const { tones, measurements, imbalance } = this.#detector.detector.detect(sweep, []);
    return { tones, imbalance, reflectors: measurements.filter(({ kind }) => kind === 'reflector') };
  }
}

/** What a detector made of one sweep. Its ranges have no offset taken off. */
export interface Seen {
  readonly tones: readonly (readonly Tone[])[];
  readonly reflectors: readonly Pick<Measurement, 'rangeM' | 'power' | 'snrDb'>[];
  imbalance?(): Imbalance | undefined;
}

/** `hasReflector` says that the fixed scene has one, which has been seen over many sweeps, however faint it is in this one. */
export function strongestPeaksOf(
  sweep: FmcwSweep,
  tones: readonly (readonly Tone[])[],
  hasReflector: boolean,
): StrongestPeaks {
  const [up, down] = tones.map((own) => own.toSorted((a, b) => b.power - a.power).at(0));
  const iq = sweep.up.q !== undefined;
  const binHz = sweep.waveform.sampleRateHz / sweep.up.i.length;
  const isClear = hasReflector || Math.max(up?.snr ?? 0, down?.snr ?? 0) > CLEAR_SNR;
  const bins = [up, down].flatMap((tone) => tone?.bin ?? []);
  return {
    pattern: isClear ? patternOf(up, sweep.kind === 'triangle' ? down : up, iq) : 'empty',
    upHz: (up?.bin ?? 0) * binHz,
    downHz: (iq ? -1 : 1) * (down?.bin ?? 0) * binHz,
    snr: up?.snr ?? 1,
    rangeM: (mean(bins) * binHz) / hzPerMetre(sweep.waveform),
  };
}

/** The detector has reversed the down ramp, so an echo has a positive frequency on both. */
function patternOf(up: Tone | undefined, down: Tone | undefined, iq: boolean): PeakPattern {
  if (!up || up.power < ONE_SIDED_SHARE * (down?.power ?? 0)) return 'down';
  if (!down || down.power < ONE_SIDED_SHARE * up.power) return 'up';
  if (!iq || up.bin + down.bin > 0.5) return 'echo';
  return up.bin + down.bin < -0.5 ? 'mirrored' : 'unswept';
}
