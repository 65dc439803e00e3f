import { Fourier } from '../../../dsp/fourier.js';
import { Goertzel } from '../../../dsp/goertzel.js';
import type { Complex } from '../../../dsp/phasor.js';
import { binsOf, NO_TONE, subtractTones, sumOfTones } from '../../../dsp/phasor.js';
import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { sidelobeShare, Window } from '../../../dsp/window.js';
import type { ReflectorMeasurement } from '../../../model/measurement.js';
import type { Signal } from '../../../model/signal.js';
import { accumulate, silence, subtract } from '../../../model/signal.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import { fromDb } from '../../../model/units.js';
import type { Withheld } from '../../detector.js';
import type { Geometry } from '../geometry.js';
import { LeakageFilter } from '../leakage.js';
import type { Tone } from '../tone.js';
import { type Cluster, pairedEchoesOf } from './clusters.js';
import { clutterIn, clutterPeaksOf, DEFAULT_MIN_SCR_DB, GUARD_BINS, loudestClutterOf } from './clutter.js';
import { type FittedScene, identifyReflectors } from './identify.js';
import type { Reflector } from './reflector.js';
import { type MeanRamp, noiseFactorOf, SceneFitter } from './scene-fit.js';
import { SweepAverage } from './sweep-average.js';
import { residueOf, TransientFitter } from './transient.js';
import { isSteadyEcho } from './verdicts.js';

/** While nothing changes, the scene is fitted again after this many blocks. A full mean has little more to show. */
const BLOCKS_PER_FIT = { growing: 3, full: 6 };
/** Fitting the peaks of speckle takes most of the time, so what was found to be clutter is tried again only this often. */
const SURVEY_S = 2;
/** The fit of a mover is never exact. What it leaves in the mean along its way is under this share of its sidelobes. */
const TRAIL_SHARE = 0.1;

/**
 * The fixed scene: the reflectors and the clutter in the mean of the recent sweeps. It is fitted a few times a second,
 * and its model is subtracted from every sweep.
 */
export class FixedScene {
  reflectors: readonly Reflector[] = [];
  /** What stood out in the latest fit of each ramp, and the loudest peak of its clutter. Absent before the first fit. */
  tones?: readonly (readonly Tone[])[];
  /** The peaks of the latest fit that are no targets. Those of the clutter are given only in the sweep of that fit. */
  withheld: readonly Withheld[] = [];
  /** The range of a reflector that a nonlinear ramp has spread over several bins, if there is one. */
  smearedM?: number;
  /** Whether the latest fit had no room for some of the peaks. */
  isFull = false;
  /** What the leakage, the reflectors and the clutter put on each ramp. Each change makes new signals. */
  model: readonly Signal[];
  readonly #drifts: Goertzel[];
  readonly #leakage: LeakageFilter;
  readonly #average: SweepAverage;
  readonly #fitters: SceneFitter[];
  readonly #factor: number;
  /** For each ramp of the present sweep, what the model leaves of each reflector. */
  readonly #residuals: Complex[][] = [];
  readonly #flutterShare: number;
  #unshown: readonly Withheld[] = [];
  readonly #transientFitter: TransientFitter;
  #transients: (Signal | undefined)[] = [];
  #fourier?: Fourier;
  /** The tones of the tracked movers on each ramp, now and at the end of each block of the mean. */
  readonly #movers: (readonly Peak[])[] = [];
  #trail: { readonly timeS: number; readonly peak: Peak }[] = [];
  #spanS = 0;
  #blocksSinceFit = 0;
  #surveyedS = -Infinity;

  constructor(geometry: Geometry, falseAlarmRate: number, minScrDb: number) {
    const { ramps, length, iq } = geometry;
    this.#factor = noiseFactorOf(falseAlarmRate, geometry);
    this.#flutterShare = fromDb(minScrDb - DEFAULT_MIN_SCR_DB);
    const hann = Window.hann(length);
    this.#drifts = Array.from({ length: ramps }, () => new Goertzel(hann, iq));
    this.#leakage = new LeakageFilter(length, iq);
    this.#transientFitter = new TransientFitter(length);
    this.#average = new SweepAverage(geometry, falseAlarmRate);
    this.#fitters = Array.from({ length: ramps }, () => new SceneFitter(geometry, this.#factor, minScrDb));
    this.model = this.#fitters.map(() => silence(length, iq));
  }

  get hasTransient(): boolean {
    return this.#transients.some(Boolean);
  }

  /** Takes one ramp without its tracked movers, what the model leaves of that, and what the MTI filter passed. */
  add(ramp: number, signal: Signal, residual: Signal, change: Spectrum, movers: readonly Peak[]): void {
    this.#movers[ramp] = movers;
    this.#average.add(ramp, signal, change);
    const bins = this.reflectors.map(({ modelled }) => modelled[ramp].bin);
    this.#residuals[ramp] = this.#leakage.amplitudesAt(residual, bins);
  }

  /** A mover that has just been tracked is still in the earlier sweeps, where it would hide faint reflectors. */
  restartMean(): void {
    this.#average.restart();
  }

  /** Ends a sweep, and gives the reflectors that are there in it. The model may then be a new one. */
  endSweep(
    { timeS, clipped }: FmcwSweep,
    floors: readonly Spectrum[] | undefined,
    geometry: Geometry,
  ): ReflectorMeasurement[] {
    const state = this.#average.endSweep(timeS, clipped);
    if (state) this.#trail.push(...this.#movers.flat().map((peak) => ({ timeS, peak })));
    if (!floors) return [];
    this.withheld = this.#unshown;
    const sweep = { timeS, floors, geometry, factor: this.#factor, meanSpanS: this.#spanS };
    const measurements: ReflectorMeasurement[] = [];
    let isDue = state === 'begun';
    for (const [k, reflector] of this.reflectors.entries()) {
      const residuals = this.#residuals.map((own) => own[k]);
      const measurement = reflector.isTarget ? reflector.measure(residuals, sweep) : undefined;
      if (measurement) measurements.push(measurement);
      if (measurement?.status === 'leaving') this.#release(reflector);
    }
    const dueBlocks = this.#average.isFull ? BLOCKS_PER_FIT.full : BLOCKS_PER_FIT.growing;
    isDue ||= state === 'grown' && ++this.#blocksSinceFit >= dueBlocks;
    if (isDue && this.#average.canBeFitted) this.#refit(timeS, floors, geometry);
    return measurements;
  }

  /** A reflector that moves off is a mover from now on, so neither the model nor the mean may keep it. */
  #release(leaving: Reflector): void {
    this.reflectors = this.reflectors.filter((reflector) => reflector !== leaving);
    this.model = this.model.map((model, ramp) =>
      subtractTones(model, NO_TONE, [leaving.modelled[ramp]], silence(model.i.length, !!model.q)),
    );
    this.#average.restart();
  }

  /** Fits the mean, and brings the reflectors and the model up to date. */
  #refit(timeS: number, floors: readonly Spectrum[], geometry: Geometry): void {
    const { signals, apartS } = this.#average.drift;
    this.#blocksSinceFit = 0;
    this.#spanS = 2 * apartS;
    this.#trail = this.#trail.filter((one) => timeS - one.timeS <= this.#spanS);
    const scene = this.#fitMean(timeS, floors, geometry);
    const drift = {
      differences: signals.map((signal, ramp) => this.#drifts[ramp].load(this.#leakage.remove(signal))),
      apartS,
      blindMps: (geometry.sensor.wavelengthM ?? 0) / (2 * scene.periodS),
    };
    const { found, recalled } = identifyReflectors(
      this.reflectors,
      scene,
      (clusters) =>
        !this.#flutters(clusters, scene.means) &&
        !this.#isOnTrail(clusters[0].tone) &&
        isSteadyEcho(clusters, drift, geometry, this.#factor),
    );
    this.reflectors = [...found, ...recalled];
    this.model = this.model.map((_, ramp) => {
      const [model, transient] = [this.#modelOf(scene, ramp, found, recalled), this.#transients[ramp]];
      return transient ? accumulate(model, transient, 1) : model;
    });
    this.tones = scene.fits.map(({ residual }, ramp) => [
      ...scene.tones[ramp],
      ...loudestClutterOf(residual, scene.means[ramp].noiseAt, scene.sweeps, this.#factor),
    ]);
    this.isFull = scene.fits.some(({ isFull }) => isFull);
    this.#noteWithheld(scene);
    const smeared = found.find(({ isTarget, clusters }) => isTarget && clusters.every(({ smear }) => smear));
    this.smearedM = smeared && geometry.rangeOf(smeared.bin);
  }

  #fitMean(timeS: number, floors: readonly Spectrum[], geometry: Geometry): FittedScene {
    const { sweeps, clipped, ramps } = this.#average.whole;
    const isSurvey = timeS - this.#surveyedS > SURVEY_S;
    // A transient changes with the echoes, and where there was none it is sought only now and then.
    if (isSurvey || this.hasTransient)
      this.#transients = ramps.map(({ signal }, ramp) => this.#transientFitter.fit(signal, ramp === 1));
    const residues = ramps.map((_, ramp) => residueOf(this.#transients[ramp]) / this.#factor);
    const means = ramps.map(({ signal, noise }, ramp) => ({
      signal: this.#transients[ramp] ? subtract(signal, this.#transients[ramp]) : signal,
      sweeps,
      clipped,
      // The scatter of few sweeps is a rough estimate, so it is never taken to be under the floor across range.
      noiseAt: (bin: number): number => Math.max(noise.at(bin) / sweeps, floors[ramp].at(bin) / sweeps, residues[ramp]),
      floorAt: (bin: number): number => Math.max(floors[ramp].at(bin) / sweeps, residues[ramp]),
    }));
    const running = { knownBins: this.reflectors.map(({ bin }) => bin), isSurvey };
    if (running.isSurvey) this.#surveyedS = timeS;
    const fits = this.#fitters.map((fitter, ramp) => fitter.fit(means[ramp], running));
    const tones = fits.map(({ clusters }) => clusters.map(({ tone }) => tone));
    const [periodS, factor, leakage] = [this.#spanS / sweeps, this.#factor, this.#leakage];
    return { timeS, geometry, means, fits, tones, sweeps, clipped, periodS, factor, leakage };
  }

  /** Foliage leaves a peak in the mean too, but one that is weaker than its own flutter from sweep to sweep. */
  #flutters(clusters: readonly Cluster[], means: readonly MeanRamp[]): boolean {
    return clusters.some(({ tone: { bin, power } }, ramp) => {
      const { sweeps, noiseAt, floorAt } = means[ramp];
      return power < this.#flutterShare * sweeps * (noiseAt(bin) - 2 * floorAt(bin));
    });
  }

  #isOnTrail({ bin, power }: Peak): boolean {
    return this.#trail.some(({ peak }) => power < TRAIL_SHARE * peak.power * sidelobeShare(bin - peak.bin));
  }

  /** The leakage, the reflectors and the clutter of one ramp, as one signal. */
  #modelOf(scene: FittedScene, ramp: number, found: readonly Reflector[], recalled: readonly Reflector[]): Signal {
    const { leakage, rest, residual } = scene.fits[ramp];
    const level = residual.smoothed(GUARD_BINS);
    this.#fourier ??= new Fourier(level.points);
    const clutter = clutterIn(rest, level, (bin) => this.#factor * scene.means[ramp].noiseAt(bin), this.#fourier);
    // A recalled reflector may be in the clutter's model already, in whole or in part.
    const wanted = recalled.map(({ modelled }) => modelled[ramp]);
    const lacking = this.#leakage
      .amplitudesAt(clutter, binsOf(wanted))
      .map(({ re, im }, k) => ({ bin: wanted[k].bin, re: wanted[k].re - re, im: wanted[k].im - im }));
    const tones = [...leakage.slice(1), ...found.flatMap(({ clusters }) => clusters[ramp].parts), ...lacking];
    return accumulate(sumOfTones(leakage[0], tones, scene.geometry.length, scene.geometry.iq), clutter, 1);
  }

  #noteWithheld({ geometry, means: [mean], fits: [fit] }: FittedScene): void {
    this.#unshown = this.reflectors.flatMap(({ withheld, clusters, bin }) =>
      (withheld ? [bin] : pairedEchoesOf(clusters))
        .filter((at) => at > 0)
        .map((at) => ({ reason: withheld ?? 'paired-echo', rangeM: geometry.rangeOf(at) })),
    );
    const peaks = this.isFull ? [] : clutterPeaksOf(fit, (bin) => this.#factor * mean.noiseAt(bin));
    const clutter = peaks
      .filter((peak) => !this.#isOnTrail(peak))
      .map(({ bin }): Withheld => ({ reason: 'clutter', rangeM: geometry.rangeOf(bin) }));
    this.withheld = [...this.#unshown, ...clutter];
  }
}
