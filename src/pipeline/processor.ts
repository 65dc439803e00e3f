import { Corrections } from '../calibration/corrections.js';
import type { Corrector } from '../calibration/corrector.js';
import type { CalibrationGuard } from '../calibration/guard.js';
import { searchOf } from '../config/option-table.js';
import type { AdjustedCapture, SearchOptions, SourceOptions } from '../config/options.js';
import { RunWarnings } from '../diagnostics/run-warnings.js';
import { SilenceDiagnosis } from '../diagnostics/silence.js';
import { sortBy } from '../dsp/statistics.js';
import type { Detection } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { shapeOf } from '../model/frame.js';
import type { Notify } from '../model/notice.js';
import type { Capture, Sweep } from '../model/sweep.js';
import { hasSameSettings, isFmcw, waveformOf } from '../model/sweep.js';
import { turnDeg } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import { PassCounter } from '../track/passes/pass-counter.js';
import { isOfKind, isWithinGates, TrackSelector } from '../track/selection.js';
import type { Outcome } from './chains.js';
import { RangeChain, ScanChain, SpeedChain } from './chains.js';
import type { DetectorSetup } from './detectors.js';

/** An antenna that has not turned this far in this long stands still. */
const [LEAST_TURN_DEG, STILL_AFTER_S] = [1, 1];

/** Captures in, frames out, with no I/O and no clock: the same captures always give the same frames. */
export class Processor {
  corrections: Corrections;
  /** What the detector made of the latest capture, before any gate. */
  seen?: Pick<Outcome, 'tones' | 'detections' | 'imbalance'>;
  readonly #warnings: RunWarnings;
  /** Why there has been no track so far. */
  readonly silence = new SilenceDiagnosis();
  readonly passes = new PassCounter();
  readonly #selector = new TrackSelector();
  readonly #offsetM?: number;
  #search: SearchOptions;
  #gates: SearchOptions = {};
  #chain?: RangeChain | ScanChain | SpeedChain;
  /** What the chain's detector was made for. */
  #tuned?: DetectorSetup & { readonly first: Capture };
  #lastTurn?: { readonly pointingDeg: number; readonly timeS: number };

  constructor(options: SearchOptions & Pick<SourceOptions, 'rangeOffsetM'>, notify: Notify, guard?: CalibrationGuard) {
    this.#search = searchOf(options);
    this.#offsetM = options.rangeOffsetM;
    this.corrections = new Corrections(notify, guard, this.#offsetM);
    this.#warnings = new RunWarnings(notify);
  }

  /** How the latest capture was corrected, and the gates that its targets had to pass. */
  get setup(): { readonly corrector?: Corrector; readonly gates: SearchOptions; readonly isCalibrated: boolean } {
    return { corrector: this.#tuned?.corrector, gates: this.#gates, isCalibrated: this.corrections.isCalibrated };
  }

  /** Goes on with another calibration, and without any background that was taken meanwhile. */
  recalibrate(guard: CalibrationGuard, notify: Notify): void {
    this.corrections = new Corrections(notify, guard, this.#offsetM);
  }

  process(capture: AdjustedCapture): Frame {
    const { timeS, unixTimeS, gapS, adjustment } = capture;
    if (adjustment?.search) this.#search = adjustment.search;
    if (adjustment?.background) this.corrections.setBackground(adjustment.background);
    const outcome = this.#solve(capture);
    this.seen = outcome;

    const sweep = capture.kind === 'report' ? undefined : capture;
    const waveform = sweep && (this.#tuned?.corrector?.waveformOf(sweep) ?? waveformOf(sweep));
    const gates = this.#gatesFor(capture, waveform);
    this.#gates = gates;
    const tracks = this.#selector.select(outcome.tracks, gates);
    const detections = detectionsOf(outcome, gates);
    this.passes.gates = gates;
    this.passes.isSigned = capture.kind !== 'cw' || capture.samples.q !== undefined;
    const passes = this.passes.add(timeS, unixTimeS, this.#selector.movers, outcome.approaches);
    this.#warnings.review(capture, outcome, { waveform, gates, overflow: this.#selector.overflow, tracks });
    this.silence.add(capture, outcome, { gates, shown: tracks.length, gated: this.#selector.gated });
    const { profile, speedProfile, rangeVelocity } = outcome;
    const clipped = sweep?.clipped ?? false;
    return {
      timeS,
      unixTimeS,
      gapS,
      waveform,
      tracks,
      detections,
      passes,
      shape: shapeOf(capture),
      clipped,
      profile,
      speedProfile,
      rangeVelocity,
    };
  }

  #solve(capture: Capture): Outcome {
    if (capture.kind === 'cw') return this.#chainFor(SpeedChain, capture).process(capture);
    if (capture.kind !== 'report' && this.#isScanning(capture))
      return this.#chainFor(ScanChain, capture).process(capture);
    return this.#chainFor(RangeChain, capture).process(capture);
  }

  /** A track cannot be predicted across an outage or a change of mode, so either begins a new chain. */
  #chainFor<C extends RangeChain | ScanChain | SpeedChain>(Kind: new () => C, capture: Capture): C {
    const search = this.#search;
    const corrector = isFmcw(capture) ? this.corrections.correctorFor(capture) : undefined;
    const tuned = this.#tuned;
    const kept = !capture.gapS && this.#chain instanceof Kind ? this.#chain : undefined;
    const chain = kept ?? new Kind();
    if (!kept || tuned?.search !== search || tuned.corrector !== corrector || !hasSameSettings(tuned.first, capture)) {
      this.#tuned = { first: capture, search, corrector, offsetM: this.#offsetM, scanning: chain instanceof ScanChain };
      chain.retune(this.#tuned);
      this.#warnings.checkSetup(search, capture);
    }
    this.#chain = chain;
    return chain;
  }

  #isScanning({ pointingDeg, timeS }: Sweep): boolean {
    if (pointingDeg === undefined) return false;
    if (!this.#lastTurn || Math.abs(turnDeg(this.#lastTurn.pointingDeg, pointingDeg)) > LEAST_TURN_DEG)
      this.#lastTurn = { pointingDeg, timeS };
    return timeS - this.#lastTurn.timeS < STILL_AFTER_S;
  }

  /** The user's gates, which by default hide the leakage and never reach into aliases. */
  #gatesFor(capture: Capture, waveform?: Waveform): SearchOptions {
    const { targets, minRangeM, maxRangeM = Infinity, minSpeedMps, maxSpeedMps, maxTargets } = this.#search;
    if (capture.kind === 'cw') return { minSpeedMps, maxSpeedMps, maxTargets };
    if (!isFmcw(capture) || !waveform) return this.#search;
    return {
      targets,
      minSpeedMps,
      maxSpeedMps,
      maxTargets,
      minRangeM: minRangeM ?? rangeResolutionM(waveform) / 2,
      maxRangeM: Math.min(maxRangeM, capture.reachM ?? Infinity),
    };
  }
}

/** Those that the user asked for, in order of range, or in CW of velocity. */
function detectionsOf({ detections }: Outcome, gates: SearchOptions): Detection[] {
  const wanted: Detection[] = [];
  for (const { rangeM, velocityMps, trackedMps, motion, snrDb, upHz, downHz, azimuthDeg, azimuthSdDeg } of detections) {
    if (!isWithinGates({ rangeM, velocityMps: velocityMps ?? trackedMps }, gates)) continue;
    if (motion === 'unknown' || isOfKind(motion === 'moving', gates.targets))
      wanted.push({ rangeM, velocityMps, snrDb, upHz, downHz, azimuthDeg, azimuthSdDeg });
  }
  return sortBy(wanted, ({ rangeM, velocityMps }) => rangeM ?? velocityMps ?? 0);
}
