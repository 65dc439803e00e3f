import { stillSnapshotsOf } from '../detect/fmcw/azimuth.js';
import { DEFAULT_MIN_SCR_DB } from '../detect/fmcw/scene/clutter.js';
import { mean, wrapAngle } from '../dsp/statistics.js';
import { stillSceneOf } from '../measure/still-echoes.js';
import type { SweepBlocks } from '../measure/sweep-blocks.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { type Notify, note } from '../model/notice.js';
import { DEGREE_RAD, fromDb } from '../model/units.js';
import { wavelengthM } from '../physics/fmcw.js';
import type { Calibration } from './calibration.js';
import { Corrector } from './corrector.js';

/** The reflector must stand this far above every other echo, or else be named by its distance. */
const LEAST_LEAD = fromDb(6);
/** In the mean of the step. It leaves each phase good to about a degree. */
const LEAST_SNR = fromDb(33);
const DISTANCE_SLACK_SHARE = 0.1;

/** A calibration with the phase of each antenna, from a reflector in a known direction. */
export function withAntennaPhases(
  base: Calibration,
  capture: SweepBlocks,
  { azimuthRad, distanceM }: { readonly azimuthRad: number; readonly distanceM?: number },
  notify: Notify,
): Calibration {
  const corrector = new Corrector(base, capture.first);
  const { row, waveform } = corrector.apply(capture.mean.sweep);
  if (!row)
    throw usageError('this source has one antenna, and so no angle to calibrate; for an array, add --antenna-spacing');
  const { echoes, geometry } = stillSceneOf(capture, {
    correct: (sweep) => corrector.apply(sweep),
    offsetM: corrector.offsetM,
    minScrDb: DEFAULT_MIN_SCR_DB,
  });
  const [echo, rival] = echoes.filter(({ rangeM }) =>
    distanceM === undefined
      ? rangeM > geometry.binM
      : Math.abs(rangeM - distanceM) < geometry.binM + DISTANCE_SLACK_SHARE * distanceM,
  );
  const refuse = (why: string): BeatnoteError => new BeatnoteError('signal', `no clear reflector: ${why}`);
  if (!echo || echo.snr * capture.sweeps < LEAST_SNR)
    throw refuse('no echo there stands far above the noise; use a larger one, or bring it nearer');
  if (rival && echo.power < LEAST_LEAD * rival.power)
    throw refuse(
      `the echoes at ${echo.rangeM.toFixed(2)} m and ${rival.rangeM.toFixed(2)} m are alike; calibrate the background first, or give --distance`,
    );

  const snapshots = stillSnapshotsOf(row, geometry, echo.rangeM);
  const stepRad = (-2 * Math.PI * row.spacingM * Math.sin(azimuthRad)) / wavelengthM(waveform.carrierHz);
  const antennaPhasesRad = row.antennas.map((_, k) => {
    const re = mean(snapshots.map((one) => one[k].re * one[0].re + one[k].im * one[0].im));
    const im = mean(snapshots.map((one) => one[k].im * one[0].re - one[k].re * one[0].im));
    return wrapAngle(Math.atan2(im, re) - k * stepRad);
  });
  notify(
    note(
      'echo',
      `the echo at ${echo.rangeM.toFixed(2)} m read ${echo.azimuthDeg?.toFixed(1)}°, and is taken to be at ${(azimuthRad / DEGREE_RAD).toFixed(1)}°`,
    ),
  );
  return { ...base, antennaPhasesRad };
}
