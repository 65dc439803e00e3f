import type { Geometry } from '../detect/fmcw/geometry.js';
import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { isInBand } from '../detect/fmcw/tone.js';
import { SlowTime } from '../dsp/slow-time.js';
import { LEAST_POWER, peakOffset, SpectrumAnalyser } from '../dsp/spectrum.js';
import { mean, median } from '../dsp/statistics.js';
import { HANN_NOISE_BINS, sidelobeShare, Window } from '../dsp/window.js';
import { jointSd } from '../model/kinematics.js';
import type { FmcwSweep } from '../model/sweep.js';
import { toDb } from '../model/units.js';
import type { Estimate } from './estimate.js';

/** Under a Hann window, what stands still spills this far along the Doppler axis. */
const STILL_BINS = 2;
/** Fewer chirps leave no Doppler bins beside those for the noise. */
export const LEAST_DOPPLER_CHIRPS = 16;
/** The limbs of one body lie within this many range bins of it. */
const BODY_BINS = 2;

/**
 * The movers in one frame of evenly spaced chirps, as peaks of its range-Doppler map: an FFT along each chirp, and then
 * one across the chirps at each range. A velocity is known but for a multiple of λ / (2 × period).
 */
export function dopplerMovers(
  chirps: readonly FmcwSweep[],
  geometry: Geometry,
  middleS: number,
  falseAlarmRate: number,
): Estimate[] {
  const { length, iq, binM, couplingS, sensor } = geometry;
  const along = new SpectrumAnalyser(Window.hann(length), iq);
  const across = new SlowTime(Window.hann(chirps.length));
  const leakage = new LeakageFilter(length, iq);
  const transforms = chirps.map(({ up }) => {
    along.analyse(leakage.remove(up));
    return along.transform.slice();
  });
  const { pointsPerBin, points } = along.blank();
  const map = Array.from({ length: points / 2 }, (_, point) => {
    const { i, q } = across.gather(transforms, point).echoes;
    for (const part of [i, q]) {
      const still = mean(part);
      part.set(part.map((value) => value - still));
    }
    return across.spectrum();
  });

  const factor = -Math.log(falseAlarmRate / chirps.length / length);
  const peaks = map.flatMap((row, point) => {
    if (!isInBand(point / pointsPerBin, length, iq)) return [];
    const noise = median(row.power) / Math.LN2 + LEAST_POWER;
    return row
      .peaks((doppler, power) => Math.abs(doppler) > STILL_BINS && power > factor * noise)
      .flatMap(({ bin: doppler, power }) => {
        const [before, here, after] = [-1, 0, 1].map((step) => map[point + step]?.at(doppler) ?? 0);
        // Phase noise and interference fill one Doppler at every range, where a mover has only its own.
        const usual = median(map.map((other) => other.at(doppler))) / Math.LN2;
        if (here <= before || here < after || power < factor * usual) return [];
        return { bin: (point + peakOffset(before, here, after)) / pointsPerBin, doppler, power, noise };
      });
  });

  const [firstS, lastS] = [chirps[0].timeS, chirps[chirps.length - 1].timeS];
  const binMps = ((sensor.wavelengthM ?? 0) * (chirps.length - 1)) / (2 * (lastS - firstS) * chirps.length);
  const isPartOfStronger = ({ bin, power }: (typeof peaks)[number]): boolean =>
    peaks.some(
      (other) =>
        other.power > power &&
        (Math.abs(other.bin - bin) < BODY_BINS || power < other.power * sidelobeShare(other.bin - bin)),
    );
  return peaks
    .filter((peak) => !isPartOfStronger(peak))
    .map(({ bin, doppler, power, noise }) => {
      const velocityMps = doppler * binMps;
      // The second term allows for the interpolation between the points of the map.
      const sdBins = jointSd(Math.sqrt(noise / power) / 2, 0.02);
      return {
        rangeM: geometry.rangeOf(bin) + velocityMps * (middleS - (firstS + lastS) / 2 - couplingS),
        noiseSdM: sdBins * binM,
        velocityMps,
        velocitySdMps: sdBins * binMps,
        snrDb: toDb((HANN_NOISE_BINS ** 2 * power) / (noise * chirps.length)),
      };
    });
}
