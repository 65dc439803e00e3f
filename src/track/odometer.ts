import { fitLine, mean } from '../dsp/statistics.js';
import type { Cell } from '../physics/fmcw.js';
import { type Look, travelsM } from './history.js';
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
  #looks: Look[] = [];

  restart(): void {
    this.#looks = [];
  }

  /** Gives a result at the end of each stretch that is long and clear enough. */
  add(look: Look, motion: Motion, cell: Cell): Scale | undefined {
    const looks = this.#looks;
    if (looks.push(look) > MOST_LOOKS) this.#looks = [];
    const stretchM = Math.max(STRETCH_CELLS * cell.rangeM, STRETCH_SCATTERS * motion.rangeScatterM.sd);
    if (looks.length < LEAST_LOOKS || Math.abs(look.rangeM - looks[0].rangeM) < stretchM) return undefined;
    this.#looks = [];
    if (mean(looks.map(({ doubtful, blind }) => Number(doubtful || blind))) > MOST_DOUBTFUL_SHARE) return undefined;

    const byDopplerM = travelsM(looks);
    const rangesM = looks.map(({ rangeM }) => rangeM);
    const { slope, slopeSd } = fitLine(byDopplerM, rangesM);
    const biasMps = (looks.some(({ patch }) => patch) ? PATCH_BIAS_CELLS : TONE_BIAS_CELLS) * cell.velocityMps;
    // Scatter beyond the noise comes from the target's shape, and a part of it stays for the whole stretch.
    const { sd, excessSd } = motion.velocityScatterMps;
    const errorMps = Math.hypot(biasMps, sd / Math.sqrt(looks.length), excessSd / 4);
    const speedMps = Math.abs(byDopplerM[looks.length - 1]) / (look.timeS - looks[0].timeS);
    return { ratio: slope, sd: Math.hypot(slopeSd, (slope * errorMps) / speedMps) };
  }
}
