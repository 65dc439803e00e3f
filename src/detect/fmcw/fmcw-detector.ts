import { powerOf } from '../../dsp/phasor.js';
import type { Peak } from '../../dsp/spectrum.js';
import { Window } from '../../dsp/window.js';
import { isMover } from '../../model/detection.js';
import type { RangeProfile, RangeVelocityMap } from '../../model/frame.js';
import type { Measurement, Prediction } from '../../model/measurement.js';
import type { Signal } from '../../model/signal.js';
import type { FmcwSweep } from '../../model/sweep.js';
import { signalsOf } from '../../model/sweep.js';
import type { Detected, Withheld } from '../detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { DirectionFinder } from './azimuth.js';
import { Geometry } from './geometry.js';
import { hasTwinAcrossZero } from './interference.js';
import { type Imbalance, IqBalance } from './iq-balance.js';
import { PathDetector } from './paths/path-detector.js';
import { gateOf, overlapsOnBoth, type RangeGate } from './paths/range-gate.js';
import { rangeProfileOf, rangeVelocityMapOf } from './pictures.js';
import type { PairingContext } from './points/pairing.js';
import type { Point } from './points/point-detector.js';
import { PointDetector } from './points/point-detector.js';
import { secondSlopeEvidence } from './points/second-slope.js';
import { ToneFinder } from './points/tone-finder.js';
import { RampChannel } from './ramp-channel.js';
import { type Ramps, risingRampsOf } from './rising-ramps.js';
import { DEFAULT_MIN_SCR_DB } from './scene/clutter.js';
import { FixedScene } from './scene/fixed-scene.js';
import type { Tone } from './tone.js';
import { clearestOf } from './tone.js';

/** From this SNR on, a peak is surely not noise. */
const CLEAR_SNR = 50;

/** A target that is no wider than this may turn out to be a point, so its tones may begin a track. */
const MOST_POINT_EXTENT_BINS = 0.75;

export interface FmcwOptions {
  readonly falseAlarmRate?: number;
  readonly minScrDb?: number;
  /** What cables and circuits add to every range. */
  readonly offsetM?: number;
  /** Whether the range profile leaves out the fixed scene. */
  readonly showsMoversOnly?: boolean;
  /** While the antenna scans, no sweep repeats the one before, so each is searched by itself. */
  readonly scanning?: boolean;
}

/** One sweep, and what the tracks expect of it. */
interface Look {
  readonly sweep: FmcwSweep;
  readonly geometry: Geometry;
  readonly predictions: readonly Prediction[];
  /** The confirmed points that move. Their tones are fitted first, and kept out of the mean and of the MTI filter. */
  readonly followed: readonly Prediction[];
}

/**
 * Finds the targets in triangles or sawtooths that have the same settings. The fixed scene is fitted to their mean and
 * subtracted. In what is left, strong points are fitted as tones, and faint or spread movers are found along paths.
 * docs/solver.md explains each step.
 */
export class FmcwDetector {
  readonly balance: IqBalance;
  readonly #options: FmcwOptions;
  readonly #falseAlarmRate: number;
  readonly #channels: RampChannel[];
  readonly #scene: FixedScene;
  readonly #points = new PointDetector();
  readonly #paths: PathDetector;
  readonly #imbalance = (): Imbalance | undefined => this.balance.imbalance;
  readonly #directions?: DirectionFinder;
  #secondFinder?: ToneFinder;
  /** Of the tracks that have been followed. */
  #newestKey = 0;

  constructor(first: FmcwSweep, options: FmcwOptions = {}) {
    const geometry = new Geometry(first, options.offsetM);
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE, minScrDb = DEFAULT_MIN_SCR_DB } = options;
    this.#options = options;
    this.#falseAlarmRate = falseAlarmRate;
    this.balance = new IqBalance(Window.hann(geometry.length));
    this.#channels = signalsOf(first).map(() => new RampChannel(geometry, falseAlarmRate));
    this.#scene = new FixedScene(geometry, falseAlarmRate, minScrDb);
    this.#paths = new PathDetector(geometry, falseAlarmRate);
    this.#directions = first.row && !options.scanning ? new DirectionFinder(geometry) : undefined;
  }

  detect(
    sweep: FmcwSweep,
    predictions: readonly Prediction[],
  ): Detected<Measurement> & { readonly tones: readonly Tone[][] } {
    const look = {
      sweep,
      predictions,
      followed: predictions.filter(isFollowed),
      geometry: new Geometry(sweep, this.#options.offsetM),
    };
    const signals = this.#correct(sweep);
    const followedPeaks = this.#subtractKnown(signals, look);
    const { points, tones, withheld } = this.#findPoints(signals, look);
    const { movers, integrating } = this.#findExtended(points, followedPeaks, look);
    const reflectors = this.#measureScene(look);

    const ranged = [...movers, ...reflectors];
    const measurements =
      (sweep.row && this.#directions?.place(sweep, sweep.row, look.geometry, ranged, predictions, !integrating)) ??
      ranged;
    const { profile, rangeVelocity } = this.#picturesOf(signals, measurements, look);
    return {
      measurements,
      withheld: [...withheld, ...this.#scene.withheld],
      integrating,
      smearedM: this.#scene.smearedM,
      crowded: this.#scene.isFull,
      tones,
      imbalance: this.#imbalance,
      // Until the fixed scene has been fitted, it cannot show which way round I and Q are.
      mirrored: (this.#options.scanning || !!this.#scene.tones) && isMirrored(tones, measurements, look.geometry),
      profile,
      rangeVelocity,
    };
  }

  /** Balances I and Q, and reverses the down ramp in time. */
  #correct(ramps: Ramps): Signal[] {
    return risingRampsOf(ramps).map((signal) => this.balance.correct(signal));
  }

  /** Takes the fixed scene and the followed points out of each ramp, and gives the peaks of those points. */
  #subtractKnown(signals: readonly Signal[], { sweep, followed, geometry }: Look): Peak[][] {
    const newestKey = Math.max(this.#newestKey, ...followed.map(({ key }) => key));
    if (newestKey > this.#newestKey) this.#scene.restartMean();
    this.#newestKey = newestKey;
    return this.#channels.map((channel, ramp) => {
      const fitted = channel.follow(
        signals[ramp],
        followed.map((one) => geometry.seenBinOf(one, ramp)),
        sweep.timeS,
      );
      const peaks = fitted.followed.map((tone) => ({ bin: tone.bin, power: powerOf(tone) }));
      this.#scene.add(ramp, fitted.withoutMovers, fitted.residual, channel.change, peaks);
      return peaks;
    });
  }

  /** Searches what is left for tones, and pairs them. `tones` has those of the fixed scene too. */
  #findPoints(signals: readonly Signal[], look: Look): { points: Point[]; tones: Tone[][]; withheld: Withheld[] } {
    const { sweep, predictions, followed, geometry } = look;
    const scene = this.#scene;
    const moving = this.#channels.map((channel, ramp) =>
      channel.search(scene.tones && predictions.map((one) => geometry.seenBinOf(one, ramp))),
    );
    const { points, withheld } = this.#points.detect({
      geometry,
      predictions,
      followed,
      reflectors: scene.reflectors,
      hasTransient: scene.hasTransient,
      isOriented: this.#isOriented(),
      tones: moving,
      clipped: sweep.clipped,
      evidence: this.#secondSlope(sweep, geometry),
      changeAt: (ramp, bin): number => this.#channels[ramp].change.at(bin),
    });
    const tones = moving.map((own, ramp) => [...own, ...(scene.tones?.[ramp] ?? [])]);
    this.balance.learn(signals[0], tones[0]);
    return { points, tones, withheld };
  }

  /** Adds the centroids of faint and spread movers, so that each track has one measurement: its tones, or else that. */
  #findExtended(
    points: readonly Point[],
    followedPeaks: readonly Peak[][],
    { sweep, predictions, geometry }: Look,
  ): { movers: Measurement[]; integrating: boolean } {
    if (this.#options.scanning) return { movers: points.map(({ measurement }) => measurement), integrating: true };
    const hasNewRow = this.#paths.waterfall.add(sweep, this.#channels, followedPeaks);
    const byTones = points.filter(({ prediction }) => prediction?.kind === 'point');
    const byCentroid = predictions.filter(
      (one) =>
        (one.status === 'confirmed' || one.kind === 'extended') &&
        !byTones.some(({ prediction }) => prediction === one),
    );
    let measurements: Measurement[] = [];
    if (hasNewRow) {
      const explained: Prediction[] = [];
      for (const { measurement, prediction } of byTones)
        if (measurement.changing && prediction?.status === 'confirmed') explained.push(prediction);
      measurements = this.#paths.measure(byCentroid, explained, sweep.timeS, geometry);
    }
    // The peaks of a spread target must not begin tracks of their own.
    const bodies = predictions
      .filter(({ extentM = 0 }) => extentM > MOST_POINT_EXTENT_BINS * geometry.binM)
      .map((one) => gateOf(one, 0, geometry));
    for (const point of points) {
      const { rangeM, velocityMps, power } = point.measurement;
      const isPart = (body: RangeGate): boolean =>
        overlapsOnBoth({ rangeM, velocityMps, rangeRateMps: 0, power, extentBins: 0, rows: 0 }, body, geometry);
      if (byTones.includes(point) || !bodies.some(isPart)) measurements.push(point.measurement);
    }
    return { movers: measurements, integrating: !hasNewRow };
  }

  /** Measures the reflectors, and brings the model of the fixed scene up to date. */
  #measureScene({ sweep, geometry }: Look): Measurement[] {
    if (this.#options.scanning) return [];
    const reflectors = this.#scene.endSweep(sweep, this.#paths.waterfall.floors, geometry);
    if (this.#scene.tones)
      for (const [ramp, channel] of this.#channels.entries()) channel.model = this.#scene.model[ramp];
    return reflectors;
  }

  #picturesOf(
    signals: readonly Signal[],
    measurements: readonly Measurement[],
    { followed, geometry }: Look,
  ): Pick<Detected<Measurement>, 'profile' | 'rangeVelocity'> {
    const { rows, floors } = this.#paths.waterfall;
    const { speedsMps } = this.#paths.search;
    const scene = this.#scene.model;
    const shown = { geometry, signals, floors, measurements, falseAlarmRate: this.#falseAlarmRate };
    return {
      profile: (only): RangeProfile =>
        rangeProfileOf(only || this.#options.showsMoversOnly ? { ...shown, scene } : shown),
      rangeVelocity: (maxRangeM): RangeVelocityMap =>
        rangeVelocityMapOf({ rows, speedsMps, followed, geometry }, maxRangeM),
    };
  }

  #isOriented(): boolean {
    return this.#scene.reflectors.some(({ isTarget }) => isTarget);
  }

  #secondSlope(sweep: FmcwSweep, geometry: Geometry): PairingContext['evidence'] {
    if (sweep.kind !== 'triangle' || !sweep.second) return undefined;
    const { rampS, up } = sweep.second;
    this.#secondFinder ??= new ToneFinder(up.i.length, geometry.iq, this.#falseAlarmRate);
    const finder = this.#secondFinder;
    const tones = this.#correct(sweep.second).map((signal) => {
      finder.follow(signal, []);
      return finder.search();
    });
    return secondSlopeEvidence(tones, rampS, up.i.length, geometry);
  }
}

function isFollowed(track: Prediction): boolean {
  return track.status === 'confirmed' && track.kind === 'point' && isMover(track);
}

/** Whether the clearest tone is at a negative range, and has not been taken for a target beyond the Nyquist frequency. */
function isMirrored(
  tones: readonly (readonly Tone[])[],
  measurements: readonly Measurement[],
  { length, binHz }: Geometry,
): boolean {
  if (measurements.some(({ upHz = 0 }) => upHz > (binHz * length) / 2)) return false;
  return tones.every((own) => {
    const clearest = clearestOf(own);
    return !!clearest && clearest.snr > CLEAR_SNR && clearest.bin < -1 && !hasTwinAcrossZero(clearest, own);
  });
}
