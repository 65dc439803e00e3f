import { existsSync } from 'node:fs';
import { CalibrationGuard, calibratable } from '../calibration/guard.js';
import { type CalibrationStep, checkStep, describeCalibration } from '../calibration/steps.js';
import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { usageError } from '../model/errors.js';
import { note } from '../model/notice.js';
import type { Source } from '../model/source.js';
import { warnOnce } from './instrument.js';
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
  const { readCalibration, writeCalibration } = await import('../calibration/file.js');
  const options = await resolveOptions(given);
  checkStep(step);
  const earlier = existsSync(path) ? (await readCalibration(path)).calibration : undefined;
  const reader = await SweepReader.open(
    source,
    { ...options, reconnect: isLive(await parseSourceName(source)) ? false : undefined },
    notify,
  );
  let guard = earlier && new CalibrationGuard(path, earlier, reader.options, notify);
  const untilS = reader.live && options.durationS === undefined ? STEP_S : Infinity;
  const taker = new StepTaker(reader.options, notify);
  for await (const capture of reader) {
    if (capture.timeS > untilS) break;
    guard?.check(calibratable(capture));
    guard = undefined;
    taker.add(capture);
  }
  options.signal?.throwIfAborted();

  const calibration = taker.conclude(nameOf(source), step, earlier);
  await writeCalibration(path, calibration);
  notify(note('calibration', `${path}: ${describeCalibration(calibration)}`));
}
