import { existsSync } from 'node:fs';
import { CalibrationGuard, calibratable, setupOf } from '../calibration/guard.js';
import type { Averaged, CalibrationStep } from '../calibration/steps.js';
import { checkStep, describeCalibration, withStep } from '../calibration/steps.js';
import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { SweepBlocks } from '../measure/sweep-blocks.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Source } from '../model/source.js';
import type { FmcwSweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import { warnOnce } from './instrument.js';
import { Processor } from './processor.js';
import { isLive, nameOf, parseSourceName } from './source-name.js';
import { SweepReader } from './sweep-reader.js';

const LIVE_DURATION_S = 3;
const LEAST_SWEEPS = 8;

export interface CalibrateOptions extends RadarOptions {
  /** The path of the file to make or add to. */
  readonly calibration: string;
}

/** Measures one step and adds it to a calibration file, which it makes if need be. A failure leaves the file alone. */
export async function calibrate(source: Source, step: CalibrationStep, given: CalibrateOptions): Promise<void> {
  const { calibration: path, onNotice: notify = warnOnce() } = given;
  if (typeof path !== 'string')
    throw new BeatnoteError('usage', 'calibration must be the path of the file to make or add to');
  const { readCalibration, writeCalibration } = await import('../calibration/file.js');
  const options = await resolveOptions(given);
  checkStep(step);
  const earlier = existsSync(path) ? (await readCalibration(path)).calibration : undefined;
  const reader = await SweepReader.open(
    source,
    { ...options, reconnect: isLive(await parseSourceName(source)) ? false : undefined },
    notify,
  );
  const guard = earlier && new CalibrationGuard(path, earlier, reader.options, notify);
  const captured = await capture(nameOf(source), reader, notify, (first) => guard?.check(first));
  const saved = earlier ?? { setup: setupOf(captured.blocks.mean.sweep, reader.options), points: [] };
  const base = { ...saved, statedOffsetM: reader.options.rangeOffsetM ?? earlier?.statedOffsetM };

  const calibration = withStep(base, step, captured, notify);
  await writeCalibration(path, calibration);
  notify(note('calibration', `${path}: ${describeCalibration(calibration)}`));
}

async function capture(
  source: string,
  reader: SweepReader,
  notify: Notify,
  check: (first: FmcwSweep) => void,
): Promise<Averaged> {
  const { options } = reader;
  const untilS = reader.live && options.durationS === undefined ? LIVE_DURATION_S : Infinity;
  const processor = new Processor({ targets: 'moving', rangeOffsetM: options.rangeOffsetM }, (notice) => {
    // Its notes are about tracks, which a calibration does not show.
    if (notice.level === 'warning') notify(notice);
  });
  let captured: Averaged | undefined;
  for await (const taken of reader) {
    const sweep = calibratable(taken);
    if (sweep.timeS > untilS) break;
    if (!captured) check(sweep);
    captured = { blocks: captured?.blocks ?? new SweepBlocks(sweep), last: sweep };
    captured.blocks.add(sweep);
    const [mover] = processor.process(sweep).tracks;
    if (mover)
      notify(
        warning(
          'movement',
          `something moves at ${mover.rangeM?.toFixed(1)} m; keep the scene still, and repeat this step`,
        ),
      );
  }
  options.signal?.throwIfAborted();
  if (captured && captured.blocks.sweeps >= LEAST_SWEEPS) return captured;
  const found = count(captured?.blocks.sweeps ?? 0, 'sweep');
  throw new BeatnoteError(
    'signal',
    `${source} gave ${found}, and a calibration needs ${LEAST_SWEEPS}; capture for longer`,
  );
}
