import { NoiseFloor } from '../../dsp/noise-floor.js';
import type { Spectrum } from '../../dsp/spectrum.js';
import { LEAST_POWER, SpectrumAnalyser } from '../../dsp/spectrum.js';
import { mean } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import type { Measurement } from '../../model/detection.js';
import type { RangeProfile, RangeVelocityMap } from '../../model/frame.js';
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
  const [upDb, downDb] = spectra.map((spectrum) =>
    new Float32Array(points).map((_, k) => toDb(spectrum.at((k * stepM + offsetM) / binM) + LEAST_POWER)),
  );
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

/** The range-Doppler map of the latest frame of chirps, or else the mean power along each path through the waterfall. */
export function rangeVelocityMapOf(
  rows: readonly Row[],
  speedsMps: readonly number[],
  geometry: Geometry,
  maxRangeM = Infinity,
): RangeVelocityMap {
  const { length, binM, offsetM, sensor } = geometry;
  const points = Math.min(length, Math.ceil((2 * (maxRangeM + offsetM)) / binM) + 1);
  const rowOf = (snrAt: (bin: number) => number): Float32Array =>
    new Float32Array(points).map((_, k) => toDb(snrAt(k / 2) + LEAST_POWER));
  const axis = { firstM: -offsetM, stepM: binM / 2 };
  const doppler = rows.at(0)?.doppler;
  if (doppler) {
    const { floor } = rows[0].ramps[0];
    const dopplers = Array.from({ length: doppler.size }, (_, k) => k - doppler.size / 2);
    const stepMps = (sensor.wavelengthM ?? 0) / (2 * doppler.periodS * doppler.size);
    const rowsDb = dopplers.map((k) =>
      rowOf((bin) => doppler.powerAt(Math.round(bin * floor.pointsPerBin), k) / floor.at(bin)),
    );
    return { ...axis, velocitiesMps: dopplers.map((k) => k * stepMps), rowsDb };
  }
  const rowsDb = speedsMps.map((velocityMps) =>
    rowOf((bin) => {
      const path = { rangeM: geometry.rangeOf(bin), velocityMps };
      // A mean of cube roots keeps one loud crossing from lighting up the whole of a path.
      const roots = rows.flatMap(({ timeS, ramps }) =>
        ramps.map(({ snr }, ramp) => Math.cbrt(snr.at(binOnPath(path, rows[0].timeS - timeS, ramp, geometry)))),
      );
      return roots.length > 0 ? mean(roots) ** 3 : 1;
    }),
  );
  return { ...axis, velocitiesMps: speedsMps, rowsDb };
}
