import { existsSync } from 'node:fs';
import { copyFile, readlink, realpath, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { z } from 'zod';
import { parseJson } from '../config/json.js';
import { oneOf, table } from '../config/keys.js';
import { inTurn, makeFolderOf } from '../config/lock.js';
import { alwaysAdvances, NONLINEARITY_TERMS } from '../dsp/nonlinearity.js';
import { BeatnoteError, fileError, systemCodeOf } from '../model/errors.js';
import type { Signal } from '../model/signal.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../model/sweep.js';
import { Input } from '../sources/files/input.js';
import type { Calibration } from './calibration.js';
import { rangeCorrectionOf } from './range-fit.js';

const FORMAT = 'beatnote-calibration';
/** Version 1 had no spheres, version 2 no uncertainties, and version 3 one antenna. */
const VERSION = 4;
/** Four times a background of the longest ramps. */
const MAX_BYTES = 16 * 2 ** 20;

const positive = z.number().positive();
const samples = z.array(z.number()).min(MIN_RAMP_SAMPLES).max(MAX_RAMP_SAMPLES);
const signal = table({ i: samples, q: samples.optional() });
const bend = z.array(z.number()).max(NONLINEARITY_TERMS).refine(alwaysAdvances, 'turns the ramp back');

/**
 * The file's own shape. Samples and powers are at full scale 1.
 *
 * - `range` has, for each reflector, the `cycles` of its beat in one ramp, and the `bend` of each ramp as the terms of
 *   dsp/nonlinearity.ts. `beat_cycles` is from before straightening. Versions 1 and 2 lack `quality`: their distances count as good to
 *   5 mm, one of them corrects only the bandwidth, and two that are less than twice the resolution apart give no offset.
 * - `rcs` has the `cycles` and the `power` of each sphere's echo.
 * - `background` is the mean of `sweeps` sweeps, centred in a ramp of `ramp_samples`. `others` has the same for each further antenna.
 * - `antenna_phases_rad` is what each antenna adds to the phase of every echo.
 */
const fileSchema = table({
  format: z.literal(FORMAT, 'this is no beatnote calibration'),
  version: z.literal([1, 2, 3, VERSION], `this beatnote reads up to version ${VERSION}, so it may need an update`),
  settings: table({
    carrier_hz: positive,
    bandwidth_hz: positive,
    ramp_s: positive,
    sample_rate_hz: positive,
    sawtooth: z.boolean().default(false),
    channels: oneOf(['iq', 'real']),
    swap_iq: z.boolean(),
    up_when: oneOf(['high', 'low']),
  }),
  range_offset_m: z.number().nonnegative().optional(),
  range: z.array(
    table({
      distance_m: positive,
      cycles: positive,
      bend: table({ up: bend, down: bend }).optional(),
      quality: table({
        beat_cycles: positive,
        cycles_sd: z.number().nonnegative(),
        distance_error_m: positive,
      }).optional(),
    }),
  ),
  rcs: z.array(table({ radius_m: positive, cycles: positive, power: positive })).default([]),
  background: table({
    sweeps: z.int().positive(),
    ramp_samples: positive,
    up: signal,
    down: signal,
    others: z.array(table({ up: signal, down: signal })).optional(),
  }).optional(),
  antenna_phases_rad: z.array(z.number()).min(2).optional(),
}).refine(({ settings, background }) => {
  if (!background) return true;
  const channels = [background, ...(background.others ?? [])]
    .flatMap(({ up, down }) => [up, down])
    .flatMap(({ i, q }) => (q ? [i, q] : [i]));
  const count = (settings.channels === 'iq' ? 4 : 2) * (1 + (background.others?.length ?? 0));
  return channels.length === count && channels.every(({ length }) => length === channels[0].length);
}, "the background's samples do not match its settings");

type CalibrationFile = z.infer<typeof fileSchema>;

export interface LoadedCalibration {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly calibration: Calibration;
}

export async function readCalibration(path: string): Promise<LoadedCalibration> {
  return parseCalibration(await (await Input.open(path)).whole(MAX_BYTES), path);
}

export function parseCalibration(bytes: Uint8Array, path: string): LoadedCalibration {
  const refuse = (why: string): BeatnoteError =>
    new BeatnoteError('format', `${path}: ${why}; name another file, or make it anew with \`beatnote calibrate\``);
  const calibration = calibrationOf(parseJson(bytes, fileSchema, refuse));
  if (!((rangeCorrectionOf(calibration)?.bandwidthHz ?? 1) > 0)) throw refuse('its distances contradict each other');
  return { name: path, bytes, calibration };
}

/** Replaces the file in one step, so that a failure leaves the old one whole. */
export async function writeCalibration(path: string, calibration: Calibration): Promise<void> {
  // Lists of numbers go on one line each, which keeps the settings in sight.
  const text = JSON.stringify(fileOf(calibration), undefined, 2).replace(/\[[-+\d.e,\s]+\]/g, (list) =>
    list.replace(/\s+/g, ''),
  );
  // Renaming over a link would replace the link, and leave its file as it was.
  const real = await targetOf(path);
  const draft = `${real}.${process.pid}.tmp`;
  try {
    makeFolderOf(real);
    await writeFile(draft, `${text}\n`);
    await replace(real, draft);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError('write', path, error);
  }
}

/** Changes a calibration file as it is now, which another command may have added to meanwhile. */
export async function changeCalibration(
  path: string,
  change: (earlier?: Calibration) => Calibration,
): Promise<Calibration> {
  return inTurn(await targetOf(path), async () => {
    const calibration = change(existsSync(path) ? (await readCalibration(path)).calibration : undefined);
    await writeCalibration(path, calibration);
    return calibration;
  });
}

/** The file that a path names, also where a link's file has yet to be made. */
async function targetOf(path: string): Promise<string> {
  return realpath(path).catch(async () => resolve(dirname(path), await readlink(path).catch(() => basename(path))));
}

/** Windows refuses to rename over a file that an editor or a virus scanner has open, but lets it be written. */
async function replace(path: string, draft: string): Promise<void> {
  try {
    await rename(draft, path);
  } catch (error) {
    if (!['EPERM', 'EBUSY'].includes(systemCodeOf(error) ?? '')) throw error;
    await copyFile(draft, path);
    await rm(draft);
  }
}

function calibrationOf({
  settings,
  range_offset_m,
  range,
  rcs,
  background,
  antenna_phases_rad,
}: CalibrationFile): Calibration {
  const signalOf = ({ i, q }: z.infer<typeof signal>): Signal => ({
    i: Float64Array.from(i),
    q: q && Float64Array.from(q),
  });
  const rampsOf = <T>({ up, down }: { up: T; down: T }): T[] => (settings.sawtooth ? [up] : [up, down]);
  return {
    setup: {
      carrierHz: settings.carrier_hz,
      bandwidthHz: settings.bandwidth_hz,
      rampS: settings.ramp_s,
      sampleRateHz: settings.sample_rate_hz,
      sawtooth: settings.sawtooth,
      iq: settings.channels === 'iq',
      swapIq: settings.swap_iq,
      upWhenHigh: settings.up_when === 'high',
    },
    spheres: rcs.map(({ radius_m, cycles, power }) => ({ radiusM: radius_m, cycles, power })),
    antennaPhasesRad: antenna_phases_rad,
    statedOffsetM: range_offset_m,
    points: range.map(({ distance_m, cycles, bend, quality }) => ({
      distanceM: distance_m,
      cycles,
      nonlinearity: bend && rampsOf(bend),
      quality: quality && {
        beatCycles: quality.beat_cycles,
        cyclesSd: quality.cycles_sd,
        distanceErrorM: quality.distance_error_m,
      },
    })),
    background: background && {
      sweeps: background.sweeps,
      rampSamples: background.ramp_samples,
      ramps: rampsOf(background).map(signalOf),
      others: background.others?.map((one) => rampsOf(one).map(signalOf)),
    },
  };
}

/** The format always has both ramps. A sawtooth's `down` is there only to fill its place, and is never read. */
function upAndDown<T>([up, down = up]: readonly T[]): { up: T; down: T } {
  return { up, down };
}

function fileOf({
  setup,
  points,
  spheres = [],
  background,
  statedOffsetM,
  antennaPhasesRad,
}: Calibration): CalibrationFile {
  const rounded = (values: Iterable<number>): number[] => Array.from(values, (value) => Number(value.toPrecision(8)));
  const stored = (ramps: readonly Signal[]): Record<'up' | 'down', z.infer<typeof signal>> =>
    upAndDown(ramps.map(({ i, q }) => ({ i: rounded(i), q: q && rounded(q) })));
  return {
    format: FORMAT,
    version: VERSION,
    settings: {
      carrier_hz: setup.carrierHz,
      bandwidth_hz: setup.bandwidthHz,
      ramp_s: setup.rampS,
      sample_rate_hz: setup.sampleRateHz,
      sawtooth: setup.sawtooth,
      channels: setup.iq ? 'iq' : 'real',
      swap_iq: setup.swapIq,
      up_when: setup.upWhenHigh ? 'high' : 'low',
    },
    rcs: spheres.map(({ radiusM, cycles, power }) => ({ radius_m: radiusM, cycles, power })),
    antenna_phases_rad: antennaPhasesRad && rounded(antennaPhasesRad),
    range_offset_m: statedOffsetM,
    range: points.map(({ distanceM, cycles, nonlinearity, quality }) => ({
      distance_m: distanceM,
      cycles,
      bend: nonlinearity && upAndDown(nonlinearity.map(rounded)),
      quality: quality && {
        beat_cycles: quality.beatCycles,
        cycles_sd: quality.cyclesSd,
        distance_error_m: quality.distanceErrorM,
      },
    })),
    background: background && {
      sweeps: background.sweeps,
      ramp_samples: background.rampSamples,
      ...stored(background.ramps),
      others: background.others?.map(stored),
    },
  };
}
