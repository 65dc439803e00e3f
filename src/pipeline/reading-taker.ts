import type { Corrector } from '../calibration/corrector.js';
import { advised, TAKE_A_BACKGROUND } from '../config/advice.js';
import type { SearchOptions } from '../config/options.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { Geometry } from '../detect/fmcw/geometry.js';
import { DEFAULT_MIN_SCR_DB } from '../detect/fmcw/scene/clutter.js';
import { CROWDED, smearedNote } from '../diagnostics/run-warnings.js';
import { describePlace, gateAdvice } from '../diagnostics/silence.js';
import { withheldNote } from '../diagnostics/withheld-text.js';
import { CaptureReading } from '../measure/capture-reading.js';
import type { Estimate } from '../measure/estimate.js';
import { fineProfileOf, type ProfileCurves } from '../measure/fine-profile.js';
import type { StillSearch } from '../measure/still-echoes.js';
import { isMover } from '../model/detection.js';
import type { Frame, Processed } from '../model/frame.js';
import type { MeasuredTarget, MeasureResult } from '../model/measured.js';
import { SDS_AT_95 } from '../model/measured.js';
import type { Notify } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import type { FmcwSweep } from '../model/sweep.js';
import { hasSameSettings, isFmcw } from '../model/sweep.js';
import { count } from '../model/text.js';
import { toDb } from '../model/units.js';
import { DEFAULT_MAX_TARGETS, isOfKind, isWithinGates } from '../track/selection.js';
import type { Instrument } from './instrument.js';
/** How much of a live source a reading takes, unless it is told otherwise. */
export const READING_S = 2;
/** What follows a longer pause is another capture, of a scene that may have changed. */
const LONGEST_PAUSE_S = 5;
/** A link that keeps breaking would otherwise never give a reading. */
const MOST_RESTARTS = 3;
/** A first sweep that comes later than this was waited for, and that time was no signal. */
const LATE_S = 0.5;

const SPOILT =
  'the signal clips so hard that its distortion cannot be told from an echo; lower the gain, or move the nearest reflector away';

/** When the signal began, for a first sweep at `timeS` that was asked for at `askedS`. */
export const signalStartS = (timeS: number, askedS: number): number => (timeS - askedS > LATE_S ? timeS : askedS);

/** What to draw for a reading: the mean of all its sweeps, or the one in its middle if the mean would lose a mover. */
export interface ReadingPicture extends Pick<Frame, 'waveform' | 'shape' | 'speedProfile'> {
  readonly isMean: boolean;
  profile?(): ProfileCurves;
}

/** A reading, with what the command line shows beside it. */
export interface FullReading extends MeasureResult {
  readonly picture: ReadingPicture;
  readonly unixTimeS?: number;
  /** Why it has no targets, where what was found cannot be trusted. */
  readonly refusal?: string;
  /** The name of the one that was applied. */
  readonly calibration?: string;
  /** What the range calibration has measured. */
  readonly fitted?: 'both' | 'bandwidth' | 'offset';
}

/** Makes one reading from the frames of a running instrument. */
export class ReadingTaker {
  readonly #radar: Instrument;
  readonly #lengthS: number;
  readonly #notify: Notify;
  #fromS?: number;
  #restarts = 0;
  #taken?: { readonly reading: CaptureReading; readonly frame: Frame; readonly setup: Instrument['setup'] };

  constructor(radar: Instrument, lengthS: number, notify: Notify) {
    this.#radar = radar;
    this.#lengthS = lengthS;
    this.#notify = notify;
  }

  /** Returns false, and leaves the frame out, once the reading is complete. */
  add(processed: Processed): boolean {
    const { frame, capture } = processed;
    const { setup, solvedS } = this.#radar;
    const pauseS = frame.timeS - (this.#taken?.frame.timeS ?? frame.timeS);
    if (capture.gapS && this.#taken && this.#lengthS < Infinity && ++this.#restarts <= MOST_RESTARTS) {
      this.#notify(note('outage', `the signal was away for ${pauseS.toFixed(1)} s, so the reading begins again`));
      this.#taken = undefined;
      this.#fromS = undefined;
    }
    const taken = this.#taken;
    this.#fromS ??= signalStartS(frame.timeS, solvedS);
    if (taken && (pauseS > LONGEST_PAUSE_S || (capture.gapS && this.#lengthS < Infinity))) {
      const found = `there is a pause of ${pauseS.toFixed(1)} s after ${count(taken.reading.sweeps, 'sweep')}, so the reading ends there`;
      this.#notify(warning('pause', `${found}; \`beatnote run\` shows all of it`));
      return false;
    }
    if (taken && frame.timeS - this.#fromS > this.#lengthS) return false;
    if (taken && (!hasSameSettings(taken.reading.first, capture) || taken.setup.corrector !== setup.corrector)) {
      const when = `the sweep changes at ${frame.timeS.toFixed(2)} s`;
      this.#notify(warning('retuned', `${when}, so the reading ends there; capture it again with one setting`));
      return false;
    }
    this.#taken = { reading: taken?.reading ?? new CaptureReading(capture), frame, setup };
    this.#taken.reading.add(processed);
    return true;
  }

  /** `said` holds the codes of the notices that the run itself has given. With no frame, there is no reading. */
  conclude(said: ReadonlySet<string> = new Set(), distanceErrorM?: number, middleS?: number): FullReading | undefined {
    if (!this.#taken) return undefined;
    const [radar, notify] = [this.#radar, this.#notify];
    const { reading, frame, setup } = this.#taken;
    const { corrector, gates } = setup;
    const search = {
      correct: (sweep: FmcwSweep): FmcwSweep => corrector?.apply(sweep) ?? sweep,
      offsetM: corrector?.offsetM ?? radar.options.rangeOffsetM,
      backgroundSweeps: corrector?.calibration.background?.sweeps,
      falseAlarmRate: radar.search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE,
      minScrDb: radar.search.minScrDb ?? DEFAULT_MIN_SCR_DB,
    };
    const timeS = middleS ?? reading.middleS;
    const { estimates, withheld, crowded, smearedM, clipped, isSpoilt } = reading.conclude(search, notify, timeS);
    // The run through a longer capture has named these already.
    const unnamed = said.has('withheld') ? [] : withheld.filter((one) => isWithinGates(one, gates));
    for (const one of unnamed) notify(withheldNote(one));
    if (smearedM !== undefined && !said.has('smeared')) notify(smearedNote(smearedM));
    if (crowded && !said.has(CROWDED.code)) notify(CROWDED);
    const targets = (isSpoilt ? [] : selected(estimates, gates, radar.silence.fault, notify)).map((one) =>
      targetOf(one, corrector, distanceErrorM),
    );
    if (distanceErrorM !== undefined && !corrector?.range)
      notify(
        note(
          'option',
          'there is no range calibration for --distance-error to widen; `beatnote calibrate range` makes one',
        ),
      );

    return {
      sweeps: reading.sweeps,
      timeS,
      clipped,
      refusal: isSpoilt ? SPOILT : undefined,
      calibration: setup.isCalibrated ? radar.calibration?.name : undefined,
      durationS: reading.durationS,
      calibrationPoints: corrector?.calibration.points.length ?? 0,
      targets,
      picture: pictureOf(reading, targets, search),
      unixTimeS: frame.unixTimeS && frame.unixTimeS + timeS - frame.timeS,
      fitted: corrector?.range?.fitted,
    };
  }
}

function pictureOf(
  { blocks, middle }: CaptureReading,
  targets: readonly MeasuredTarget[],
  { correct, offsetM }: StillSearch,
): ReadingPicture {
  const { frame, capture } = middle;
  if (!isFmcw(capture)) return { ...frame, isMean: false };
  const isMean = !!blocks && !targets.some(isMover);
  const raw = isMean ? blocks.mean.sweep : capture;
  const sweep = correct?.(raw) ?? raw;
  return { ...frame, isMean, profile: (): ProfileCurves => fineProfileOf(sweep, new Geometry(sweep, offsetM)) };
}

/** Those that the user asked for, the strongest first. It says why, if none is left. */
function selected(
  estimates: readonly Estimate[],
  gates: SearchOptions,
  fault: string | undefined,
  notify: Notify,
): Estimate[] {
  const wanted = estimates
    .filter((one) => isWithinGates(one, gates) && isOfKind(isMover(one), gates.targets))
    .sort((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0))
    .filter(({ inClutter }, rank) => rank === 0 || !inClutter);
  if (wanted[0]?.inClutter) {
    const found = `the strongest echo, at ${wanted[0].rangeM?.toFixed(2)} m, hardly stands out of the clutter`;
    notify(
      advised(
        'warning',
        'clutter',
        `${found}, so it may be no one object`,
        'use a larger reflector',
        TAKE_A_BACKGROUND,
      ),
    );
  }
  const { maxTargets = DEFAULT_MAX_TARGETS } = gates;
  if (wanted.length > maxTargets)
    notify(
      note(
        'max-targets',
        `there are ${count(wanted.length, 'target')}, and the strongest ${maxTargets} are given; raise --max-targets to see more`,
      ),
    );
  if (wanted.length === 0) {
    const [outside] = estimates;
    const why =
      fault ?? 'nothing steady stands above the noise; aim at a wall a few metres off; `beatnote inspect` says more';
    const gated = outside && `no target: all that was found lies outside the search, such as ${describePlace(outside)}`;
    notify(
      gated
        ? advised('warning', 'no-target', gated, gateAdvice(outside, gates))
        : warning('no-target', `no target: ${why}`),
    );
  }
  return wanted.slice(0, maxTargets);
}

/** Adds what the calibration knows of its own errors. */
export function targetOf(estimate: Estimate, corrector?: Corrector, distanceErrorM?: number): MeasuredTarget {
  const { noiseSdM = 0, driftSdM = 0, rampsSdM = 0, power, inClutter, ...figures } = estimate;
  const { rangeM } = figures;
  if (rangeM === undefined) return figures;
  const error = corrector?.range?.errorAt(rangeM, distanceErrorM);
  const rangeSdM = Math.hypot(noiseSdM, driftSdM, rampsSdM);
  const rcsM2 = power && corrector?.rcsM2Of(power, rangeM);
  return {
    ...figures,
    rangeSdM,
    rangeUncertaintyM: SDS_AT_95 * Math.hypot(rangeSdM, error?.tapeSdM ?? 0, error?.pointsSdM ?? 0),
    budget: {
      noiseM: SDS_AT_95 * noiseSdM,
      driftM: SDS_AT_95 * driftSdM,
      rampsM: SDS_AT_95 * rampsSdM,
      tapeM: error && SDS_AT_95 * error.tapeSdM,
      calibrationM: error && SDS_AT_95 * error.pointsSdM,
    },
    rcsDbsm: rcsM2 ? toDb(rcsM2) : figures.rcsDbsm,
  };
}
