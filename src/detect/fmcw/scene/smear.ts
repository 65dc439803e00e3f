import type { Spectrum } from '../../../dsp/spectrum.js';
import { LineFit } from '../../../dsp/statistics.js';
import { POINT_EXTENT_BINS, sidelobeShare } from '../../../dsp/window.js';
import { fromDb } from '../../../model/units.js';

/** A peak ends where it has fallen to this share of its top. */
const EDGE_SHARE = fromDb(-20);
/** A peak that is no wider than this many times a point's is described well enough by its paired echoes. */
const LEAST_WIDENING = 1.2;
/** Two echoes beat by more than this share of their sum, unless one is 17 dB weaker, and that one widens nothing. */
const MOST_RIPPLE = 0.1;
/** The envelope is read at these shares of the ramp. Nearer to its ends, the window leaves too little of it. */
const ENVELOPE_SHARES = Array.from({ length: 13 }, (_, k) => 0.2 + 0.05 * k);

/** The bins over which a nonlinear ramp spreads one echo. */
export interface Smear {
  readonly fromBin: number;
  readonly toBin: number;
}

/**
 * The wide peaks that are one echo. On a nonlinear ramp, the beat of an echo glides while its level holds. Several echoes
 * that fill the same bins would beat against each other. `transform` is the complex spectrum behind `spectrum`.
 */
export function smearsIn(spectrum: Spectrum, transform: Float64Array, leastAt: (bin: number) => number): Smear[] {
  const { pointsPerBin } = spectrum;
  return spectrum
    .peaks((bin, power) => bin > 0 && EDGE_SHARE * power > leastAt(bin))
    .flatMap(({ bin, power }) => {
      const [from, to] = [-1, 1].map((step) => {
        let k = Math.round(bin * pointsPerBin);
        while (k > 0 && spectrum.point(k) > EDGE_SHARE * power && spectrum.point(k) <= power) k += step;
        return k;
      });
      // Speckle falls as far between two of its peaks, but rises again at once.
      const beyond = [0, 1, 2].flatMap((bins) => [from - bins * pointsPerBin, to + bins * pointsPerBin]);
      const isWhole = from > pointsPerBin && beyond.every((k) => spectrum.point(Math.round(k)) <= EDGE_SHARE * power);
      const points = Array.from({ length: isWhole ? to - from + 3 : 0 }, (_, k) => from + k - 1);
      const isWide = extentOf(points, spectrum) > LEAST_WIDENING * POINT_EXTENT_BINS;
      if (!isWide || !(rippleOf(points, transform, pointsPerBin) < MOST_RIPPLE)) return [];
      return { fromBin: from / pointsPerBin, toBin: to / pointsPerBin };
    });
}

/** The most that a smeared echo may put at a bin, as a share of its power. Its sidelobes are stretched as it is. */
export function skirtShare(bin: number, smear?: Smear): number {
  if (!smear) return 0;
  const halfWidths = Math.abs(2 * bin - smear.fromBin - smear.toBin) / (smear.toBin - smear.fromBin);
  return halfWidths < 1 ? 1 : sidelobeShare(1 + halfWidths);
}

/** The standard deviation of the power over some points, in bins. */
function extentOf(points: readonly number[], spectrum: Spectrum): number {
  const momentOf = (order: number): number => points.reduce((sum, k) => sum + k ** order * spectrum.point(k), 0);
  return Math.sqrt(momentOf(2) / momentOf(0) - (momentOf(1) / momentOf(0)) ** 2) / spectrum.pointsPerBin;
}

/** How far the envelope of the signal in some points strays from a line, which the slope of the radar's gain explains. */
function rippleOf(points: readonly number[], transform: Float64Array, pointsPerBin: number): number {
  const line = new LineFit();
  for (const share of ENVELOPE_SHARES) {
    let [re, im] = [0, 0];
    for (const k of points) {
      const rad = (2 * Math.PI * k * share) / pointsPerBin;
      re += transform[2 * k] * Math.cos(rad) - transform[2 * k + 1] * Math.sin(rad);
      im += transform[2 * k] * Math.sin(rad) + transform[2 * k + 1] * Math.cos(rad);
    }
    line.add(share, Math.hypot(re, im) / Math.sin(Math.PI * share) ** 2);
  }
  return line.residualSd / line.meanY;
}
