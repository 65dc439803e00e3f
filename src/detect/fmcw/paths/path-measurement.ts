import { mean } from '../../../dsp/statistics.js';
import { HANN_NOISE_BINS } from '../../../dsp/window.js';
import type { AliasedVelocity, ExtendedMeasurement } from '../../../model/measurement.js';
import type { Geometry } from '../geometry.js';
import { UNMEASURED_SD_BINS } from '../geometry.js';
import type { Centroid } from './centroid.js';
import { centroidNear } from './centroid.js';
import { MOST_SCORE, scoreAlong } from './path-search.js';
import type { DopplerMap } from './range-doppler.js';
import { DRAGGING_SHARE, overlaps, type RangeGate } from './range-gate.js';
import type { RampRow, Row } from './waterfall.js';

/** One echo is about as strong on both ramps. A rise by this factor on one alone is another target, which has no track yet. */
const INTRUDER_RISE = 8;

/** Measures a target in one row, where `own` says that it should be. The range is given for `ageS` later. */
export function centroidOf(
  own: RangeGate,
  { ramps, sweeps, doppler }: Row,
  movers: readonly RangeGate[],
  ageS: number,
  geometry: Geometry,
): ExtendedMeasurement {
  const found = ramps.map(({ snr, background }, ramp) => {
    const bin = geometry.binOf(own, ramp);
    const centroid = centroidNear(snr, sweeps, bin, own.extentBins);
    return { bin, centroid, power: centroid.snr * background.at(bin) };
  });
  const weakest = Math.min(...found.map(({ power }) => power));
  const mostPower = own.moving ? INTRUDER_RISE * Math.max(own.power, weakest) : Infinity;
  const power = mean(found.map((one) => (one.power > mostPower ? weakest : one.power)));
  const beats = found.map(({ bin, centroid, power }, ramp): Centroid => {
    const isShared =
      power > mostPower ||
      movers.some(
        (other) =>
          other.key !== own.key && other.power > DRAGGING_SHARE * own.power && overlaps(own, other, ramp, geometry),
      );
    return isShared || geometry.isBlind(own, ramp)
      ? { bin, sdBins: UNMEASURED_SD_BINS, status: 'blind', snr: centroid.snr }
      : centroid;
  });
  const clear = beats.filter(({ status }) => status === 'clear').length;
  const echo = geometry.echoOf(beats, power || own.power, mean(beats.map(({ snr }) => snr)) * HANN_NOISE_BINS || 1);
  return Object.assign(echo, {
    kind: 'extended',
    status: clear === beats.length ? 'clear' : clear > 0 ? 'blind' : 'masked',
    rangeM: echo.rangeM + own.rangeRateMps * ageS,
    extentM: own.extentBins * geometry.binM,
    contrast: own.contrast ?? 1,
    trackKey: own.key,
    earlier: [],
    aliased: doppler && clear > 0 ? aliasedVelocity(doppler, ramps[0], beats[0].bin, geometry) : undefined,
  } as const);
}

/** Says only that a target cannot be seen for now. */
export function maskedOf(own: RangeGate, geometry: Geometry): ExtendedMeasurement {
  const beats = Array.from({ length: geometry.ramps }, (_, ramp) => ({
    bin: geometry.binOf(own, ramp),
    sdBins: UNMEASURED_SD_BINS,
  }));
  const extentM = own.extentBins * geometry.binM;
  return {
    ...geometry.echoOf(beats, own.power, 1),
    kind: 'extended',
    status: 'masked',
    extentM,
    contrast: 1,
    trackKey: own.key,
    earlier: [],
  };
}

/** The first measurement of a new path, with those of the rows in which it was found. */
export function seedOf(
  own: RangeGate,
  rows: readonly Row[],
  movers: readonly RangeGate[],
  ageS: number,
  geometry: Geometry,
): ExtendedMeasurement | undefined {
  const latest = centroidOf(own, rows[0], movers, ageS, geometry);
  if (latest.status === 'masked') return undefined;
  const earlier = rows.slice(1, own.rows).flatMap((row) => {
    const asThen = (one: RangeGate): RangeGate => ({
      ...one,
      rangeM: one.rangeM - one.rangeRateMps * (rows[0].timeS - row.timeS),
    });
    const then = asThen(own);
    // The path was chosen for fitting these rows, so one counts towards a track only if it stands out by itself.
    if (scoreAlong(then, [row], 1, geometry) < MOST_SCORE) return [];
    return [{ timeS: row.timeS, measurement: centroidOf(then, row, movers.map(asThen), 0, geometry) }];
  });
  // The whole path knows its place and its speed better than one row does.
  const isSawtooth = geometry.ramps === 1;
  const kinematics = geometry.kinematicsOf(
    rows[0].ramps.map((_, ramp) => ({ bin: geometry.binOf(own, ramp), sdBins: own.extentBins / 2 })),
  );
  return {
    ...latest,
    ...kinematics,
    rangeM: kinematics.rangeM + own.rangeRateMps * ageS,
    velocityMps: own.velocityMps,
    velocitySdMps: isSawtooth
      ? (own.extentBins * geometry.binM * 4) / (rows[0].timeS - rows[own.rows - 1].timeS)
      : kinematics.velocitySdMps,
    status: 'clear',
    earlier: earlier.filter(({ measurement }) => measurement.status === 'clear').reverse(),
  };
}

function aliasedVelocity(
  doppler: DopplerMap,
  { floor }: RampRow,
  bin: number,
  { sensor }: Geometry,
): AliasedVelocity | undefined {
  const point = Math.round(bin * floor.pointsPerBin);
  if (point < 0 || point >= floor.power.length) return undefined;
  const { cycles, power } = doppler.peakAt(point);
  const intervalMps = (sensor.wavelengthM ?? 0) / (2 * doppler.periodS);
  // Noise alone seldom reaches twice its usual highest point.
  if (power < 2 * Math.log(2 * doppler.chirps) * floor.point(point)) return undefined;
  return { mps: cycles * intervalMps, sdMps: intervalMps / doppler.chirps / 2, intervalMps };
}
