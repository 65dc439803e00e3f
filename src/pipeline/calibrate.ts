import { existsSync } from 'node:fs';
import type { Calibration } from '../calibration/calibration.js';
import { CalibrationGuard, calibratable } from '../calibration/guard.js';
import { withoutPoint } from '../calibration/points.js';
import { type CalibrationStep, checkStep, describeCalibration } from '../calibration/steps.js';
import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { usageError } from '../model/errors.js';
import { note } from '../model/notice.js';
import type { Source } from '../model/source.js';
import type { Capture } from '../model/sweep.js';
import { warnOnce } from './instrument.js';
import { signalStartS } from './reading-taker.js';
import { isLive, nameOf, parseSourceName } from './source-name.js';
import { STEP_S, StepTaker } from './step-taker.js';
import { SweepReader } from './sweep-reader.js';

export interface CalibrateOptions extends RadarOptions {
  /** The path of the file to make or add to. */
  readonly calibration: string;
}

/** Measures one step and adds it to a calibration file, which it makes if need be. A failure leaves the file alone. */
export async function calibrate(source: Source, step: CalibrationStep, given: CalibrateOptions): Promise<void> {
  const { calibration: path, onNotice: notify = warnOnce() } = given;
  if (typeof path !== 'string') throw usageError('calibration must be the path of the file to make or add to');
  const { changeCalibration, readCalibration } = await import('../calibration/file.js');
  const options = await resolveOptions(given);
  checkStep(step);
  const earlier = existsSync(path) ? (await readCalibration(path)).calibration : undefined;
  const reader = await SweepReader.open(
    source,
    { ...options, reconnect: isLive(await parseSourceName(source)) ? false : undefined },
    notify,
  );
  const guard = earlier && new CalibrationGuard(path, earlier, reader.options, notify);
  const untilS = reader.live && options.durationS === undefined ? STEP_S : Infinity;
  const taker = new StepTaker(reader.options, notify);
  let first: Capture | undefined;
  for await (const capture of reader) {
    if (!first) guard?.check(calibratable(capture));
    first ??= capture;
    if (capture.timeS - signalStartS(first.timeS, 0) > untilS) break;
    taker.add(capture);
  }
  options.signal?.throwIfAborted();

  const calibration = await changeCalibration(path, (now) => {
    if (now && first && !earlier) new CalibrationGuard(path, now, reader.options, notify).check(calibratable(first));
    return taker.conclude(nameOf(source), step, now);
  });
  notify(note('calibration', `${path}: ${describeCalibration(calibration)}`));
}

/** Takes the point at that distance out of a calibration file, and gives what is left. */
export async function removePoint(path: string, distanceM: number): Promise<Calibration> {
  const { changeCalibration, readCalibration } = await import('../calibration/file.js');
  const { calibration } = await readCalibration(path);
  return changeCalibration(path, (now = calibration) => withoutPoint(now, distanceM));
}
