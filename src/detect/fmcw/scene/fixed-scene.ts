import type { Complex } from '../../../dsp/phasor.js';
import { NO_TONE, phaseOf, powerOf, subtractTones } from '../../../dsp/phasor.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { Window } from '../../../dsp/window.js';
import type { Measurement } from '../../../model/detection.js';
import type { Signal } from '../../../model/signal.js';
import { accumulate, silence } from '../../../model/signal.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import { fromDb, toDb } from '../../../model/units.js';
import type { Geometry } from '../geometry.js';
import { LeakageFilter } from '../leakage.js';
import type { Tone } from '../tone.js';
import type { Reflector } from './reflectors.js';
import { driftOf, earlierOf, looksAlike, meanBinOf, mirroredClusters, verdictOn } from './reflectors.js';
import { SceneFitter } from './scene-fit.js';
import { SweepAverage } from './sweep-average.js';

/** While nothing changes, the scene is fitted again after this many blocks. */
const BLOCKS_PER_FIT = 3;
/** Noise that has risen by this much, as under a passing mover, can hide a reflector without its having gone. */
const MASKING_RISE = 3;
/** What has drifted this far since it was found is a mover at a blind speed, or another reflector. */
const MOST_DRIFT_BINS = 1;
/** Multipath makes a reflector fade by this much without its having gone. */
const FADE_SHARE = fromDb(-12);
/** Vibration changes the level of an echo by less than this, even where it overlaps another. */
const STEADY_LEVEL_DB = 3;
/** One sweep shows the phase of an echo from this SNR on. A fainter one is given the phase of the mean. */
const PHASE_SNR = fromDb(13);

/**
 * The fixed scene: the reflectors in the mean of the recent sweeps. It is fitted a few times a second, and its model
 * is subtracted from every sweep. In between, each reflector's amplitude is one projection a sweep at its known
 * frequency, which gives its displacement and shows at once when it is taken away.
 */
export class FixedScene {
  reflectors: readonly Reflector[] = [];
  /** Everything that the latest fit found on each ramp, whether or not it is a reflector. Absent before the first. */
  tones?: readonly (readonly Tone[])[];
  /** What the reflectors and the leakage put on each ramp. Each fit makes new signals. */
  model: readonly Signal[];
  readonly #hann: Window;
  readonly #leakage: LeakageFilter;
  readonly #average: SweepAverage;
  readonly #fitters: SceneFitter[];
  readonly #factor: number;
  #spanS = 0;
  #blocksSinceFit = 0;
  #lastKey = 0;
  #clippedS = -Infinity;

  constructor(geometry: Geometry, falseAlarmRate: number) {
    const { ramps, length, iq } = geometry;
    // A triangle must pass on both ramps, so a sawtooth's one ramp has the false-alarm rate squared.
    this.#factor = (-Math.log(falseAlarmRate) * 2) / ramps;
    this.#hann = Window.hann(length);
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

  /** By how much each reflector's amplitude differs from the model, in the residual of one ramp. */
  project(ramp: number, residual: Signal): Complex[] {
    return this.reflectors.map(({ clusters, withheld }) =>
      withheld ? NO_TONE : this.#leakage.amplitudeAt(residual, clusters[ramp].parts[0].bin),
    );
  }

  /** The reflectors that are there in this sweep, given the projections of each ramp and the noise floor. */
  measure(
    projections: readonly (readonly Complex[])[],
    floors: readonly Spectrum[],
    geometry: Geometry,
  ): Measurement[] {
    const measurements: Measurement[] = [];
    this.reflectors.forEach(({ key, tones, clusters, withheld }, k) => {
      if (withheld || tones[0].bin < 0) return;
      let [usual, now, change, noise] = [0, 0, 0, 0];
      const phasesRad = clusters.map(({ parts, tone }, ramp) => {
        const offset = projections[ramp][k];
        const amplitude = { re: parts[0].re + offset.re, im: parts[0].im + offset.im };
        const floor = floors[ramp].at(tone.bin);
        usual += powerOf(parts[0]);
        now += powerOf(amplitude);
        change += powerOf(offset);
        noise += floor;
        return tone.power > PHASE_SNR * floor ? phaseOf(amplitude) : tone.phaseRad;
      });
      // Its phase may turn, but where its level jumps, something else is there until the next fit says what.
      const hasChanged = change > this.#factor * noise;
      if (hasChanged && now < FADE_SHARE * usual) return;
      const held = hasChanged && Math.abs(toDb(now / usual)) > STEADY_LEVEL_DB;
      const rangeM = geometry.rangeOf(meanBinOf(clusters));
      // Ramps that disagree show an error of the model, which their noise does not.
      const apartM = (geometry.binM * (tones[0].bin - tones[tones.length - 1].bin)) / 2;
      const rangeSdM = Math.max(geometry.readingOf(tones).rangeSdM, Math.abs(apartM));
      // An echo that had moved by a quarter of a wavelength would have dropped out of the mean.
      const reading = {
        rangeM,
        rangeSdM,
        velocityMps: 0,
        velocitySdMps: Math.min(rangeSdM, (geometry.sensor.wavelengthM ?? 0) / 4) / this.#spanS,
        correlation: 0,
      };
      const snr = (this.#hann.noiseBins * usual) / noise;
      const echo = {
        origin: 'fixed',
        power: usual / tones.length,
        snr,
        phasesRad,
        changing: false,
        reflectorKey: key,
        held,
      } as const;
      measurements.push(geometry.measurementOf(tones, echo, reading));
    });
    return measurements;
  }

  /** Ends a sweep, and says whether the scene was fitted again. */
  endSweep({ timeS, clipped }: FmcwSweep, floors: readonly Spectrum[], geometry: Geometry): boolean {
    if (clipped) this.#clippedS = timeS;
    const state = this.#average.endSweep(timeS);
    if (!state || (state === 'grown' && ++this.#blocksSinceFit < BLOCKS_PER_FIT)) return false;
    this.#blocksSinceFit = 0;
    this.#fit(timeS, floors, geometry);
    return true;
  }

  #fit(timeS: number, floors: readonly Spectrum[], geometry: Geometry): void {
    const { sweeps, ramps } = this.#average.whole;
    // The scatter of few sweeps is a rough estimate, so it is never taken to be under the floor across range.
    const noiseAt = (ramp: number, bin: number): number =>
      Math.max(ramps[ramp].noise.at(bin), floors[ramp].at(bin)) / sweeps;
    const [early, late] = this.#average.halves;
    const apartS = late.timeS - early.timeS;
    this.#spanS = 2 * apartS;
    const clipped = timeS - this.#clippedS <= this.#spanS;
    const fits = this.#fitters.map((fitter, ramp) =>
      fitter.fit(ramps[ramp].signal, (bin) => noiseAt(ramp, bin), sweeps, clipped),
    );
    const periodS = this.#spanS / sweeps;
    const signals = late.ramps.map(({ signal }, ramp) =>
      this.#leakage.remove(accumulate(signal, early.ramps[ramp].signal, -1)),
    );
    const drift = { signals, apartS, blindMps: (geometry.sensor.wavelengthM ?? 0) / (2 * periodS) };
    const tones = fits.map(({ clusters }) => clusters.map(({ tone }) => tone));
    this.tones = tones;
    const surroundings = { geometry, tones, periodS, clipped };

    const found = mirroredClusters(fits);
    const earlier = earlierOf(found, this.reflectors);
    const kept = found.flatMap((clusters, k): Reflector[] => {
      const before = earlier[k];
      const { steady, walks } = driftOf(clusters, drift, this.#hann, geometry, this.#factor);
      const isClear =
        steady && looksAlike(clusters) && clusters.every(({ significance }) => significance > this.#factor);
      if (before ? Math.abs(meanBinOf(clusters) - before.firstBin) > MOST_DRIFT_BINS : walks || !isClear) return [];
      const own = clusters.map(({ tone }) => tone);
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
    // In dense clutter a fit may split an echo in another way each time. That does not mean that it has gone.
    const unexplained = ramps.map(({ signal }, ramp) => {
      const parts = kept.flatMap(({ clusters }) => clusters[ramp].parts);
      return subtractTones(signal, NO_TONE, parts, silence(geometry.length, geometry.iq));
    });
    const hidden = this.reflectors.flatMap((one): Reflector[] => {
      const isReplaced = kept.some((other) => Math.abs(meanBinOf(other.clusters) - meanBinOf(one.clusters)) < 1);
      if (earlier.includes(one) || isReplaced) return [];
      const seen = one.clusters.map(({ tone }, ramp) => ({
        tone,
        amplitude: this.#leakage.amplitudeAt(unexplained[ramp], tone.bin),
        noise: noiseAt(ramp, tone.bin),
      }));
      const isThere = seen.some(
        ({ tone, amplitude, noise }) => powerOf(amplitude) > Math.max(FADE_SHARE * tone.power, this.#factor * noise),
      );
      const isMasked = seen.some(
        ({ tone, noise }, ramp) =>
          tone.power < 2 * this.#factor * noise &&
          noise > (MASKING_RISE * tone.power) / one.clusters[ramp].significance,
      );
      if (!isThere) return isMasked ? [one] : [];
      const clusters = one.clusters.map((cluster, ramp) => ({
        ...cluster,
        parts: [{ bin: cluster.tone.bin, re: seen[ramp].amplitude.re, im: seen[ramp].amplitude.im }],
      }));
      return [{ ...one, clusters }];
    });
    this.reflectors = [...kept, ...hidden];

    this.model = fits.map(({ leakage }, ramp) => {
      const parts = [...leakage.slice(1), ...this.reflectors.flatMap(({ clusters }) => clusters[ramp].parts)];
      const { length, iq } = geometry;
      return accumulate(
        silence(length, iq),
        subtractTones(silence(length, iq), leakage[0], parts, silence(length, iq)),
        -1,
      );
    });
  }
}
