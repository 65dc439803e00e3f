import type { Fourier } from '../../../dsp/fourier.js';
import type { Peak, Spectrum } from '../../../dsp/spectrum.js';
import { clamp, select } from '../../../dsp/statistics.js';
import { HANN_NOISE_BINS, sidelobeShare } from '../../../dsp/window.js';
import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';
import { fromDb } from '../../../model/units.js';
import type { Tone } from '../tone.js';
import type { Cluster } from './clusters.js';
import { skirtShare } from './smear.js';

// Clutter is the sum of many echoes in each range bin. Its peaks are speckle, and belong to no one object.

/** Speckle seldom stands this far over the median around it, and a reflector that is worth a track does. */
export const DEFAULT_MIN_SCR_DB = 12;
/** So far under the strongest echo, the errors of the model and of the converter look like reflectors. */
export const DEPTH_SHARE = fromDb(-60);
/** The main lobe of a Hann window reaches this far, so nearer cells hold the echo itself. */
export const GUARD_BINS = 2;
/** The clutter is judged over this many bins to each side. It falls quickly with range, so more would not be its own. */
const REFERENCE_BINS = 6;
/** Two to each bin, on both sides. */
const cells = new Float64Array(2 * (2 * REFERENCE_BINS + 1));

/**
 * The mean power of the clutter around a bin, without the noise, as an ordered-statistic CFAR finds it. A fit takes the
 * clutter under each tone away too, as does that of the leakage, so the cells at `fitted` tones are passed over.
 */
export function clutterAround(
  spectrum: Spectrum,
  bin: number,
  fitted: readonly { readonly bin: number }[],
  noise: number,
  guardBins = GUARD_BINS,
): number {
  const holes = fitted.filter((tone) => Math.abs(tone.bin - bin) < guardBins + REFERENCE_BINS + 1);
  let count = 0;
  for (let cell = 0; cell < cells.length; cell++) {
    const at = bin + (cell % 2 ? 1 : -1) * (guardBins + (cell >> 1) / 2);
    if (at * Math.sign(bin) <= GUARD_BINS || holes.some((hole) => Math.abs(hole.bin - at) <= 1)) continue;
    // The median of speckle is ln 2 times its mean. Clutter falls about as the square of the range behind an IF filter,
    // which matters near the radar, where all the cells are farther.
    cells[count++] = (spectrum.at(at) / Math.LN2 - noise) * (at / bin) ** 2;
  }
  return count > 0 ? select(cells, count, count >> 1) : 0;
}

/**
 * The clutter in a mean sweep, by a Wiener filter that passes each frequency where `spectrum` stands over `leastAt`.
 * Elsewhere the mean holds only noise and the traces of movers, which must not be subtracted from later sweeps.
 */
export function clutterIn(
  signal: Signal,
  spectrum: Spectrum,
  leastAt: (bin: number) => number,
  fourier: Fourier,
): Signal {
  const { points, pointsPerBin } = spectrum;
  const { length } = signal.i;
  const gains = spectrum.blank();
  for (let k = 0; k < gains.power.length; k++) {
    const bin = (2 * k > points ? k - points : k) / pointsPerBin;
    gains.power[k] = clamp(2 - leastAt(bin) / spectrum.power[k], 0, 1) || 0;
  }
  if (gains.highest === 0) return silence(length, !!signal.q);
  const transform = fourier.forward({ i: signal.i, q: signal.q ?? new Float64Array(length) });
  for (let at = 0; at < transform.length; at++) transform[at] *= gains.point(at >> 1);
  const { i, q } = fourier.inverse(transform, length);
  return { i, q: signal.q && q };
}

/** The peaks that a fit leaves over `leastAt`, apart from the skirts of what it fitted. */
export function clutterPeaksOf(
  { residual, clusters }: { readonly residual: Spectrum; readonly clusters: readonly Cluster[] },
  leastAt: (bin: number) => number,
): Peak[] {
  const isOwn = (bin: number, power: number): boolean =>
    clusters.every(
      ({ tone, smear }) =>
        power > tone.power * Math.max(DEPTH_SHARE, sidelobeShare(bin - tone.bin), skirtShare(bin, smear)),
    );
  // Only one ramp is looked at, so it must pass as seldom as two would.
  return residual.peaks((bin, power) => bin > GUARD_BINS && power > 2 * leastAt(bin) && isOwn(bin, power));
}

/** The loudest peaks as tones, if they are over `factor` times the noise. Where nothing stands out, it still shows which way round I and Q are. */
export function loudestClutterOf(
  residual: Spectrum,
  noiseAt: (bin: number) => number,
  sweeps: number,
  factor: number,
): Tone[] {
  const loudest = residual.peaks((bin, power) => power > 2 * factor * noiseAt(bin), residual.highest / 2);
  return loudest.map(({ bin, power }) => {
    const snr = (HANN_NOISE_BINS * power) / (sweeps * noiseAt(bin));
    return { bin, sdBins: GUARD_BINS, power, snr, phaseRad: 0 };
  });
}
