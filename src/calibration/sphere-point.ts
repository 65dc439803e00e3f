import { FmcwDetector } from '../detect/fmcw/fmcw-detector.js';
import { BeatnoteError } from '../model/errors.js';
import type { FmcwSweep } from '../model/sweep.js';
import { fromDb } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration, SpherePoint } from './calibration.js';
import { Corrector } from './corrector.js';

const LEAST_SNR_DB = 20;
/** With no distance given, the sphere must stand this far above every other echo. */
const LEAST_LEAD = fromDb(6);
const LEAST_STEADY_SHARE = 0.6;
const DISTANCE_SLACK_SHARE = 0.2;

/** Measures a sphere in the mean of many sweeps and in one of them. It is the strongest echo, or the one at `distanceM`. */
export function measureSpherePoint(
  calibration: Calibration,
  sweeps: { readonly mean: FmcwSweep; readonly single: FmcwSweep },
  radiusM: number,
  distanceM?: number,
): SpherePoint & { readonly rangeM: number } {
  const refuse = (why: string): BeatnoteError => new BeatnoteError('signal', `no clear sphere: ${why}`);
  const echoesOf = (raw: FmcwSweep): (SpherePoint & { rangeM: number; snrDb: number })[] => {
    const corrector = new Corrector(calibration, raw);
    const sweep = corrector.apply(raw);
    const resolutionM = rangeResolutionM(sweep.waveform);
    return new FmcwDetector(sweep, { offsetM: corrector.offsetM })
      .detect(sweep, [])
      .measurements.map(({ rangeM, power, snrDb = 0 }) => ({
        radiusM,
        power,
        rangeM,
        snrDb,
        cycles: (rangeM + corrector.offsetM) / resolutionM,
      }))
      .filter(({ rangeM }) => Math.abs(rangeM - (distanceM ?? rangeM)) < resolutionM + DISTANCE_SLACK_SHARE * rangeM)
      .sort((a, b) => b.power - a.power);
  };
  if (sweeps.single.clipped) throw refuse('the signal clips; lower the gain, or move the sphere away');
  const [echo, rival] = echoesOf(sweeps.mean);
  if (!echo || echo.snrDb < LEAST_SNR_DB)
    throw refuse(`no echo is ${LEAST_SNR_DB} dB above the noise; bring it nearer, into the middle of the beam`);
  if (rival && echo.power < LEAST_LEAD * rival.power) {
    const places = `${echo.rangeM.toFixed(1)} m and ${rival.rangeM.toFixed(1)} m`;
    throw refuse(`the echoes at ${places} are alike; calibrate the background first, or give --distance`);
  }
  const once = echoesOf(sweeps.single).find(({ cycles }) => Math.abs(cycles - echo.cycles) < 1);
  if (echo.power < LEAST_STEADY_SHARE * (once?.power ?? 0))
    throw refuse('its echo is not steady; keep it from swinging');
  return echo;
}
