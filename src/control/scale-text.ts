import { formatSi } from '../model/units.js';
import type { FullReading } from '../pipeline/reading-taker.js';

/** What the ranges rest on, which the uncertainty cannot say where it is unknown. */
export function scaleTextOf(
  { fitted, calibrationPoints, picture: { waveform, shape } }: FullReading,
  calibrator = '`beatnote calibrate range`',
): string | undefined {
  if (shape === 'cw') return undefined;
  if (!waveform || shape === 'fsk')
    return "The scale and the offset are the module's own, and their errors are not included.";
  if (shape === 'pulsed')
    return 'The scale rests on the sample rate. Delays in cables are not included; --range-offset takes them off.';
  if (fitted === 'both') return `The scale and the offset are calibrated at ${calibrationPoints} distances.`;
  if (fitted)
    return 'One calibrated distance cannot tell the scale from the offset, and that error is not included. Calibrate at a second.';
  const stated = `Not calibrated: the scale rests on the stated bandwidth of ${formatSi(waveform.bandwidthHz, 'Hz')}, and its error is not included.`;
  return `${stated} A bandwidth that is 1% off makes every range 1% off; ${calibrator} measures it.`;
}
