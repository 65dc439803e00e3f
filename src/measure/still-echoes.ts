import type { Withheld } from '../detect/detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { type Azimuth, stillAzimuthOf } from '../detect/fmcw/azimuth.js';
import { Geometry } from '../detect/fmcw/geometry.js';
import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { risingRampsOf } from '../detect/fmcw/rising-ramps.js';
import type { Cluster } from '../detect/fmcw/scene/clusters.js';
import { looksAlike, meanBinOf, mirroredClusters } from '../detect/fmcw/scene/clusters.js';
import { clutterPeaksOf, GUARD_BINS } from '../detect/fmcw/scene/clutter.js';
import { noiseFactorOf, SceneFitter } from '../detect/fmcw/scene/scene-fit.js';
import { skirtShare } from '../detect/fmcw/scene/smear.js';
import { residueOf, TransientFitter } from '../detect/fmcw/scene/transient.js';
import { verdictOn } from '../detect/fmcw/scene/verdicts.js';
import { NO_TONE, powerOf, subtractTones } from '../dsp/phasor.js';
import { mean } from '../dsp/statistics.js';
import { MAX_TONES } from '../dsp/tone-fit.js';
import { HANN_NOISE_BINS } from '../dsp/window.js';
import type { Kinematics } from '../model/kinematics.js';
import type { Signal } from '../model/signal.js';
import { accumulate, mapSignal, silence, subtract } from '../model/signal.js';
import type { FmcwSweep } from '../model/sweep.js';
import { bestSceneFit } from './best-scene-fit.js';
import { scatterOf } from './block-scatter.js';
import { EchoModels } from './echo-models.js';
import type { FittedMean, ResolvedPeak } from './resolve-peaks.js';
import { AGREEMENT_SHARE, resolvePeaks } from './resolve-peaks.js';
import type { SweepBlocks } from './sweep-blocks.js';

/** What a mover leaves in the mean is about as large as the blocks' scatter allows. A still echo is this much stronger. */
const LEAST_STEADY_RATIO = 4;
/** Two fits place one peak alike to within this. */
const SAME_PEAK_BINS = 0.75;

/** A reflector in the mean of a whole capture. Its velocity and standard deviations are from its beats and their noise. */
export interface StillEcho extends Kinematics, Partial<Azimuth> {
  /** Further standard deviations of its range: from drift, and from ramps that disagree beyond their noise. */
  readonly driftSdM: number;
  readonly rampsSdM: number;
  /** Its squared amplitude, and that over the noise of one sweep. */
  readonly power: number;
  readonly snr: number;
  readonly wide: boolean;
  /** It does not stand out of the clutter. */
  readonly inClutter?: boolean;
}

export interface StillScene {
  readonly geometry: Geometry;
  /** The strongest first. */
  readonly echoes: readonly StillEcho[];
  readonly withheld: readonly Withheld[];
  readonly crowded: boolean;
  readonly smearedM?: number;
}

export interface StillSearch {
  /** Applies a calibration, which is linear, and so may wait until after the averaging. */
  correct?(sweep: FmcwSweep): FmcwSweep;
  readonly offsetM?: number;
  /** The noise of a background is in every sweep that it is subtracted from. */
  readonly backgroundSweeps?: number;
  readonly falseAlarmRate?: number;
  /** Default 0, which gives every peak. */
  readonly minScrDb?: number;
  readonly clipped?: boolean;
  /** From one sweep to the next. */
  readonly periodS?: number;
}

/** Each block less the whole mean, on each ramp, scaled as if all blocks were equally long. */
type Deviations = readonly (readonly Signal[])[];

/** Finds what stands still in a capture, from the mean of all its sweeps, and how far each range can be trusted. */
export function stillSceneOf(capture: SweepBlocks, search: StillSearch = {}): StillScene {
  const { correct = (sweep: FmcwSweep): FmcwSweep => sweep, falseAlarmRate = DEFAULT_FALSE_ALARM_RATE } = search;
  const { backgroundSweeps = Infinity, clipped = false, minScrDb = 0 } = search;
  const { sweeps, blocks, noise } = capture;
  const whole = correct(capture.mean.sweep);
  const geometry = new Geometry(whole, search.offsetM);
  const fitter = new TransientFitter(geometry.length);
  const ramps = risingRampsOf(whole);
  const transients = ramps.map((signal, ramp) => fitter.fit(signal, ramp === 1));
  const signals = ramps.map((signal, ramp) => (transients[ramp] ? subtract(signal, transients[ramp]) : signal));
  const factor = noiseFactorOf(falseAlarmRate, geometry);
  const residues = transients.map((transient) => residueOf(transient) / factor);
  const noiseAt = (ramp: number, bin: number): number =>
    noise[ramp].at(bin) / sweeps + noise[ramp].floor.at(bin) / backgroundSweeps + residues[ramp];
  const means = signals.map((signal, ramp) => ({
    signal,
    sweeps,
    clipped,
    noiseAt: (bin: number): number => noiseAt(ramp, bin),
    floorAt: (bin: number): number => noise[ramp].floor.at(bin) * (1 / sweeps + 1 / backgroundSweeps),
  }));
  // A fit of every peak gives the best ranges, since it takes an echo's neighbours away. A sparse one says which are targets.
  const fits = means.map((mean) => bestSceneFit(mean, geometry, factor));
  // Its tones must be free to come as near, or it would take what it leaves of a close pair for clutter.
  const sparse = fits.map((fit, ramp) =>
    minScrDb > 0 ? new SceneFitter(geometry, factor, minScrDb, fit.gapBins).fit(means[ramp]) : fit,
  );
  const clusters = fits.map((fit) => fit.clusters);
  const fitted = { geometry, models: new EchoModels(geometry), signals, clusters, noiseAt, factor };

  const deviations = blocks.map((block) =>
    risingRampsOf(correct(block.sweep)).map((signal, ramp) =>
      mapSignal(subtract(signal, ramps[ramp]), (samples) =>
        samples.map((x) => x * Math.sqrt((block.sweeps * blocks.length) / sweeps)),
      ),
    ),
  );
  const leakage = new LeakageFilter(geometry.length, geometry.iq);
  const isSteady = ({ tone }: Cluster, ramp: number): boolean => {
    const scatter = mean(deviations.map((ramps) => powerOf(leakage.amplitudesAt(ramps[ramp], [tone.bin])[0])));
    return tone.power * (blocks.length - 1) >= LEAST_STEADY_RATIO * scatter;
  };
  const tones = clusters.map((own) => own.map(({ tone }) => tone));
  const surroundings = { geometry, tones, sweeps, periodS: search.periodS ?? geometry.ramps * geometry.rampS, clipped };
  const withheld: Withheld[] = [];
  const clear = clusters.map((own, ramp) =>
    own.filter((one) => one.tone.bin > 0 && one.significance > factor && isSteady(one, ramp)),
  );
  const standsOut = (bin: number, reachBins = SAME_PEAK_BINS): boolean =>
    minScrDb === 0 ||
    sparse.every((fit) =>
      fit.clusters.some(({ tone, smear }) => Math.abs(tone.bin - bin) < reachBins || skirtShare(bin, smear) === 1),
    );
  const interference = new Set<Cluster>();
  const candidates = mirroredClusters(clusters).filter((own) => {
    if (!looksAlike(own) || !own.every((cluster, ramp) => clear[ramp].includes(cluster))) return false;
    const reason = verdictOn(own, undefined, surroundings);
    if (reason && standsOut(meanBinOf(own))) withheld.push({ reason, rangeM: geometry.rangeOf(meanBinOf(own)) });
    if (reason) for (const cluster of own) interference.add(cluster);
    return !reason;
  });
  const peaks = clear[0].filter((cluster) => !interference.has(cluster) && !cluster.underLeakage);

  const floorAt = (bin: number): number => mean(noise.map(({ floor }) => floor.at(bin)));
  const echoes = resolvePeaks(peaks, candidates, fitted)
    .flatMap((peak) => {
      // The peak of a close pair in antiphase lies to one side of both.
      const reachBins = peak.asOne ? GUARD_BINS : SAME_PEAK_BINS;
      return echoesOf(peak, deviations, floorAt, fitted).map((echo) => ({
        ...echo,
        inClutter: !standsOut((echo.rangeM + geometry.offsetM) / geometry.binM, reachBins),
      }));
    })
    .map((echo) => ({ ...echo, ...stillAzimuthOf(whole, geometry, echo.rangeM, echo.snr * sweeps) }));
  for (const { bin } of clutterPeaksOf(sparse[0], (at) => factor * noiseAt(0, at)))
    withheld.push({ reason: 'clutter', rangeM: geometry.rangeOf(bin) });
  const smeared = candidates.find((own) => standsOut(meanBinOf(own)) && own.every(({ smear }) => smear));
  return {
    geometry,
    echoes: echoes.sort((a, b) => b.power - a.power),
    withheld,
    smearedM: smeared && geometry.rangeOf(meanBinOf(smeared)),
    crowded: sparse.some(({ isFull }) => isFull),
  };
}

function echoesOf(
  peak: ResolvedPeak,
  deviations: Deviations,
  floorAt: (bin: number) => number,
  fitted: FittedMean,
): StillEcho[] {
  const { binM } = fitted.geometry;
  const blockBins = deviations.map((deviation) => binsInBlock(peak, deviation, deviations.length, fitted));
  const echoes = peak.reflectors.map((beats, k): StillEcho => {
    const reading = fitted.geometry.kinematicsOf(beats);
    const { noise, drift } = scatterOf(blockBins.map((bins) => bins[k] * binM));
    const rangeSdM = Math.max(reading.rangeSdM, noise);
    const apartM = (binM * (beats[0].bin - beats[beats.length - 1].bin)) / 2;
    const power = mean(beats.map((beat) => beat.power));
    return {
      ...reading,
      rangeSdM,
      driftSdM: drift,
      rampsSdM: Math.sqrt(Math.max(0, apartM ** 2 - (2 * rangeSdM) ** 2)),
      power,
      snr: (HANN_NOISE_BINS * power) / floorAt(beats[0].bin),
      wide: peak.wide,
    };
  });
  // One reflector that wobbles looks like two in the mean, but its blocks do not agree on where they are.
  const gapM = echoes[echoes.length - 1].rangeM - echoes[0].rangeM;
  const isUnsure = echoes.some(({ rangeSdM, driftSdM }) => Math.hypot(rangeSdM, driftSdM) > AGREEMENT_SHARE * gapM);
  if (!peak.asOne || !isUnsure) return echoes;
  return echoesOf(
    { ...peak, reflectors: peak.asOne, asOne: undefined, unwindowed: false, wide: true },
    deviations,
    floorAt,
    fitted,
  );
}

/**
 * Where one block alone puts each reflector of a peak, up to a constant. A faint echo cannot be fitted in one block, so
 * this is the jackknife: the fit is made to the whole mean with that block's share doubled, and its shift is scaled up.
 */
function binsInBlock(
  { alone, neighbourBins, reflectors, unwindowed }: ResolvedPeak,
  deviation: readonly Signal[],
  blocks: number,
  { models }: FittedMean,
): number[] {
  const fits = alone.map((signal, ramp) => {
    const bins = reflectors.map((beats) => beats[ramp].bin);
    // A neighbour that only changes its level or its phase has not moved this echo.
    const others =
      neighbourBins[ramp].length > 0
        ? models.windowed
            .load(deviation[ramp])
            .fit([...bins, ...neighbourBins[ramp]].slice(0, MAX_TONES), 1)
            .tones.slice(bins.length)
        : [];
    const own = subtractTones(deviation[ramp], NO_TONE, others, silence(signal.i.length, signal.q !== undefined));
    const leaning = accumulate(
      mapSignal(signal, (samples) => samples.slice()),
      own,
      1 / blocks,
    );
    return (unwindowed ? models.unwindowed : models.windowed).load(leaning).fit(bins).tones;
  });
  return reflectors.map((_, k) => blocks * mean(fits.map((tones) => tones[k].bin)));
}
