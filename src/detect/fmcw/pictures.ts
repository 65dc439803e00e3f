import { cubeRoot, NoiseFloor } from '../../dsp/noise-floor.js';
import type { Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER, SpectrumAnalyser, squared } from '../../dsp/spectrum.js';
import { wrapAngle } from '../../dsp/statistics.js';
import { POINT_EXTENT_BINS, Window } from '../../dsp/window.js';
import type { RangeProfile, RangeVelocityMap } from '../../model/frame.js';
import type { Measurement, Prediction } from '../../model/measurement.js';
import type { Signal } from '../../model/signal.js';
import { subtract } from '../../model/signal.js';
import { toDb } from '../../model/units.js';
import type { Geometry } from './geometry.js';
import { LeakageFilter } from './leakage.js';
import { binOnPath } from './paths/path-search.js';
import type { Row } from './paths/waterfall.js';

// These are worked out on demand, from values that never change, so a frame gives the same answer whenever it is asked.

/** What one sweep's range profile is made from. */
export interface ProfileSource {
  readonly geometry: Geometry;
  /** The samples of each ramp. */
  readonly signals: readonly Signal[];
  /** What to subtract from them, to show only what moves. */
  readonly scene?: readonly Signal[];
  /** The noise of each ramp. The first sweeps come before it is known. */
  readonly floors?: readonly Spectrum[];
  readonly falseAlarmRate: number;
  readonly measurements: readonly Measurement[];
}

export interface MapSource {
  readonly geometry: Geometry;
  readonly rows: readonly Row[];
  readonly speedsMps: readonly number[];
  readonly followed: readonly Prediction[];
}

/** A peak has sunk under any noise by here, which is 170 dB down. */
const LEAST_EXPONENT = -40;

/** Kept for the next picture, which usually has the same length. */
let tools:
  | { readonly geometry: Geometry; readonly analyser: SpectrumAnalyser; readonly leakage: LeakageFilter }
  | undefined;

/** Without the offset and the leakage, which would hide what is near. */
function spectrumOf(signal: Signal, geometry: Geometry): Spectrum {
  const { length, iq } = geometry;
  if (tools?.geometry.length !== length || tools.geometry.iq !== iq) {
    tools = {
      geometry,
      analyser: new SpectrumAnalyser(Window.hann(length), iq),
      leakage: new LeakageFilter(length, iq),
    };
  }
  return tools.analyser.analyse(tools.leakage.remove(signal));
}

/** Two points to the range resolution, out to the Nyquist frequency. */
export function rangeProfileOf({
  geometry,
  signals,
  scene,
  floors,
  falseAlarmRate,
  measurements,
}: ProfileSource): RangeProfile {
  const { length, iq, binM, binHz, offsetM, sensor } = geometry;
  const stepM = sensor.resolution.rangeM / 2;
  const points = Math.max(1, Math.round(geometry.rangeOf(length / 2) / stepM));
  const spectra = signals.map((signal, ramp) => spectrumOf(scene ? subtract(signal, scene[ramp]) : signal, geometry));
  const noises = floors ?? spectra.map((spectrum) => new NoiseFloor().estimate(spectrum, 1, 0));
  const [upDb, downDb] = spectra.map((spectrum) => {
    const levelsDb = new Float32Array(points);
    for (let k = 0; k < points; k++) levelsDb[k] = toDb(spectrum.at((k * stepM + offsetM) / binM) + LEAST_POWER);
    return levelsDb;
  });
  const rangeAt = (hz: number): number => geometry.rangeOf((iq ? hz : Math.abs(hz)) / binHz);
  return {
    stepM,
    upDb,
    downDb,
    thresholdDb: (rangeM, ramp): number =>
      toDb(-Math.log(falseAlarmRate) * noises[ramp === 'up' ? 0 : noises.length - 1].at((rangeM + offsetM) / binM)),
    peaks: measurements.map(({ upHz = 0, downHz }) => ({
      upM: rangeAt(upHz),
      downM: downHz === undefined ? undefined : rangeAt(-downHz),
    })),
  };
}

/**
 * The range-Doppler map of the latest frame of chirps, or else the mean power along each path through the waterfall.
 * The points that are being followed were fitted and taken out before either, so each is put back as one clean peak.
 */
export function rangeVelocityMapOf(
  { rows, speedsMps, followed, geometry }: MapSource,
  maxRangeM = Infinity,
): RangeVelocityMap {
  const { length, binM, offsetM, sensor } = geometry;
  const points = Math.min(length, Math.ceil((2 * (maxRangeM + offsetM)) / binM) + 1);
  const floor = rows.at(0)?.ramps[0].floor;
  /** It overwrites `snrs`. `binsOff` says how far a velocity lies from that of the row. */
  const rowOf = (snrs: Float64Array, binsOff: (velocityMps: number) => number): Float32Array => {
    for (const { rangeM, velocityMps, power } of followed) {
      const off = binsOff(velocityMps);
      for (let k = 0; k < points; k++) {
        const exponent = (-0.5 * squared((rangeM + offsetM) / binM - k / 2, off)) / POINT_EXTENT_BINS ** 2;
        if (exponent > LEAST_EXPONENT) snrs[k] += (power / (floor?.at(k / 2) ?? Infinity)) * Math.exp(exponent);
      }
    }
    const levelsDb = new Float32Array(points);
    for (let k = 0; k < points; k++) levelsDb[k] = toDb(snrs[k] + LEAST_POWER);
    return levelsDb;
  };
  const axis = { firstM: -offsetM, stepM: binM / 2 };
  const doppler = rows.at(0)?.doppler;
  if (doppler && floor) {
    const dopplers = Array.from({ length: doppler.size }, (_, k) => k - doppler.size / 2);
    const stepMps = (sensor.wavelengthM ?? 0) / (2 * doppler.periodS * doppler.size);
    const rowsDb = dopplers.map((k) =>
      rowOf(
        new Float64Array(points).map(
          (_, n) => doppler.powerAt(Math.round((n / 2) * floor.pointsPerBin), k) / floor.at(n / 2),
        ),
        (mps) => (wrapAngle((2 * Math.PI * (mps / stepMps - k)) / doppler.size) * doppler.size) / (2 * Math.PI),
      ),
    );
    return { ...axis, velocitiesMps: dopplers.map((k) => k * stepMps), rowsDb };
  }
  const powersAt = meanPowersAlongPaths(rows, points, geometry);
  const rowsDb = speedsMps.map((velocityMps, row) => {
    const stepMps = Math.abs((speedsMps[row + 1] ?? speedsMps[row - 1]) - velocityMps);
    return rowOf(powersAt(velocityMps), (mps) => (mps - velocityMps) / stepMps);
  });
  return { ...axis, velocitiesMps: speedsMps, rowsDb };
}

/**
 * For any velocity, the mean power over the noise along the paths that end at each half bin. A mean of cube roots keeps
 * one loud crossing from lighting up the whole of a path.
 */
function meanPowersAlongPaths(
  rows: readonly Row[],
  points: number,
  geometry: Geometry,
): (velocityMps: number) => Float64Array {
  if (rows.length === 0) return () => new Float64Array(points).fill(1);
  const strips = rows.flatMap(({ timeS, ramps }) =>
    ramps.map(({ snr }, ramp) => {
      const roots = snr.blank();
      for (let k = 0; k < snr.power.length; k++) roots.power[k] = cubeRoot(snr.power[k]);
      return { roots, ramp, ageS: rows[0].timeS - timeS };
    }),
  );
  return (velocityMps) => {
    const sums = new Float64Array(points);
    for (const { roots, ramp, ageS } of strips) {
      const firstBin = binOnPath({ rangeM: geometry.rangeOf(0), velocityMps }, ageS, ramp, geometry);
      addAlong(sums, roots, firstBin);
    }
    for (let k = 0; k < points; k++) {
      const mean = sums[k] / strips.length;
      sums[k] = mean * mean * mean;
    }
    return sums;
  };
}

/** Adds `spectrum.at(firstBin + k / 2)` to each sum, which is most of the work of a map. */
function addAlong(sums: Float64Array, { power, points, pointsPerBin }: Spectrum, firstBin: number): void {
  const step = pointsPerBin / 2;
  // Whole turns of the spectrum keep the place positive, so that cutting off its fraction rounds it down.
  const first = (((firstBin * pointsPerBin + 0.5) % points) + points) % points;
  const mask = points - 1;
  for (let k = 0; k < sums.length; k++) {
    const point = (first + k * step) & mask;
    sums[k] += power[point < power.length ? point : points - point];
  }
}
