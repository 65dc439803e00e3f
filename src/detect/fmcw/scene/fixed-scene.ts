import { Goertzel } from '../../../dsp/goertzel.js';
import type { Phasor } from '../../../dsp/phasor.js';
import { NO_TONE, powerOf, subtractTones, sumOfTones } from '../../../dsp/phasor.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';
import { LONGEST_COAST_S } from '../../../model/detection.js';
import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import type { Geometry } from '../geometry.js';
import { LeakageFilter } from '../leakage.js';
import type { Tone } from '../tone.js';
import { RESOLVED_BINS } from './clusters.js';
import { FADE_SHARE, ReflectorWatch } from './reflector-watch.js';
import type { Reflector } from './reflectors.js';
import { driftOf, earlierOf, looksAlike, meanBinOf, mirroredClusters, verdictOn } from './reflectors.js';
import { noiseFactorOf, SceneFitter } from './scene-fit.js';
import type { RampMean } from './sweep-average.js';
import { SweepAverage } from './sweep-average.js';

/** While nothing changes, the scene is fitted again after this many blocks. A full mean has little more to show. */
const BLOCKS_PER_FIT = { growing: 3, full: 6 };
const partsOf = (reflectors: readonly Reflector[], ramp: number): Phasor[] =>
  reflectors.flatMap(({ clusters, absentS }) => (absentS === undefined ? clusters[ramp].parts : []));

/**
 * The fixed scene: the reflectors in the mean of the recent sweeps. It is fitted a few times a second, and its model
 * is subtracted from every sweep.
 */
export class FixedScene {
  reflectors: readonly Reflector[] = [];
  /** Everything that the latest fit found on each ramp, whether or not it is a reflector. Absent before the first. */
  tones?: readonly (readonly Tone[])[];
  /** Whether the latest fit had no room for some of the peaks. */
  isFull = false;
  /** What the reflectors and the leakage put on each ramp. Each fit makes new signals. */
  model: readonly Signal[];
  /** The mean of each ramp at the latest fit. Unlike the model, it also holds the clutter that is no clean tone. */
  mean?: readonly Signal[];
  readonly watch: ReflectorWatch;
  readonly #drifts: Goertzel[];
  readonly #leakage: LeakageFilter;
  readonly #average: SweepAverage;
  readonly #fitters: SceneFitter[];
  readonly #factor: number;
  #blocksSinceFit = 0;
  #lastKey = 0;
  #clippedS = -Infinity;

  constructor(geometry: Geometry, falseAlarmRate: number) {
    const { ramps, length, iq } = geometry;
    this.#factor = noiseFactorOf(falseAlarmRate, geometry);
    this.watch = new ReflectorWatch(geometry, this.#factor);
    const hann = Window.hann(length);
    this.#drifts = Array.from({ length: ramps }, () => new Goertzel(hann, iq));
    this.#leakage = new LeakageFilter(length, iq);
    this.#average = new SweepAverage(geometry, falseAlarmRate);
    this.#fitters = Array.from({ length: ramps }, () => new SceneFitter(geometry, this.#factor));
    this.model = this.#fitters.map(() => silence(length, iq));
  }

  /** Takes one ramp without its tracked movers, and what the MTI filter passed of it. */
  add(ramp: number, signal: Signal, change: Spectrum): void {
    this.#average.add(ramp, signal, change);
  }

  /** A mover that has just been tracked is still in the earlier sweeps, where it would hide faint reflectors. */
  restartMean(): void {
    this.#average.restart();
  }

  /** Ends a sweep, and says whether the scene was fitted again. */
  endSweep({ timeS, clipped }: FmcwSweep, floors: readonly Spectrum[], geometry: Geometry): boolean {
    if (clipped) this.#clippedS = timeS;
    const state = this.#average.endSweep(timeS);
    const dueBlocks = this.#average.isFull ? BLOCKS_PER_FIT.full : BLOCKS_PER_FIT.growing;
    if (!state || (state === 'grown' && ++this.#blocksSinceFit < dueBlocks)) return false;
    this.#blocksSinceFit = 0;
    this.#fit(timeS, floors, geometry);
    return true;
  }

  #fit(timeS: number, floors: readonly Spectrum[], geometry: Geometry): void {
    const { sweeps, ramps } = this.#average.whole;
    // The scatter of few sweeps is a rough estimate, so it is never taken to be under the floor across range.
    const noiseAt = (ramp: number, bin: number): number =>
      Math.max(ramps[ramp].noise.at(bin), floors[ramp].at(bin)) / sweeps;
    const { signals: differences, apartS } = this.#average.drift;
    const spanS = 2 * apartS;
    const clipped = timeS - this.#clippedS <= spanS;
    const fits = this.#fitters.map((fitter, ramp) =>
      fitter.fit(ramps[ramp].signal, (bin) => noiseAt(ramp, bin), sweeps, clipped),
    );
    const periodS = spanS / sweeps;
    const loaded = differences.map((difference, ramp) => this.#drifts[ramp].load(this.#leakage.remove(difference)));
    const drift = { differences: loaded, apartS, blindMps: (geometry.sensor.wavelengthM ?? 0) / (2 * periodS) };
    const tones = fits.map(({ clusters }) => clusters.map(({ tone }) => tone));
    this.tones = tones;
    this.mean = ramps.map(({ signal }) => signal);
    const surroundings = { geometry, tones, periodS, sweeps, clipped };

    const found = mirroredClusters(fits);
    const earlier = earlierOf(found, this.reflectors);
    const kept = found.flatMap((clusters, k): Reflector[] => {
      const before = earlier[k];
      const { steady, walks } = driftOf(clusters, drift, geometry, this.#factor);
      const isClear =
        steady && looksAlike(clusters) && clusters.every(({ significance }) => significance > this.#factor);
      // What has drifted since it was found is a mover at a blind speed, or another reflector.
      if (before && Math.abs(meanBinOf(clusters) - before.firstBin) > RESOLVED_BINS) return [];
      if ((!before || before.absentS !== undefined) && (walks || !isClear)) return [];
      const own = clusters.map(({ tone }) => tone);
      // A mean that spans its return shows it too faint, while each sweep already shows it as it was.
      if (before && this.watch.isBack(before) && own[0].power < before.tones[0].power / 2) return [];
      return [
        {
          key: before?.key ?? ++this.#lastKey,
          firstBin: before?.firstBin ?? meanBinOf(clusters),
          tones: own,
          clusters,
          withheld: verdictOn(clusters, before, surroundings),
        },
      ];
    });
    const missing = this.reflectors.filter(
      (one) =>
        (one.absentS !== undefined || !earlier.includes(one)) &&
        kept.every((other) => Math.abs(meanBinOf(other.clusters) - meanBinOf(one.clusters)) >= RESOLVED_BINS),
    );
    this.reflectors = [...kept, ...this.#recalled(missing, kept, ramps, noiseAt, timeS)];
    this.watch.follow(this.reflectors, spanS);
    this.isFull = fits.some(({ isFull }) => isFull);

    this.model = fits.map(({ leakage: [offset, ...slow] }, ramp) =>
      sumOfTones(offset, [...slow, ...partsOf(this.reflectors, ramp)], geometry.length, geometry.iq),
    );
  }

  /**
   * What remains of the reflectors that a fit did not find again. In dense clutter a fit may split an echo in another
   * way each time, and a passing mover may mask it or stand in its way. None of that means that it has gone.
   */
  #recalled(
    missing: readonly Reflector[],
    kept: readonly Reflector[],
    ramps: readonly RampMean[],
    noiseAt: (ramp: number, bin: number) => number,
    timeS: number,
  ): Reflector[] {
    if (missing.length === 0) return [];
    const unexplained = ramps.map(({ signal }, ramp) =>
      subtractTones(signal, NO_TONE, partsOf(kept, ramp), silence(signal.i.length, signal.q !== undefined)),
    );
    return missing.flatMap((one): Reflector[] => {
      if (one.absentS !== undefined) return timeS - one.absentS < LONGEST_COAST_S ? [one] : [];
      const seen = one.clusters.map(({ tone }, ramp) => ({
        tone,
        amplitude: this.#leakage.amplitudesAt(unexplained[ramp], [tone.bin])[0],
        noise: noiseAt(ramp, tone.bin),
      }));
      const isThere = seen.some(
        ({ tone, amplitude, noise }) => powerOf(amplitude) > Math.max(FADE_SHARE * tone.power, this.#factor * noise),
      );
      if (!isThere) return [{ ...one, absentS: timeS }];
      const clusters = one.clusters.map((cluster, ramp) => ({
        ...cluster,
        parts: [{ bin: cluster.tone.bin, re: seen[ramp].amplitude.re, im: seen[ramp].amplitude.im }],
      }));
      return [{ ...one, clusters }];
    });
  }
}
