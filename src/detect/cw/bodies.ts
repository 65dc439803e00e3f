import { LEAST_POWER } from '../../dsp/spectrum.js';
import { MOST_IMAGE_SHARE } from '../distortion.js';
import type { DopplerPeak, WindowResult } from './peak-finder.js';
import type { Spread } from './spread.js';

// Which spreads are the echoes of one body each, and which peaks are parts of them. All is in the long window's bins.

/** A body takes in the peaks within this many of its widths, and within this share of its speed. */
const [BODY_WIDTHS, BODY_SHARE] = [2.5, 0.25];
/** A receiver's image of a spread is coherent with it by more than this. Another body's echo is not. */
const IMAGE_COHERENCE = 0.5;
/** A line is a vehicle's own if it is faster than a walker's foot, holds this share of the spread, and stands this far out of it. */
const [LEAST_VEHICLE_MPS, VEHICLE_SHARE, VEHICLE_CONTRAST] = [4, 0.15, 100];
/** Flicker noise that a receiver's gain has lifted is a spread under this speed and this SNR. */
const [FLICKER_MPS, FLICKER_SNR] = [1, 500];

export const mayBeFlicker = ({ bin, snr }: Spread, mpsPerBin: number): boolean =>
  Math.abs(bin) * mpsPerBin < FLICKER_MPS && snr < FLICKER_SNR;

export const isWithin = ({ ends }: Spread, bin: number): boolean => (bin - ends[0]) * (bin - ends[1]) < 0;

export const isNearBody = (body: Spread, bin: number, slackBins: number): boolean =>
  Math.abs(bin - body.bin) <= slackBins + Math.min(BODY_WIDTHS * body.widthBins, BODY_SHARE * Math.abs(body.bin));

/** The wheels of two distant vehicles make one spread, whose median would jump from one's line to the other's. */
export function holdsTwoVehicles(spread: Spread, lines: readonly DopplerPeak[], mpsPerBin: number): boolean {
  const isVehicle = ({ bin, power, contrast }: DopplerPeak): boolean =>
    Math.abs(bin) * mpsPerBin > LEAST_VEHICLE_MPS &&
    power > VEHICLE_SHARE * spread.power &&
    contrast > VEHICLE_CONTRAST;
  return lines.filter((line) => isWithin(spread, line.bin) && isVehicle(line)).length > 1;
}

/**
 * I and Q that are out of balance put a copy of each echo across zero: X(−f) = k X*(f). Pick-up on one lead is the same with
 * k = 1. So the product X(f) X(−f) has one phase across a spread that is an image, and any phase where there are two bodies.
 */
export function isImage({ ends }: Spread, { spectrum, transform }: WindowResult): boolean {
  if (spectrum.lowestBin === 0) return false;
  const side = Math.sign(ends[0]);
  let [re, im, size, own, opposite] = [0, 0, 0, 0, 0];
  for (let k = Math.round(side * ends[0] * spectrum.pointsPerBin); k < side * ends[1] * spectrum.pointsPerBin; k++) {
    const [a, b] = [2 * spectrum.indexOf(side * k), 2 * spectrum.indexOf(-side * k)];
    const weight = 1 / Math.sqrt(Math.sqrt(spectrum.power[a / 2] * spectrum.power[b / 2]) + LEAST_POWER);
    re += weight * (transform[a] * transform[b] - transform[a + 1] * transform[b + 1]);
    im += weight * (transform[a] * transform[b + 1] + transform[a + 1] * transform[b]);
    size += 1 / weight;
    own += spectrum.power[a / 2];
    opposite += spectrum.power[b / 2];
  }
  return own < MOST_IMAGE_SHARE * opposite && Math.hypot(re, im) > IMAGE_COHERENCE * size;
}
