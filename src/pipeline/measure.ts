import type { Corrector } from '../calibration/corrector.js';
import type { RadarOptions, SearchOptions } from '../config/options.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { Geometry } from '../detect/fmcw/geometry.js';
import { CROWDED } from '../diagnostics/run-warnings.js';
import { gateAdvice, placeOf } from '../diagnostics/silence.js';
import { withheldNote } from '../diagnostics/withheld-log.js';
import { CaptureReading } from '../measure/capture-reading.js';
import type { Estimate } from '../measure/estimate.js';
import { fineProfileOf, type ProfileCurves } from '../measure/fine-profile.js';
import type { StillSearch } from '../measure/still-echoes.js';
import { MOVING_MPS } from '../model/detection.js';
import { BeatnoteError } from '../model/errors.js';
import type { Frame } from '../model/frame.js';
import type { MeasuredTarget, MeasureResult } from '../model/measured.js';
import { SDS_AT_95 } from '../model/measured.js';
import type { Notice, Notify } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import type { Source } from '../model/source.js';
import type { FmcwSweep } from '../model/sweep.js';
import { hasSameSettings, isFmcw } from '../model/sweep.js';
import { count } from '../model/text.js';
import { toDb } from '../model/units.js';
import { DEFAULT_MAX_TARGETS, isOfKind, isWithinGates } from '../track/selection.js';
import { Instrument, warnOnce } from './instrument.js';
import { nameOf } from './source-name.js';

const LIVE_DURATION_S = 2;

/** The options of a radar, and what a reading needs beyond them. */
export interface MeasureOptions extends RadarOptions {
  /** How far each distance of the calibration may be off, at 95%. Default: as it was stated then, or else 5 mm. */
  readonly distanceErrorM?: number;
}

/** What to draw for a reading: the mean of all its sweeps, or the one in its middle if the mean would lose a mover. */
export interface Picture extends Pick<Frame, 'waveform' | 'shape' | 'speedProfile'> {
  readonly isMean: boolean;
  profile?(): ProfileCurves;
}

/** A reading, with what the command line shows beside it. */
export interface FullReading extends MeasureResult {
  readonly picture: Picture;
  readonly unixTimeS?: number;
  /** What the range calibration has measured. */
  readonly fitted?: 'both' | 'bandwidth' | 'offset';
}

/**
 * Reads a whole file, or 2 s of a live source unless `durationS` says otherwise, and gives one answer.
 * It takes the same sources as `openRadar`.
 */
export async function measure(source: Source, options: MeasureOptions = {}): Promise<MeasureResult> {
  const { sweeps, durationS, calibrationPoints, targets } = await takeReading(source, options);
  options.signal?.throwIfAborted();
  return { sweeps, durationS, calibrationPoints, targets };
}

/** If it is aborted, it answers from the sweeps so far. */
export async function takeReading(source: Source, options: MeasureOptions): Promise<FullReading> {
  const hear = options.onNotice ?? warnOnce();
  const said = new Set<string>();
  const notify = (notice: Notice): void => {
    said.add(notice.code);
    hear(notice);
  };
  const radar = await Instrument.open(source, { ...options, onNotice: notify });
  const untilS = radar.live && radar.options.durationS === undefined ? LIVE_DURATION_S : Infinity;
  let taken: { reading: CaptureReading; frame: Frame; setup: Instrument['setup'] } | undefined;
  for await (const processed of radar.processed) {
    const { frame, capture } = processed;
    if (taken && frame.timeS > untilS) break;
    if (taken && (!hasSameSettings(taken.reading.first, capture) || taken.setup.corrector !== radar.setup.corrector)) {
      notify(
        warning(
          'retuned',
          `the sweep changes at ${frame.timeS.toFixed(2)} s, so the reading ends there; capture it again with one setting`,
        ),
      );
      break;
    }
    taken = { reading: taken?.reading ?? new CaptureReading(capture), frame, setup: radar.setup };
    taken.reading.add(processed);
  }
  if (!taken) {
    options.signal?.throwIfAborted();
    throw new BeatnoteError(
      'signal',
      `${nameOf(source)} gave no whole sweep; capture for longer, and see what \`beatnote inspect\` says`,
    );
  }

  const { reading, frame, setup } = taken;
  const { corrector, gates } = setup;
  const search = {
    correct: (sweep: FmcwSweep): FmcwSweep => corrector?.apply(sweep) ?? sweep,
    offsetM: corrector?.offsetM ?? radar.options.rangeOffsetM,
    backgroundSweeps: corrector?.calibration.background?.sweeps,
    falseAlarmRate: radar.search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE,
  };
  const { estimates, withheld, crowded } = reading.conclude(search, notify);
  // The run through a longer capture has named these already.
  const unnamed = said.has('withheld') ? [] : withheld.filter((one) => isWithinGates(one, gates));
  for (const { reason, rangeM } of unnamed) notify(withheldNote(reason, `${rangeM?.toFixed(1)} m`));
  if (crowded && !said.has(CROWDED.code)) notify(CROWDED);
  const targets = selected(estimates, gates, radar.silence.fault, notify).map((one) =>
    targetOf(one, corrector, options.distanceErrorM),
  );
  if (options.distanceErrorM !== undefined && !corrector?.range)
    notify(
      note(
        'option',
        'there is no range calibration for --distance-error to widen; `beatnote calibrate range` makes one',
      ),
    );

  return {
    sweeps: reading.sweeps,
    durationS: reading.durationS,
    calibrationPoints: corrector?.calibration.points.length ?? 0,
    targets,
    picture: pictureOf(reading, targets, search),
    unixTimeS: frame.unixTimeS && frame.unixTimeS - reading.durationS / 2,
    fitted: corrector?.range?.fitted,
  };
}

function pictureOf(
  { blocks, middle }: CaptureReading,
  targets: readonly MeasuredTarget[],
  { correct, offsetM }: StillSearch,
): Picture {
  const { frame, capture } = middle;
  if (!isFmcw(capture)) return { ...frame, isMean: false };
  const isMean = !!blocks && targets.every(({ velocityMps = 0 }) => Math.abs(velocityMps) < MOVING_MPS);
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
    .filter((one) => isWithinGates(one, gates) && isOfKind(Math.abs(one.velocityMps ?? 0) >= MOVING_MPS, gates.targets))
    .sort((a, b) => (b.snrDb ?? 0) - (a.snrDb ?? 0));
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
    const why = outside
      ? `all that was found lies outside the search, such as ${placeOf(outside)}; ${gateAdvice(outside, gates)}`
      : (fault ??
        'nothing steady stands above the noise; aim at a wall a few metres off, and see what `beatnote inspect` says');
    notify(warning('no-target', `no target: ${why}`));
  }
  return wanted.slice(0, maxTargets);
}

/** Adds what the calibration knows of its own errors. */
export function targetOf(estimate: Estimate, corrector?: Corrector, distanceErrorM?: number): MeasuredTarget {
  const { noiseSdM = 0, driftSdM = 0, rampsSdM = 0, power, ...figures } = estimate;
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
