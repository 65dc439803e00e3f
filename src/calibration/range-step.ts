import { AdvisedError, advised } from '../config/advice.js';
import type { SweepBlocks } from '../measure/sweep-blocks.js';
import { SDS_AT_95 } from '../model/measured.js';
import type { Advice, Notify } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import { signed } from '../model/text.js';
import { formatSi } from '../model/units.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import type { Calibration, RangePoint } from './calibration.js';
import { contradictedPoint } from './contradiction.js';
import { SAME_DISTANCE_M } from './points.js';
import type { RangeCorrection } from './range-fit.js';
import { rangeCorrectionOf } from './range-fit.js';
import { measureRangePoint } from './range-point.js';

/** No oscillator sweeps less or more than these multiples of what it is said to. */
const [LEAST_SCALE, MOST_SCALE] = [0.5, 2.5];
/** Nominal bandwidths are commonly off by this share, and beyond it one point may as well show cables. */
const USUAL_SCALE_ERROR = 0.15;
/** Multipath moves an echo by up to this share of the resolution. A point that is farther off is another reflector. */
const MULTIPATH_BINS = 0.25;
/** A scale that is less sure than this share is hardly better than the stated one. */
const USEFUL_SCALE_ERROR = 0.03;

/** A calibration with one more reflector in it. It refuses a point that no radar could have given. */
export function withRangePoint(
  base: Calibration,
  capture: SweepBlocks,
  { distanceM, distanceErrorM }: { distanceM: number; distanceErrorM: number },
  notify: Notify,
): Calibration {
  const point = measureRangePoint(base, capture, distanceM, distanceErrorM);
  const others = base.points.filter((other) => Math.abs(other.distanceM - distanceM) > SAME_DISTANCE_M);
  const calibration = { ...base, points: [...others, point] };
  const fit = rangeCorrectionOf(calibration) as RangeCorrection;
  const seenM = point.cycles * rangeResolutionM(base.setup) - (base.statedOffsetM ?? 0);
  const seen = `the ${base.background ? 'new' : 'strongest'} echo is at ${seenM.toFixed(2)} m by the stated bandwidth`;

  const [fault, suspect] = [faultOf(fit, calibration), contradictedPoint(calibration)];
  if (fault) {
    const earlier =
      others.length > 0
        ? `, beside the ${others.length > 1 ? 'points' : 'point'} at ${others.map((other) => `${other.distanceM} m`).join(' and ')},`
        : '';
    const found = `${seen}, and to read ${distanceM} m${earlier} it would need ${fault}`;
    if (suspect && suspect !== point)
      throw new AdvisedError(
        'signal',
        `${found}. The point at ${suspect.distanceM} m is the likely fault`,
        removing(suspect),
      );
    const advice = 'check the distance, and that the reflector is in the beam';
    throw new AdvisedError('signal', found, advice, ...(others.length > 0 && !suspect ? [removing()] : []));
  }
  if (suspect)
    notify(
      advised(
        'warning',
        'contradicted',
        `the others contradict the point at ${suspect.distanceM} m`,
        removing(suspect),
      ),
    );
  notify(note('echo', seen));
  if (others.length === 0 && seenM > (1 + USUAL_SCALE_ERROR) * distanceM) {
    const meanwhile = fit.fitted === 'offset' ? 'cables' : 'bandwidth';
    const doubt = `the echo is much farther than ${distanceM} m, which may be cables or a wider sweep, and is taken for ${meanwhile}`;
    notify(warning('second-point', `${doubt}; a second point is needed, at another distance`));
  }
  const scaleError = (SDS_AT_95 * fit.bandwidthSdHz) / fit.bandwidthHz;
  if (scaleError > USEFUL_SCALE_ERROR) {
    const doubt = `these points give the scale only to ±${(100 * scaleError).toFixed(0)}%`;
    notify(warning('baseline', `${doubt}; add one that is far from them`));
  }
  if (others.length > 0) {
    const residuals = calibration.points.map(
      (one, k) => `${signed(1000 * fit.residualsM[k], 1)} mm at ${one.distanceM} m`,
    );
    notify(
      note(
        'residuals',
        `residuals: ${residuals.join(', ')}${others.length === 1 ? '; two points always fit, and a third checks them' : ''}`,
      ),
    );
  }
  return calibration;
}

const removing = (point?: RangePoint): Advice => ({
  words: point ? 'remove it' : 'remove an earlier point that is wrong',
  command: 'calibrate remove',
});

/** What no radar does, and the fit would need. */
function faultOf(
  { bandwidthHz, offsetM = 0, offsetSdM, residualsM }: RangeCorrection,
  { setup, points }: Calibration,
): string | undefined {
  const [scale, slackM] = [bandwidthHz / setup.bandwidthHz, MULTIPATH_BINS * rangeResolutionM(setup)];
  if (!(scale > LEAST_SCALE && scale < MOST_SCALE)) {
    const bandwidth = scale > 0 ? `a bandwidth of ${formatSi(bandwidthHz, 'Hz', 3)}` : 'a negative bandwidth';
    return `${bandwidth}, for the stated ${formatSi(setup.bandwidthHz, 'Hz')}${points.length === 1 && scale < 1 ? ', or a negative offset' : ''}`;
  }
  const worstM = Math.max(...residualsM.map(Math.abs));
  const tapeM = Math.max(...points.map(({ quality }) => quality?.distanceErrorM ?? 0));
  if (worstM > slackM + tapeM) return `residuals of up to ${worstM.toFixed(2)} m`;
  if (offsetM < -slackM - 3 * offsetSdM) return `a negative offset, of ${offsetM.toFixed(2)} m`;
  return undefined;
}
