import type { Geometry } from '../detect/fmcw/geometry.js';
import { LeakageFilter } from '../detect/fmcw/leakage.js';
import { risingRampsOf } from '../detect/fmcw/rising-ramps.js';
import { LEAST_POWER, SpectrumAnalyser } from '../dsp/spectrum.js';
import { Window } from '../dsp/window.js';
import type { RangeProfile } from '../model/frame.js';
import type { FmcwSweep } from '../model/sweep.js';
import { toDb } from '../model/units.js';

/** Enough for a peak to look round in a plot. */
const POINTS_PER_BIN = 8;

export type ProfileCurves = Pick<RangeProfile, 'stepM' | 'upDb' | 'downDb'>;

/** The range profile of one sweep or of a mean, without the leakage, and finely enough to be printed. */
export function fineProfileOf(sweep: FmcwSweep, { length, iq, binM, offsetM }: Geometry): ProfileCurves {
  const [analyser, leakage] = [
    new SpectrumAnalyser(Window.hann(length), iq, POINTS_PER_BIN),
    new LeakageFilter(length, iq),
  ];
  const spectra = risingRampsOf(sweep).map((signal) => analyser.analyse(leakage.remove(signal)));
  const stepM = binM / spectra[0].pointsPerBin;
  const first = Math.round(offsetM / stepM);
  const [upDb, downDb] = spectra.map((spectrum) =>
    Float32Array.from({ length: Math.max(1, spectrum.points / 2 - first) }, (_, k) =>
      toDb(spectrum.point(first + k) + LEAST_POWER),
    ),
  );
  return { stepM, upDb, downDb };
}
