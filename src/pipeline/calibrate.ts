import { existsSync } from 'node:fs';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import type { Sweep } from '../model/sweep.js';
import { count } from '../model/text.js';
import { formatSi, toDb } from '../model/units.js';
import { sphereRcsM2 } from '../physics/cross-section.js';
import { coveredAt } from '../calibration/nonlinearity.js';
import { type Calibration, rangeCorrectionOf } from '../calibration/calibration.js';
import { Corrector } from '../calibration/corrector.js';
import { measureRangePoint } from '../calibration/range-point.js';
import { measureSpherePoint } from '../calibration/sphere-point.js';
import { SweepMean } from '../calibration/sweep-mean.js';
import { type RadarOptions, resolveOptions } from '../config/resolve.js';
import { Processor } from './processor.js';
import { SweepReader } from './sweep-reader.js';
import { readCalibration, writeCalibration } from '../calibration/file.js';
import { CalibrationGuard, calibratable, setupOf } from '../calibration/guard.js';

const LIVE_DURATION_S = 3;
const LEAST_SWEEPS = 8;
const MOST_RADIUS_M = 3;
/** A reflector within this of an earlier distance replaces it. */
const SAME_DISTANCE_M = 0.01;
/** The points must agree on a bandwidth within this factor of the stated one. */
const MOST_SCALE = 2.5;

export type CalibrationStep =
  | { readonly kind: 'background' }
  | { readonly kind: 'range'; readonly distanceM: number }
  | { readonly kind: 'rcs'; readonly radiusM: number; readonly distanceM?: number };

interface Capture {
  readonly mean: SweepMean;
  readonly last: Sweep;
}

/** Measures one step and adds it to a calibration file, which it makes if need be. A failure leaves the file alone. */
export async function calibrate(
  step: CalibrationStep,
  source: string,
  path: string,
  given: RadarOptions,
  notify: Notify,
): Promise<void> {
  const options = await resolveOptions(given);
  if (step.kind === 'rcs' && !(step.radiusM > 0 && step.radiusM < MOST_RADIUS_M)) {
    throw new BeatnoteError('usage', `a sphere of ${step.radiusM} m radius is impossible; check the unit, as in 10cm`);
  }
  const earlier = existsSync(path) ? (await readCalibration(path)).calibration : undefined;
  const reader = await SweepReader.open(source, { ...options, reconnect: false }, notify);
  const guard = earlier && new CalibrationGuard(path, earlier, reader.options, notify);
  const captured = await capture(source, reader, notify, (first) => guard?.check(first));
  const base = earlier ?? { setup: setupOf(captured.mean.sweep, reader.options), points: [] };

  let calibration: Calibration;
  if (step.kind === 'background') calibration = { ...base, background: captured.mean.background };
  else if (step.kind === 'range') calibration = withPoint(base, captured, step.distanceM);
  else calibration = withSphere(base, captured, step, notify);
  await writeCalibration(path, calibration);
  notify(note('calibration', `${path}: ${describe(calibration)}`));
}

async function capture(
  source: string,
  reader: SweepReader,
  notify: Notify,
  check: (first: Sweep) => void,
): Promise<Capture> {
  const { options } = reader;
  const untilS = reader.live && options.durationS === undefined ? LIVE_DURATION_S : Infinity;
  const processor = new Processor({ targets: 'moving' }, notify);
  let captured: Capture | undefined;
  for await (const taken of reader) {
    const sweep = calibratable(taken);
    if (sweep.timeS > untilS) break;
    if (!captured) check(sweep);
    captured = { mean: captured?.mean ?? new SweepMean(sweep), last: sweep };
    captured.mean.add(sweep);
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
  if (captured && captured.mean.sweeps >= LEAST_SWEEPS) return captured;
  const found = count(captured?.mean.sweeps ?? 0, 'sweep');
  throw new BeatnoteError(
    'signal',
    `${source} gave ${found}, and a calibration needs ${LEAST_SWEEPS}; capture for longer`,
  );
}

function withPoint(base: Calibration, { mean, last }: Capture, distanceM: number): Calibration {
  const withoutBackground = (sweep: Sweep): Sweep => new Corrector({ ...base, points: [] }, sweep).apply(sweep);
  const point = measureRangePoint(withoutBackground(mean.sweep), withoutBackground(last), distanceM);
  const others = base.points.filter((other) => Math.abs(other.distanceM - distanceM) > SAME_DISTANCE_M);
  const calibration = { ...base, points: [...others, point] };
  const scale = (rangeCorrectionOf(calibration)?.bandwidthHz ?? 0) / base.setup.bandwidthHz;
  if (scale > 1 / MOST_SCALE && scale < MOST_SCALE) return calibration;
  const earlier = others.map((other) => `${other.distanceM} m`).join(' and ');
  throw new BeatnoteError('signal', `the echo at ${distanceM} m does not fit those at ${earlier}; check the distances`);
}

function withSphere(
  base: Calibration,
  { mean, last }: Capture,
  { radiusM, distanceM }: CalibrationStep & { kind: 'rcs' },
  notify: Notify,
): Calibration {
  const { cycles, power, rangeM } = measureSpherePoint(base, { mean: mean.sweep, single: last }, radiusM, distanceM);
  const rcsDbsm = toDb(sphereRcsM2(last.waveform.carrierHz, radiusM));
  notify(note('sphere', `the echo at ${rangeM.toFixed(2)} m is taken for the sphere, of ${rcsDbsm.toFixed(1)} dBsm`));
  const others = (base.spheres ?? []).filter((other) => Math.abs(other.cycles - cycles) > 1);
  return { ...base, spheres: [...others, { radiusM, cycles, power }] };
}

function describe(calibration: Calibration): string {
  const { background, setup } = calibration;
  const parts = background ? [`background from ${count(background.sweeps, 'sweep')}`] : [];
  const range = rangeCorrectionOf(calibration);
  if (range) {
    const bow = range.bend && 100 * Math.abs(coveredAt(range.bend.up, 0.5) - 0.5);
    parts.push(
      `bandwidth ${formatSi(range.bandwidthHz, 'Hz', 5)} (stated ${formatSi(setup.bandwidthHz, 'Hz')})`,
      bow === undefined ? 'bend unknown until a farther distance' : `ramp bowed by ${bow.toFixed(2)}% of its sweep`,
      range.offsetM === undefined
        ? 'offset unknown until a second distance, well apart'
        : `offset ${range.offsetM.toFixed(3)} m`,
    );
  }
  if (calibration.spheres?.length) parts.push(`cross sections from ${count(calibration.spheres.length, 'sphere')}`);
  return parts.join(', ');
}
