import { LineFit } from '../dsp/statistics.js';
import type { Cell } from '../physics/fmcw.js';
import { type Look, travelM } from './history.js';
import type { Motion } from './motion.js';

const STRETCH_CELLS = 3;
/** An echo's wander over its target must be small beside the stretch. */
const STRETCH_SCATTERS = 30;
const LEAST_LOOKS = 30;
const MOST_LOOKS = 2000;
const MOST_DOUBTFUL_SHARE = 0.1;
/** Errors of the Doppler that do not average out, for a fitted tone and for a patch. */
const TONE_BIAS_CELLS = 0.01;
const PATCH_BIAS_CELLS = 0.1;

export interface Scale {
  /** Distance by range over distance by Doppler: 1 when the stated bandwidth and carrier are right. */
  readonly ratio: number;
  readonly sd: number;
}

/** Measures a moving target's travel twice: by its range, which rests on the bandwidth, and by its Doppler. */
export class Odometer {
  #stretch?: Stretch;

  restart(): void {
    this.#stretch = undefined;
  }

  /** Gives a result at the end of each stretch that is long and clear enough. */
  add(look: Look, motion: Motion, cell: Cell): Scale | undefined {
    this.#stretch ??= { first: look, last: look, fit: new LineFit(), byDopplerM: 0, doubtful: 0, hasPatch: false };
    const stretch = this.#stretch;
    const { first, fit } = stretch;
    stretch.byDopplerM += travelM(stretch.last, look);
    stretch.last = look;
    stretch.hasPatch ||= look.patch;
    if (look.doubtful || look.blind) stretch.doubtful++;
    fit.add(stretch.byDopplerM, look.rangeM);
    if (fit.count > MOST_LOOKS) this.restart();

    const leastM = Math.max(STRETCH_CELLS * cell.rangeM, STRETCH_SCATTERS * motion.rangeScatterM.sd);
    if (fit.count < LEAST_LOOKS || Math.abs(look.rangeM - first.rangeM) < leastM) return undefined;
    this.restart();
    if (stretch.doubtful > MOST_DOUBTFUL_SHARE * fit.count) return undefined;

    const biasMps = (stretch.hasPatch ? PATCH_BIAS_CELLS : TONE_BIAS_CELLS) * cell.velocityMps;
    // Scatter beyond the noise comes from the target's shape, and a part of it stays for the whole stretch.
    const { sd, excessSd } = motion.velocityScatterMps;
    const errorMps = Math.hypot(biasMps, sd / Math.sqrt(fit.count), excessSd / 4);
    const speedMps = Math.abs(stretch.byDopplerM) / (look.timeS - first.timeS);
    return { ratio: fit.slope, sd: Math.hypot(fit.slopeSd, (fit.slope * errorMps) / speedMps) };
  }
}

interface Stretch {
  readonly first: Look;
  last: Look;
  /** Range against travel by Doppler. */
  readonly fit: LineFit;
  byDopplerM: number;
  doubtful: number;
  hasPatch: boolean;
}
