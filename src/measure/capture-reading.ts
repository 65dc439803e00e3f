import type { Withheld } from '../detect/detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { type Azimuth, moverAzimuthOf } from '../detect/fmcw/azimuth.js';
import { MOST_CLIPPED_SHARE } from '../detect/fmcw/scene/sweep-average.js';
import { nearestInTime, ThinnedList } from '../dsp/thinned-list.js';
import { HANN_NOISE_BINS, sidelobeShare } from '../dsp/window.js';
import { isMover, MOVING_MPS } from '../model/detection.js';
import type { Frame, Processed } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import { note } from '../model/notice.js';
import { mapSignal } from '../model/signal.js';
import type { Capture, FmcwSweep } from '../model/sweep.js';
import { antennasIn, isFmcw, mapSweep, signalsOf, waveformOf } from '../model/sweep.js';
import { count } from '../model/text.js';
import { fromDb, toDb, turnDeg } from '../model/units.js';
import type { Resolution } from '../physics/fmcw.js';
import { rangeResolutionM, resolutionOf, wavelengthM } from '../physics/fmcw.js';
import { repeatedDetections, singleDetections } from './brief-detections.js';
import { isSpoiltByClipping } from './clipping.js';
import { dopplerMovers, LEAST_DOPPLER_CHIRPS } from './doppler-movers.js';
import type { Estimate } from './estimate.js';
import { MiddleTracks } from './middle-tracks.js';
import { withSmallMotion } from './slow-targets.js';
import type { StillEcho, StillScene, StillSearch } from './still-echoes.js';
import { stillSceneOf } from './still-echoes.js';
import { SweepBlocks } from './sweep-blocks.js';

/** A capture that is shorter than this may end before a mover's track is confirmed. */
const BRIEF_S = 0.6;
/** These bound the memory. The samples that are kept last a minute at 16 kS/s. */
const [MOST_BRIEF_FRAMES, MOST_KEPT_SAMPLES] = [4096, 2 ** 20];
/** The phases of so many of the strongest targets are followed. */
const MOST_FOLLOWED = 8;
/** Chirps that repeat more slowly cannot tell even a walker's speed from its aliases. */
const LEAST_UNAMBIGUOUS_MPS = 1.5;
/** From this many sweeps on, the echo of anything that moves has dropped out of their mean. */
const PROOF_OF_REST_SWEEPS = 8;
/** What one way of measuring finds within this many bins of what a better way has found is the same target. */
const SAME_TARGET_BINS = 2;
/** The sweep that is drawn for the middle of a capture is the nearest of this many. */
const MOST_PICTURES = 128;
/** An antenna that has turned no farther than this stands still. */
const MOST_STILL_TURN_DEG = 1;
const SURE_SDS = 3;

/** What a whole capture holds, in no order, and before any of the user's gates. */
export interface CaptureContents {
  readonly estimates: readonly Estimate[];
  readonly withheld: readonly Withheld[];
  readonly crowded: boolean;
  readonly smearedM?: number;
  readonly clipped: boolean;
  /** What seems the strongest echo may be the distortion of a signal that clips. */
  readonly isSpoilt: boolean;
}

/**
 * Reduces a capture of any length to one list of targets. What stands still comes from the mean of all the sweeps, and
 * what moves from its track. In a capture too short for tracks, movers come from the sweeps themselves.
 */
export class CaptureReading {
  readonly first: Capture;
  sweeps = 0;
  /** Absent where there are no ramps to average. */
  blocks?: SweepBlocks;
  readonly #tracks = new MiddleTracks();
  readonly #briefFrames: Pick<Frame, 'timeS' | 'detections'>[] = [];
  /** The first sweeps. */
  readonly #kept: FmcwSweep[] = [];
  /** The plots of the first turn of an antenna that scans. */
  readonly #firstTurn: Pick<Frame, 'timeS' | 'detections'>[] = [];
  readonly #pictures = new ThinnedList<Processed & { timeS: number }>(MOST_PICTURES);
  #turnedDeg = 0;
  #lastDeg?: number;
  #lastS: number;
  #clippedSweeps = 0;

  constructor(first: Capture) {
    this.first = first;
    this.#lastS = first.timeS;
    if (isFmcw(first)) this.blocks = new SweepBlocks(first);
  }

  get durationS(): number {
    const { first } = this;
    const sweepS = first.kind === 'report' ? 0 : waveformOf(first).rampS * (first.kind === 'triangle' ? 2 : 1);
    return this.#spanS + sweepS;
  }

  get middleS(): number {
    return this.first.timeS + this.#spanS / 2;
  }

  get middle(): Processed {
    return nearestInTime(this.#pictures.items, this.middleS);
  }

  get #spanS(): number {
    return this.#lastS - this.first.timeS;
  }

  add({ frame, capture }: Processed): void {
    this.#lastS = capture.timeS;
    this.#tracks.add(frame);
    this.#pictures.add({ frame, capture, timeS: frame.timeS }, detached);
    if (capture.kind !== 'report' && capture.pointingDeg !== undefined && this.#turnedDeg < 360) {
      this.#turnedDeg += Math.abs(turnDeg(this.#lastDeg ?? capture.pointingDeg, capture.pointingDeg));
      this.#lastDeg = capture.pointingDeg;
      // The scene changes with every sweep of an antenna that scans.
      if (this.#turnedDeg > MOST_STILL_TURN_DEG) [this.blocks, this.#kept.length] = [undefined, 0];
      if (frame.detections.length > 0 && this.#firstTurn.length < MOST_BRIEF_FRAMES)
        this.#firstTurn.push({ timeS: frame.timeS, detections: frame.detections });
    }
    if (frame.clipped) this.#clippedSweeps++;
    if (isFmcw(capture)) this.blocks?.add(capture);
    if (this.#spanS < BRIEF_S && this.sweeps < MOST_BRIEF_FRAMES)
      this.#briefFrames.push({ timeS: frame.timeS, detections: frame.detections });
    if (
      this.blocks &&
      isFmcw(capture) &&
      this.sweeps * antennasIn(capture) * signalsOf(capture).length * capture.up.i.length < MOST_KEPT_SAMPLES
    )
      this.#kept.push(copyOf(capture));
    this.sweeps++;
  }

  conclude(search: StillSearch, notify: Notify, halfS = this.middleS): CaptureContents {
    // No track can be carried into a pause, so where the middle lies in one, the nearest sweep stands for it.
    const nearestS = this.middle.frame.timeS;
    const middleS = Math.abs(nearestS - halfS) > Math.max(BRIEF_S / 2, this.#spanS / 32) ? nearestS : halfS;
    const periodS = this.sweeps > 1 ? this.#spanS / (this.sweeps - 1) : undefined;
    const clipped = this.#clippedSweeps > MOST_CLIPPED_SHARE * this.sweeps;
    const sceneSearch = { ...search, periodS, clipped };
    const scene = this.blocks && stillSceneOf(this.blocks, sceneSearch);
    const { inView, elsewhen } = this.#tracks.at(middleS);
    const brief = this.#spanS < BRIEF_S ? this.#briefMovers(middleS, scene, search, notify) : [];

    const resolution = resolutionIn(this.first);
    const estimates = scene?.echoes.map((echo) => this.#estimateOf(echo)) ?? [];
    for (const found of [inView, brief]) {
      const known = estimates.filter(({ inClutter }) => !inClutter);
      estimates.push(...found.filter((one) => !known.some((other) => isSameTarget(one, other, resolution))));
    }
    // A scanning antenna confirms a track only on a later turn.
    if (estimates.length === 0)
      estimates.push(...singleDetections({ frames: this.#firstTurn, middleS, resolution, couplingS: 0 }));
    // Between sweeps that are far apart, even a creeping target drops out of the mean, and yet is too slow for a track.
    if (estimates.length === 0 && (periodS ?? 0) > BRIEF_S) {
      const frames = this.#pictures.items
        .map(({ frame }) => frame)
        .filter(({ timeS }) => Math.abs(timeS - middleS) < 3 * (periodS ?? 0));
      estimates.push(...repeatedDetections({ frames, middleS, resolution, couplingS: 0 }));
    }
    const unseen = elsewhen.filter(isMover);
    if (unseen.length > 0) {
      const what = `${count(unseen.length, 'moving track')} came or went away from the middle of the capture, the first near ${unseen[0].timeS.toFixed(1)} s`;
      notify(note('out-of-view', `${what}; a reading is for the middle, so use \`beatnote run\` to see them`));
    }
    if (estimates.some(({ velocityMps }) => velocityMps === undefined) && this.first.kind === 'sawtooth')
      notify(note('one-ramp', 'one ramp shows no velocity, so these ranges hold only for targets that stand still'));
    return {
      estimates: this.#withSmallMotions(estimates, middleS, sceneSearch),
      withheld: scene?.withheld ?? [],
      crowded: scene?.crowded ?? false,
      smearedM: scene?.smearedM,
      clipped: this.#clippedSweeps > 0,
      isSpoilt: !!scene && clipped && !!this.blocks && isSpoiltByClipping(this.blocks.mean.sweep, scene),
    };
  }

  #withSmallMotions(estimates: readonly Estimate[], middleS: number, search: StillSearch): Estimate[] {
    if (this.#kept.length < PROOF_OF_REST_SWEEPS) return [...estimates];
    const sweeps = this.#kept.map((sweep) => search.correct?.(sweep) ?? sweep);
    const stretch = { sweeps, middleS: sweeps.length === this.sweeps ? middleS : undefined };
    const followed = estimates.toSorted((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0)).slice(0, MOST_FOLLOWED);
    return estimates.map((one) => (followed.includes(one) ? withSmallMotion(one, stretch, search) : one));
  }

  #pointed({ azimuthDeg, azimuthSdDeg }: Partial<Azimuth>): Partial<Azimuth> {
    return this.#lastDeg === undefined
      ? { azimuthDeg, azimuthSdDeg }
      : { azimuthDeg: this.#lastDeg + (azimuthDeg ?? 0), azimuthSdDeg };
  }

  #estimateOf(echo: StillEcho): Estimate {
    const { rangeM, rangeSdM: noiseSdM, driftSdM, rampsSdM, velocityMps, velocitySdMps, wide, inClutter } = echo;
    const figures = {
      rangeM,
      noiseSdM,
      driftSdM,
      snrDb: toDb(echo.snr),
      wide,
      power: echo.power,
      inClutter,
      ...this.#pointed(echo),
    };
    if (this.first.kind === 'sawtooth') return { ...figures, velocityMps: this.sweeps > 1 ? 0 : undefined };
    const mayMove =
      this.sweeps < PROOF_OF_REST_SWEEPS && Math.abs(velocityMps) > Math.max(MOVING_MPS, SURE_SDS * velocitySdMps);
    return this.sweeps === 1 || mayMove
      ? { ...figures, velocityMps, velocitySdMps }
      : { ...figures, rampsSdM, velocityMps: 0 };
  }

  #briefMovers(middleS: number, scene: StillScene | undefined, search: StillSearch, notify: Notify): Estimate[] {
    // The first run of sawtooth chirps that follow each other on one clock.
    const broken = this.#kept.findIndex(({ kind, followsS }, k) => kind !== 'sawtooth' || (k > 0 && !followsS));
    const chirps = this.#kept.slice(0, broken < 0 ? undefined : broken);
    const unambiguousMps =
      chirps.length >= LEAST_DOPPLER_CHIRPS
        ? wavelengthM(chirps[0].waveform.carrierHz) / (4 * (chirps[1].followsS ?? 0))
        : 0;
    if (scene && unambiguousMps >= LEAST_UNAMBIGUOUS_MPS) {
      const corrected = chirps.map((chirp) => search.correct?.(chirp) ?? chirp);
      const movers = dopplerMovers(
        corrected,
        scene.geometry,
        middleS,
        search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE,
      );
      const limit = `one frame of chirps tells velocities apart only within ±${unambiguousMps.toFixed(1)} m/s`;
      if (movers.length > 0) notify(note('aliasing', `${limit}, and anything faster reads as slower`));
      return movers.map((mover) => ({
        ...mover,
        ...this.#pointed(moverAzimuthOf(corrected, scene.geometry, mover) ?? {}),
      }));
    }
    const couplingS = scene?.geometry.sensor.rangeOnly?.couplingS ?? 0;
    const found = repeatedDetections({
      frames: this.#briefFrames,
      middleS,
      resolution: resolutionIn(this.first),
      couplingS,
    });
    if (!scene) return found;
    // The mean is the better judge of what stands still, and a beat that it accounts for has been paired wrongly.
    const stillM = [...scene.echoes, ...scene.withheld].map(({ rangeM = 0 }) => rangeM);
    const hasOwnBeats = ({ rangeM = 0, velocityMps = 0 }: Estimate): boolean =>
      (couplingS ? [1] : [1, -1]).every((sign) =>
        stillM.every(
          (atM) =>
            Math.abs(Math.abs(rangeM + sign * scene.geometry.couplingS * velocityMps) - atM) > scene.geometry.binM / 2,
        ),
      );
    // In one sweep nothing repeats, so a mover must stand over what noise reaches anywhere along the ramp.
    const rate = (search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE) / scene.geometry.length;
    const leastSnrDb = this.sweeps === 1 ? toDb(-HANN_NOISE_BINS * Math.log(rate)) : -Infinity;
    return found.filter((one) => isMover(one) && hasOwnBeats(one) && (one.snrDb ?? Infinity) > leastSnrDb);
  }
}

/** A sweep's samples share their buffer with much that is needless, which keeping them would keep alive. */
const copyOf = <T extends FmcwSweep>(sweep: T): T =>
  mapSweep(sweep, (signal) => mapSignal(signal, (samples) => samples.slice()));

/** The picture of an FMCW sweep is drawn afresh, and the frame's own would keep the detector's history alive. */
function detached<T extends Processed>(one: T): T {
  const { frame, capture } = one;
  return isFmcw(capture)
    ? { ...one, capture: copyOf(capture), frame: { ...frame, profile: undefined, rangeVelocity: undefined } }
    : one;
}

function resolutionIn(capture: Capture): Resolution {
  if (capture.kind === 'report') return { rangeM: capture.resolutionM, velocityMps: Infinity };
  const waveform = waveformOf(capture);
  return {
    rangeM: rangeResolutionM(waveform),
    velocityMps: resolutionOf(isFmcw(capture) ? waveform : { ...waveform, bandwidthHz: 0 }).velocityMps,
  };
}

function isSameTarget(a: Estimate, b: Estimate, resolution: Resolution): boolean {
  const slackMps = MOVING_MPS + SURE_SDS * Math.hypot(a.velocitySdMps ?? 0, b.velocitySdMps ?? 0);
  const apartBins = a.rangeM === undefined ? 0 : Math.abs(a.rangeM - (b.rangeM ?? 0)) / resolution.rangeM;
  // The running fit cannot part a close pair, and what it leaves of one may get a faint track beside it.
  // Only an echo of the mean has a `power`, and only the mean can show that nothing else is there.
  const isSidelobe = b.power !== undefined && fromDb((a.snrDb ?? 0) - (b.snrDb ?? 0)) < sidelobeShare(apartBins);
  const isNear = apartBins < SAME_TARGET_BINS || isSidelobe;
  return isNear && Math.abs((a.velocityMps ?? 0) - (b.velocityMps ?? 0)) < slackMps;
}
