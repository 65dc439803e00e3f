import type { Complex } from '../../dsp/phasor.js';
import { powerOf } from '../../dsp/phasor.js';
import type { Peak } from '../../dsp/spectrum.js';
import { Window } from '../../dsp/window.js';
import type { Measurement, Prediction } from '../../model/detection.js';
import { isMover } from '../../model/detection.js';
import type { RangeProfile, RangeVelocityMap } from '../../model/frame.js';
import type { Signal } from '../../model/signal.js';
import type { FmcwSweep } from '../../model/sweep.js';
import { signalsOf } from '../../model/sweep.js';
import type { Detected } from '../detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { Geometry } from './geometry.js';
import { hasTwinAcrossZero } from './interference.js';
import { IqBalance } from './iq-balance.js';
import { type Footprint, footprintOf, overlapsOnBoth } from './paths/footprint.js';
import { PathDetector } from './paths/path-detector.js';
import { rangeProfileOf, rangeVelocityMapOf } from './pictures.js';
import type { PairingContext } from './points/pairing.js';
import type { Point } from './points/point-detector.js';
import { PointDetector } from './points/point-detector.js';
import { secondSlopeEvidence } from './points/second-slope.js';
import { ToneFinder } from './points/tone-finder.js';
import { RampChannel } from './ramp-channel.js';
import { type Ramps, risingRampsOf } from './rising-ramps.js';
import { FixedScene } from './scene/fixed-scene.js';
import { pairedEchoesOf } from './scene/reflectors.js';
import type { Tone } from './tone.js';
import { clearestOf } from './tone.js';

/** From this SNR on, a peak is surely not noise. */
const CLEAR_SNR = 50;

/** A target that is no wider than this may turn out to be a point, so its tones may begin a track. */
const MOST_POINT_EXTENT_BINS = 0.75;

export interface FmcwOptions {
  readonly falseAlarmRate?: number;
  /** What cables and circuits add to every range. */
  readonly offsetM?: number;
  /** Whether the range profile leaves out the fixed scene. */
  readonly showsMoversOnly?: boolean;
  /** While the antenna scans, no sweep repeats the one before, so each is searched by itself. */
  readonly scanning?: boolean;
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
  #secondFinder?: ToneFinder;
  /** Of the tracks that have been followed. */
  #newestKey = 0;

  constructor(first: FmcwSweep, options: FmcwOptions = {}) {
    const geometry = new Geometry(first, options.offsetM);
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE } = options;
    this.#options = options;
    this.#falseAlarmRate = falseAlarmRate;
    this.balance = new IqBalance(Window.hann(geometry.length));
    this.#channels = signalsOf(first).map(() => new RampChannel(geometry, falseAlarmRate));
    this.#scene = new FixedScene(geometry, falseAlarmRate);
    this.#paths = new PathDetector(geometry, falseAlarmRate);
  }

  detect(
    sweep: FmcwSweep,
    predictions: readonly Prediction[],
  ): Detected<Measurement> & { readonly tones: readonly Tone[][] } {
    const geometry = new Geometry(sweep, this.#options.offsetM);
    const scene = this.#scene;
    const { waterfall, search } = this.#paths;
    const { reflectors, mean } = scene;
    const signals = this.#prepared(sweep);
    const followed = predictions.filter(isFollowed);

    const newestKey = Math.max(this.#newestKey, ...followed.map(({ key }) => key));
    if (newestKey > this.#newestKey) scene.restartMean();
    this.#newestKey = newestKey;

    const masks: Peak[][] = [];
    const projections: Complex[][] = [];
    const tones = this.#channels.map((channel, ramp) => {
      const fitted = channel.follow(
        signals[ramp],
        followed.map((one) => geometry.seenBinOf(one, ramp)),
        sweep.timeS,
      );
      scene.add(ramp, fitted.withoutMovers, channel.change);
      projections.push(scene.watch.project(ramp, fitted.residual));
      masks.push(fitted.followed.map((tone) => ({ bin: tone.bin, power: powerOf(tone) })));
      return channel.search(scene.tones && predictions.map((one) => geometry.seenBinOf(one, ramp)));
    });
    const { points, withheld } = this.#points.detect({
      geometry,
      predictions,
      followed,
      reflectors,
      tones,
      clipped: sweep.clipped,
      evidence: this.#secondSlope(sweep, geometry),
      changeAt: (ramp, bin): number => this.#channels[ramp].change.at(bin),
    });
    const everyTone = tones.map((own, ramp) => [...own, ...(scene.tones?.[ramp] ?? [])]);
    this.balance.learn(signals[0], everyTone[0]);

    let measurements = points.map(({ measurement }) => measurement);
    const hasNewRow = !this.#options.scanning && waterfall.add(sweep, this.#channels, masks);
    if (!this.#options.scanning) {
      measurements = this.#withPaths(points, predictions, hasNewRow, sweep.timeS, geometry);
    }
    const { rows } = waterfall;
    const floors = rows.at(0)?.ramps.map(({ floor }) => floor);
    if (floors) measurements.push(...scene.watch.measure(projections, floors, geometry));
    if (!this.#options.scanning && scene.endSweep(sweep, floors ?? [], geometry)) {
      for (const [ramp, channel] of this.#channels.entries()) channel.model = scene.model[ramp];
    }
    for (const one of reflectors) {
      const bins = one.withheld ? [one.tones[0].bin] : pairedEchoesOf(one);
      for (const bin of bins)
        if (bin > 0) withheld.push({ reason: one.withheld ?? 'paired-echo', rangeM: geometry.rangeOf(bin) });
    }

    const shown = { geometry, signals, floors, measurements, falseAlarmRate: this.#falseAlarmRate };
    return {
      measurements,
      withheld,
      integrating: !hasNewRow,
      crowded: scene.isFull,
      tones: everyTone,
      mirrored: isMirrored(everyTone),
      profile: (only): RangeProfile =>
        rangeProfileOf(only || this.#options.showsMoversOnly ? { ...shown, scene: mean } : shown),
      rangeVelocity: (maxRangeM): RangeVelocityMap =>
        rangeVelocityMapOf({ rows, speedsMps: search.speedsMps, followed, geometry }, maxRangeM),
    };
  }

  /** With I and Q balanced, and the down ramp reversed in time. */
  #prepared(ramps: Ramps): Signal[] {
    return risingRampsOf(ramps).map((signal) => this.balance.correct(signal));
  }

  /** Gives each track one measurement: its tones if it is narrow and they were found, and otherwise its centroid. */
  #withPaths(
    points: readonly Point[],
    predictions: readonly Prediction[],
    hasNewRow: boolean,
    timeS: number,
    geometry: Geometry,
  ): Measurement[] {
    const byTones = points.filter(({ prediction }) => prediction?.pointLike);
    const byCentroid = predictions.filter(
      (one) => (one.status === 'confirmed' || !one.pointLike) && !byTones.some(({ prediction }) => prediction === one),
    );
    let measurements: Measurement[] = [];
    if (hasNewRow) {
      const explained: Prediction[] = [];
      for (const { measurement, prediction } of byTones)
        if (measurement.changing && prediction?.status === 'confirmed') explained.push(prediction);
      measurements = this.#paths.measure(byCentroid, explained, timeS, geometry);
    }
    // The peaks of a spread target must not begin tracks of their own.
    const bodies = predictions
      .filter(({ pointLike, extentM = 0 }) => !pointLike && extentM > MOST_POINT_EXTENT_BINS * geometry.binM)
      .map((one) => footprintOf(one, 0, geometry));
    for (const point of points) {
      const { rangeM, velocityMps, power } = point.measurement;
      const isPart = (body: Footprint): boolean =>
        overlapsOnBoth({ rangeM, velocityMps, rangeRateMps: 0, power, extentBins: 0, rows: 0 }, body, geometry);
      if (byTones.includes(point) || !bodies.some(isPart)) measurements.push(point.measurement);
    }
    return measurements;
  }

  #secondSlope(sweep: FmcwSweep, geometry: Geometry): PairingContext['evidence'] {
    if (sweep.kind !== 'triangle' || !sweep.second) return undefined;
    const { rampS, up } = sweep.second;
    this.#secondFinder ??= new ToneFinder(up.i.length, geometry.iq, this.#falseAlarmRate);
    const finder = this.#secondFinder;
    const tones = this.#prepared(sweep.second).map((signal) => {
      finder.follow(signal, []);
      return finder.search();
    });
    return secondSlopeEvidence(tones, rampS, up.i.length, geometry);
  }
}

/** The tones of a confirmed point that moves are fitted first, and kept out of the mean and of the MTI filter. */
function isFollowed(track: Prediction): boolean {
  return track.status === 'confirmed' && track.pointLike && isMover(track);
}

function isMirrored(tones: readonly (readonly Tone[])[]): boolean {
  return tones.every((own) => {
    const clearest = clearestOf(own);
    return !!clearest && clearest.snr > CLEAR_SNR && clearest.bin < -1 && !hasTwinAcrossZero(clearest, own);
  });
}
