import type { Spectrum } from '../../../dsp/spectrum.js';
import { POINT_EXTENT_BINS } from '../../../dsp/window.js';
import type { Beat } from '../geometry.js';
import { UNMEASURED_SD_BINS } from '../geometry.js';

/** The gate is this much wider than its target, so that it sees where the target ends. */
const GATE_OVER_EXTENT = 1.5;
/** What lies under this share of the peak is its surroundings, and would pull the centroid to the middle of the gate. */
const EDGE_SHARE = 0.15;

export interface Centroid extends Beat {
  /** A blind one is only what was predicted, since nothing there stands over the noise. */
  readonly status: 'clear' | 'blind';
  /** Of the peak, over the noise of one sweep. */
  readonly snr: number;
}

/**
 * The centroid of the power near a predicted beat, by mean shift: b ← Σ w(k − b) p(k) k / Σ w(k − b) p(k), under a
 * Gaussian gate w. A person or a vehicle is a cluster of peaks that fade, and its centroid is steadier than any of them.
 */
export function centroidNear(snr: Spectrum, sweeps: number, predictedBin: number, extentBins: number): Centroid {
  const { pointsPerBin } = snr;
  const gate = GATE_OVER_EXTENT * extentBins * pointsPerBin;
  let centre = predictedBin * pointsPerBin;
  let peak = 0;
  for (let round = 0; round < 3; round++) {
    const from = Math.ceil(centre - 2.5 * gate);
    const to = centre + 2.5 * gate;
    peak = 0;
    for (let k = Math.ceil(centre - 1.5 * gate); k <= centre + 1.5 * gate; k++) peak = Math.max(peak, snr.point(k));
    const edge = Math.max(1 + 1 / Math.sqrt(sweeps), EDGE_SHARE * peak);
    let [total, first] = [0, 0];
    for (let k = from; k <= to; k++) {
      const apart = k - centre;
      const weight = Math.max(0, snr.point(k) - edge) * Math.exp((-0.5 * apart * apart) / (gate * gate));
      total += weight;
      first += weight * apart;
    }
    if (!(peak > edge && total > 0)) return { bin: predictedBin, sdBins: UNMEASURED_SD_BINS, status: 'blind', snr: 0 };
    centre += first / total;
  }
  const spread2 = Math.max(0, extentBins ** 2 - POINT_EXTENT_BINS ** 2);
  const sdBins = Math.sqrt((extentBins ** 2 * (2 * peak - 1)) / (sweeps * (peak - 1) ** 2) + spread2 / 4);
  return {
    bin: centre / pointsPerBin,
    sdBins: Math.min(UNMEASURED_SD_BINS, sdBins),
    status: sdBins < UNMEASURED_SD_BINS ? 'clear' : 'blind',
    snr: peak - 1,
  };
}
