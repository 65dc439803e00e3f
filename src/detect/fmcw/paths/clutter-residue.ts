import { cubeRootOfNoise } from '../../../dsp/noise-floor.js';
import { newSamples } from '../../../dsp/slab.js';
import type { Spectrum } from '../../../dsp/spectrum.js';
import { select } from '../../../dsp/statistics.js';

/** Only where the fixed scene is this many times the noise can its residue be told from that noise. */
const STRONG = 10;
/** A mover fills fewer than half of so many bins, so it is not taken for the residue. */
const LEAST_BINS = 12;
/** People who walk about disturb some of the bins too, and raise the median, so only this much of it is counted. */
const COUNTED_SHARE = 0.5;
/** The share is averaged over about this many rows, or a second. */
const MEMORY_ROWS = 25;

/**
 * Clutter residue. An oscillator that wanders and a sync that jitters make every fixed echo flutter, so the MTI filter
 * passes one share of them all. Unless that is counted as noise, a wall hides the person beside it or passes for one.
 */
export class ClutterResidue {
  #share = 0;
  #rows = 0;

  /** The share of the fixed scene's power that is in the filter's output, given that output and the noise floor. */
  shareIn(output: Spectrum, scene: Spectrum, floor: Spectrum, sweeps: number): number {
    const medianOfNoise = cubeRootOfNoise(sweeps).mean ** 3;
    const stride = Math.floor(output.pointsPerBin);
    const shares = newSamples(output.power.length);
    let count = 0;
    for (let k = 0; k < shares.length; k += stride)
      if (scene.power[k] > STRONG * floor.power[k])
        shares[count++] = (output.power[k] / medianOfNoise - floor.power[k]) / scene.power[k];
    const now = count * stride < LEAST_BINS * output.pointsPerBin ? 0 : select(shares, count, count >> 1);
    this.#share += (now - this.#share) / Math.min(MEMORY_ROWS, ++this.#rows);
    return COUNTED_SHARE * this.#share;
  }
}
