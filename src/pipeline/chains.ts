import type { SearchOptions } from '../config/options.js';
import { CwDetector } from '../detect/cw/cw-detector.js';
import type { Detected, Withheld } from '../detect/detector.js';
import { PlotExtractor } from '../detect/plot-extractor.js';
import type { Detection } from '../model/detection.js';
import { isMover, MOVING_MPS } from '../model/detection.js';
import type { Kinematics } from '../model/kinematics.js';
import type { Measurement } from '../model/measurement.js';
import type { Capture, CwBlock, Sweep } from '../model/sweep.js';
import { turnDeg } from '../model/units.js';
import { RANGE_PARTS, withheldBecause } from '../track/range/range-parts.js';
import type { RangeScale } from '../track/range/range-rate-check.js';
import { SCAN_PARTS } from '../track/scan/scan-track.js';
import { SPEED_PARTS } from '../track/speed/speed-parts.js';
import type { Tracked, TrackState } from '../track/tracker.js';
import { Tracker } from '../track/tracker.js';
import type { DetectorSetup, RangeCapture, RangeDetector } from './detectors.js';
import { rangeDetectorFor } from './detectors.js';

/** As far as one capture can tell. */
type Motion = 'moving' | 'still' | 'unknown';

/** What a chain made of one capture. */
export interface Outcome extends Omit<Detected<never>, 'measurements' | 'parts'> {
  /** Every track, whether or not it is to be shown. */
  readonly tracks: readonly Tracked<TrackState<never>>[];
  readonly detections: readonly (Detection & { readonly motion: Motion; readonly trackedMps?: number })[];
  readonly scales?: readonly RangeScale[];
}

/** A detector joined to the tracker, with the parts that its mode needs. Its tracks end when another takes over. */
export interface Chain<C extends Capture> {
  /** Makes a new detector for the captures that follow, which must all have the same settings. The tracks go on. */
  retune(setup: DetectorSetup): void;
  process(capture: C): Outcome;
}

/** For triangles, sawtooths, pulses and reports from an antenna that stands still. */
export class RangeChain implements Chain<RangeCapture> {
  readonly #tracker = new Tracker(RANGE_PARTS);
  #detect!: RangeDetector;

  retune(setup: DetectorSetup): void {
    this.#detect = rangeDetectorFor(setup);
  }

  process(capture: RangeCapture): Outcome {
    const tracker = this.#tracker;
    if (capture.kind !== 'report' && capture.afterGap) for (const { state } of tracker.tracks) state.doubtTime();
    tracker.predict(capture.timeS);
    const predictions = defined(tracker.tracks.map((track) => track.state.predictionOf(track)));
    const {
      measurements,
      parts,
      withheld = [],
      integrating,
      crowded,
      smearedM,
      mirrored,
      tones,
      imbalance,
      profile,
      rangeVelocity,
    } = this.#detect(capture, predictions);
    const pointingDeg = capture.kind === 'report' ? undefined : capture.pointingDeg;
    const pointed =
      pointingDeg === undefined
        ? measurements
        : measurements.map((one) => ({ ...one, azimuthDeg: pointingDeg + (one.azimuthDeg ?? 0) }));
    tracker.update(pointed, ({ seen }) => !(integrating && seen.kind === 'extended'));

    const { tracks } = tracker;
    const unconfirmed = tracks.map((track): Withheld | undefined => {
      const reason = withheldBecause(track, tracks);
      return reason && { reason, rangeM: track.state.seen.rangeM };
    });
    const detections = (parts ? [...pointed, ...parts] : pointed).map((one) => {
      const track = tracks.find(({ state, confirmed }) => state.seen === one && confirmed);
      // A centroid is measured wherever a track asks for one, so it is a detection only once that track is confirmed.
      const isUnproved = one.kind === 'extended' && one.trackKey !== undefined && !track;
      return one.status === 'masked' || isUnproved ? undefined : detectionOf(one, track?.state.target.estimate);
    });
    return {
      tracks,
      detections: defined(detections),
      scales: defined(tracks.map(({ confirmed, state }) => (confirmed ? state.scale : undefined))),
      withheld: [...withheld, ...defined(unconfirmed)],
      crowded,
      smearedM,
      mirrored,
      tones,
      imbalance,
      profile,
      rangeVelocity,
    };
  }
}

/** For the same from an antenna that scans. The detector's hits become one plot for each pass of the beam. */
export class ScanChain implements Chain<Exclude<Sweep, CwBlock>> {
  readonly #tracker = new Tracker(SCAN_PARTS);
  readonly #extractor = new PlotExtractor();
  #detect!: RangeDetector;
  #lastDeg?: number;

  retune(setup: DetectorSetup): void {
    this.#detect = rangeDetectorFor(setup);
  }

  process(sweep: Exclude<Sweep, CwBlock>): Outcome {
    const { timeS, pointingDeg = 0 } = sweep;
    const tracker = this.#tracker;
    for (const { state } of tracker.tracks)
      state.turnedDeg += Math.abs(turnDeg(this.#lastDeg ?? pointingDeg, pointingDeg));
    this.#lastDeg = pointingDeg;
    tracker.predict(timeS);
    const { measurements, withheld, mirrored, tones, profile } = this.#detect(sweep, []);
    const plots = this.#extractor.add(measurements, pointingDeg, timeS);
    tracker.update(plots);
    // Everything changes as the beam goes by, so only the Doppler shift tells what moves.
    const detections = plots.map((plot) => ({
      ...detectionOf(plot),
      motion: plot.sensor.rangeOnly ? ('unknown' as const) : motionAt(plot),
    }));
    return { tracks: tracker.tracks, detections, withheld, mirrored, tones, profile };
  }
}

/** For CW, whose tracks have a velocity alone. */
export class SpeedChain implements Chain<CwBlock> {
  readonly #tracker = new Tracker(SPEED_PARTS);
  #search: SearchOptions = {};
  #detector?: CwDetector;

  retune({ search }: DetectorSetup): void {
    this.#search = search;
    this.#detector = undefined;
  }

  process(block: CwBlock): Outcome {
    this.#tracker.predict(block.timeS);
    this.#detector ??= new CwDetector(block, this.#search);
    const { measurements, withheld, approaches, speedProfile } = this.#detector.detect(block);
    this.#tracker.update(measurements);
    const detections = measurements.map(({ velocityMps, snrDb, hz }) => ({
      velocityMps,
      snrDb,
      upHz: hz,
      motion: 'moving' as const,
    }));
    return { tracks: this.#tracker.tracks, detections, withheld, approaches, speedProfile };
  }
}

/** `flatMap` would do, but it is several times slower, and this runs for every sweep. */
const defined = <T>(items: readonly (T | undefined)[]): T[] => items.filter((item) => item !== undefined);

/** `tracked` is the motion of the track that took it, which is all that a sawtooth knows of its speed. */
function detectionOf(measurement: Measurement, tracked?: Kinematics): Outcome['detections'][number] {
  const { rangeM, velocityMps, snrDb, upHz, downHz, azimuthDeg, azimuthSdDeg, sensor } = measurement;
  return {
    rangeM,
    velocityMps: sensor.rangeOnly ? undefined : velocityMps,
    snrDb,
    upHz,
    downHz,
    azimuthDeg,
    azimuthSdDeg,
    motion: motionOf(measurement),
    trackedMps: tracked?.velocityMps,
  };
}

const motionAt = (velocity: Kinematics): Motion => (isMover(velocity) ? 'moving' : 'still');

function motionOf(measurement: Measurement): Motion {
  const { kind, velocityMps, velocitySdMps, sensor } = measurement;
  if (kind === 'reflector' || (kind !== 'extended' && !measurement.changing)) return 'still';
  // Where there is no Doppler shift, the change alone must tell.
  if (sensor.rangeOnly) return 'moving';
  return Math.abs(Math.abs(velocityMps) - MOVING_MPS) > 2 * velocitySdMps ? motionAt(measurement) : 'unknown';
}
