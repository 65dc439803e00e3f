import { basename } from 'node:path';
import { DEFAULT_DISTANCE_ERROR_M } from '../calibration/range-fit.js';
import type { RadarOptions } from '../config/options.js';
import { scaleTextOf } from '../control/scale-text.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import type { MeasuredTarget } from '../model/measured.js';
import { type Notice, note } from '../model/notice.js';
import { count, quoted, signed } from '../model/text.js';
import { describeWaveform } from '../model/waveform.js';
import { inputsOf } from '../pipeline/inputs.js';
import { takeReading, takeReadings } from '../pipeline/measure.js';
import type { FullReading } from '../pipeline/reading-taker.js';
import { stdoutDestination, writeWhole } from '../sinks/destination.js';
import type { LogPlan, LogPolicy } from '../sinks/logs/log-plan.js';
import { planLog } from '../sinks/logs/log-plan.js';
import type { LabelledReading } from '../sinks/logs/readings.js';
import { addReading, READINGS } from '../sinks/logs/readings.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { checkPlot } from '../sinks/new-file.js';
import { drawProfile } from '../sinks/plot/profile-figure.js';
import { readingJson, readingText, timedReadingText, vibrationLimitText } from '../sinks/reading-text.js';

export interface ReadingFlags {
  readonly json?: boolean;
  readonly plot?: string;
  readonly csv?: string;
  /** A file stands for `--csv` with `--append`. */
  readonly append?: string | true;
  readonly label?: string;
  readonly force?: boolean;
  readonly expect?: number;
  readonly distanceError?: number;
  readonly every?: number;
  readonly verbose?: boolean;
}

/** Takes one reading, and gives it to every output that was asked for. */
export async function showReading(source: string, options: RadarOptions, flags: ReadingFlags): Promise<void> {
  const { json, plot, label, expect, distanceError } = flags;
  const policy = { force: flags.force, append: flags.append !== undefined, inputs: await inputsOf(source, options) };
  // A table that cannot be continued is no reason to lose the reading.
  let tableFault: BeatnoteError | undefined;
  const table = await planTable(flags, policy).catch((error) => {
    if (!(error instanceof BeatnoteError && error.code === 'format')) throw error;
    tableFault = error;
    return undefined;
  });
  if (plot !== undefined) checkPlot(plot, policy);
  const messages = new Messages(flags.verbose);
  // With --expect, the tape that is meant is today's, and the calibration keeps what it was told of its own.
  const distanceErrorM = expect === undefined ? distanceError : undefined;
  const reading = await takeReading(source, {
    ...options,
    distanceErrorM,
    onNotice: (notice) => messages.print(notice),
  });
  messages.printCounts();

  const scale = scaleTextOf(reading);
  const isPlain = !json && table?.path !== '-';
  if (!isPlain && scale && reading.fitted !== 'both' && reading.targets.length > 0) printMessage('note', scale);
  const shaken = reading.targets.find(({ vibration }) => vibration);
  if (!isPlain && shaken) printMessage('note', vibrationLimitText(shaken.highestVibrationHz ?? 0));
  if (table?.path !== '-')
    await stdoutDestination().write(
      `${json ? JSON.stringify(readingJson(reading), undefined, 2) : readingText(reading, scale)}\n`,
    );
  if (table) {
    const rows = await addReading(table.path, policy, { ...reading, label, source, statedM: expect });
    if (table.path !== '-') printMessage('note', `wrote ${count(rows, 'row')} to ${table.path}`);
  }
  if (plot !== undefined) await writePlot(plot, label ?? basename(source), reading);
  if (tableFault) throw tableFault;
  if (expect !== undefined) checkExpected(expect, distanceError ?? DEFAULT_DISTANCE_ERROR_M, reading.targets);
}

/** Takes one reading after another, and writes each as soon as it is made. */
export async function showReadings(
  source: string,
  everyS: number,
  options: RadarOptions,
  flags: ReadingFlags,
): Promise<void> {
  const { json, label, distanceError: distanceErrorM } = flags;
  if (flags.plot !== undefined || flags.expect !== undefined)
    throw usageError(
      '--plot and --expect are for one reading; write a table with --csv, and give that to `beatnote report`',
    );
  const policy = { force: flags.force, append: flags.append !== undefined, inputs: await inputsOf(source, options) };
  const table = await planTable(flags, policy);
  const [messages, noted] = [new Messages(flags.verbose), new Set<string>()];
  const onNotice = (notice: Notice): void => {
    // What each interval would say again is said once.
    const key = ['reconnected', 'interval', 'withheld'].includes(notice.code) ? undefined : notice.code;
    if (notice.level === 'warning' || !key || !noted.has(key)) messages.print(notice);
    if (key) noted.add(key);
  };
  const stdout = table?.path === '-' ? undefined : stdoutDestination();
  let rows = 0;
  for await (const reading of takeReadings(source, everyS, { ...options, distanceErrorM, onNotice })) {
    const [scale, shaken] = [scaleTextOf(reading), reading.targets.find(({ vibration }) => vibration)];
    if (scale && reading.fitted !== 'both') onNotice(note('scale', scale));
    if (shaken) onNotice(note('vibration', vibrationLimitText(shaken.highestVibrationHz ?? 0)));
    const text = json ? JSON.stringify(readingJson(reading)) : timedReadingText(reading);
    if ((await stdout?.write(`${text}\n`)) === false) break;
    if (!table) continue;
    const added = await addReading(table.path, policy, { ...reading, label, source }, rows === 0);
    if (added === 0) break;
    rows += added;
  }
  messages.printCounts();
  if (table && table.path !== '-') printMessage('note', `wrote ${count(rows, 'row')} to ${table.path}`);
}

/** Refuses what cannot be done before anything is measured. */
async function planTable(flags: ReadingFlags, policy: LogPolicy): Promise<LogPlan<LabelledReading> | undefined> {
  const { csv, append, label, json, plot, expect, distanceError } = flags;
  if (!((expect ?? 1) > 0 && (distanceError ?? 1) > 0))
    throw usageError('--expect and --distance-error must be above zero, as in --expect 3m');
  if (typeof append === 'string' && csv !== undefined)
    throw usageError('--append and --csv both name a file; name it once');
  const target = typeof append === 'string' ? append : csv;
  if (target === '-' && json)
    throw usageError('--json and the table both go to standard output; name a file for the table');
  if (target !== undefined) return planLog({ table: READINGS, target }, policy);
  if (append || (label !== undefined && plot === undefined))
    throw usageError(`--${append ? 'append' : 'label'} needs a table; add --csv readings.csv`);
  return undefined;
}

async function writePlot(path: string, title: string, { picture, targets, sweeps }: FullReading): Promise<void> {
  const settings = [
    picture.waveform && describeWaveform(picture.waveform, picture.shape),
    picture.isMean ? `the mean of ${count(sweeps, 'sweep')}` : 'the middle sweep',
  ];
  await writeWhole(path, drawProfile(title, settings.filter(Boolean).join(', '), picture, targets));
  printMessage('note', `drew ${path}`);
}

function checkExpected(expectedM: number, distanceErrorM: number, targets: readonly MeasuredTarget[]): void {
  const offOf = ({ rangeM = Infinity }: MeasuredTarget): number => rangeM - expectedM;
  const [nearest] = targets.toSorted((a, b) => Math.abs(offOf(a)) - Math.abs(offOf(b)));
  if (nearest?.rangeM === undefined)
    throw new BeatnoteError(
      'signal',
      `no target has a range to compare with ${expectedM} m; put the reflector in the beam`,
    );
  const { rangeM, rangeUncertaintyM = 0 } = nearest;
  const allowedM = Math.hypot(rangeUncertaintyM, distanceErrorM);
  const found = `the target at ${quoted(rangeM, 'm', rangeUncertaintyM)} is ${signed(1000 * offOf(nearest), 1)} mm from the expected ${expectedM} m`;
  const allowed = `the ${(1000 * allowedM).toFixed(1)} mm that its uncertainty and the tape allow`;
  if (Math.abs(offOf(nearest)) > allowedM)
    throw new BeatnoteError('signal', `${found}, outside ${allowed}; check the distance, or calibrate again`);
  printMessage('note', `${found}, within ${allowed}`);
}
