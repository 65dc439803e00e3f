import { LineFit } from '../../dsp/statistics.js';
import type { Update } from './history.js';
import { LONGEST_GLINT_S, type MotionModel } from './motion-model.js';

/** A stretch must be this many bins long, and this many times the wander of the echo over its target. */
const [STRETCH_BINS, STRETCH_SCATTERS] = [3, 30];
/** With fewer measurements the line is unsure. A stretch that needs more than the second figure is going nowhere. */
const [LEAST_UPDATES, MOST_UPDATES] = [30, 2000];
const MOST_UNCLEAR_SHARE = 0.1;
/** Errors of the Doppler velocity that do not average out, for a fitted tone and for a centroid. */
const [TONE_BIAS_BINS, CENTROID_BIAS_BINS] = [0.01, 0.1];

export interface RangeScale {
  /** Distance by range over distance by Doppler, which is 1 when the stated bandwidth and carrier are right. */
  readonly ratio: number;
  readonly sd: number;
}

interface TravelStretch {
  readonly first: Update;
  last: Update;
  /** Range against travel by Doppler. */
  readonly fit: LineFit;
  byDopplerM: number;
  unclear: number;
  /** The greatest extent of the target, which is zero while it has been measured by tones. */
  extentM: number;
}

/**
 * The range-rate consistency check: the slope of a mover's range against ∫ v dt. The range rests on the stated
 * bandwidth and the Doppler velocity does not, so a slope other than 1 shows by how much that bandwidth is wrong.
 */
export class RangeRateCheck {
  #stretch?: TravelStretch;

  restart(): void {
    this.#stretch = undefined;
  }

  /** Gives a result at the end of each stretch that is long and clear enough. */
  add(update: Update, motion: MotionModel): RangeScale | undefined {
    this.#stretch ??= {
      first: update,
      last: update,
      fit: new LineFit(),
      byDopplerM: 0,
      unclear: 0,
      extentM: 0,
    };
    const stretch = this.#stretch;
    const { first, last, fit } = stretch;
    const { measurement } = update;
    const { rangeM, velocityMps, status, sensor } = measurement;
    stretch.byDopplerM += ((last.measurement.velocityMps + velocityMps) / 2) * (update.timeS - last.timeS);
    stretch.last = update;
    if (measurement.kind === 'extended') stretch.extentM = Math.max(stretch.extentM, measurement.extentM);
    if (status !== 'clear') stretch.unclear++;
    fit.add(stretch.byDopplerM, rangeM);
    if (fit.count > MOST_UPDATES) this.restart();

    const leastM = Math.max(STRETCH_BINS * sensor.resolution.rangeM, STRETCH_SCATTERS * motion.rangeScatterM.sd);
    if (fit.count < LEAST_UPDATES || update.timeS - first.timeS < LONGEST_GLINT_S) return undefined;
    if (Math.abs(rangeM - first.measurement.rangeM) < leastM) return undefined;
    this.restart();
    if (stretch.unclear > MOST_UNCLEAR_SHARE * fit.count) return undefined;

    const biasMps = (stretch.extentM > 0 ? CENTROID_BIAS_BINS : TONE_BIAS_BINS) * sensor.resolution.velocityMps;
    // Scatter beyond the noise comes from the target's shape, and a part of it stays for the whole stretch.
    const { sd, excessSd } = motion.velocityScatterMps;
    const errorMps = Math.hypot(biasMps, sd / Math.sqrt(fit.count), excessSd / 4);
    const speedMps = Math.abs(stretch.byDopplerM) / (update.timeS - first.timeS);
    // A centroid may also wander from one end of its target to the other.
    const wanderShare = stretch.extentM / Math.abs(stretch.byDopplerM);
    return { ratio: fit.slope, sd: Math.hypot(fit.slopeSd, (fit.slope * errorMps) / speedMps, wanderShare) };
  }
}
