import { correlation, mean, variance } from '../../dsp/statistics.js';
import { REAL_RAW_NAMES, type RealRawName, type SampleType, sampleTypeOf } from '../../model/sample-type.js';
import { decoderOf } from '../files/arrays/stored-array.js';
import { type BetterLayout, strided } from './quadrature.js';

// Which type and how many channels some bytes hold. Read rightly, each sample is near the one before, so its step from that
// takes the fewest bits.

export const JUDGED_BYTES = 2 ** 15;
const MOST_CHANNELS = 8;
/** A reading is far better if it saves this many bits in each byte. A simpler one is kept unless the saving is the second figure. */
const [FAR_BETTER_BITS, SIMPLER_BITS] = [0.75, 0.2];
/** No sample in volts or counts is larger, or smaller without being zero, while nearly any other bytes read as floats are. */
const SANE_FLOATS = [1e-15, 1e9];
/** Two channels are I and Q if one correlates this well with the slope of the other. */
const LEAST_QUADRATURE = 0.3;
const STRETCH = 64;

interface Reading {
  readonly name: RealRawName;
  readonly channels: number;
  readonly bits: number;
}

/** `stated` is how the bytes are read at present, if at all. `lengthBytes` is of the whole file. */
export function betterWordsFor(
  bytes: Uint8Array,
  lengthBytes: number,
  stated?: { readonly type: SampleType; readonly channels: number },
): (BetterLayout & { readonly channels: number }) | undefined {
  if (bytes.length < JUDGED_BYTES / 8) return undefined;
  const readings = REAL_RAW_NAMES.flatMap((name) => {
    const numbers = numbersIn(bytes, sampleTypeOf(name));
    return Array.from({ length: MOST_CHANNELS }, (_, k) => ({
      name,
      channels: k + 1,
      bits: bitsOf(numbers, sampleTypeOf(name), k + 1),
    }));
  });
  const floats = readings.filter(({ name, bits }) => name.startsWith('f') && bits < 8);
  const likely = floats.length > 0 ? floats : readings;
  const least = Math.min(...likely.map(({ bits }) => bits));
  const [best] = likely.filter(({ bits }) => bits < least + SIMPLER_BITS).sort((a, b) => a.channels - b.channels);
  const present = stated ? bitsOf(numbersIn(bytes, stated.type), stated.type, stated.channels) : 7;
  if (!(best.bits < present - FAR_BETTER_BITS)) return undefined;
  const type = sampleTypeOf(best.name);
  const headerBytes = lengthBytes % (best.channels * type.bytes) || 0;
  const roles = rolesOf(numbersIn(bytes.subarray(headerBytes), type), best);
  return {
    channels: best.channels,
    why: `looks like ${best.channels === 1 ? 'one channel' : `${best.channels} channels`} of ${best.name}`,
    flags: `--raw ${best.name}${headerBytes ? ` --header-bytes ${headerBytes}` : ''} --channels ${roles.join(',')}`,
  };
}

const numbersIn = (bytes: Uint8Array, type: SampleType): Float64Array => decoderOf(type)?.(bytes) as Float64Array;

/** The mean bits that a step takes, for each byte of a sample. Floats are counted as if they were 16-bit counts. */
function bitsOf(numbers: Float64Array, { kind, bytes }: SampleType, channels: number): number {
  let unit = 1;
  if (kind === 'float') {
    const sizes = numbers
      .map(Math.abs)
      .filter((size) => size === 0 || (size > SANE_FLOATS[0] && size < SANE_FLOATS[1]));
    if (sizes.length < 0.99 * numbers.length || !(mean(sizes) > 0)) return Infinity;
    unit = mean(sizes) / 2 ** 12;
  }
  const bits = numbers.subarray(channels).map((value, n) => Math.log2(1 + Math.abs(value - numbers[n]) / unit) || 0);
  return mean(bits) / (kind === 'float' ? 2 : bytes);
}

function rolesOf(numbers: Float64Array, { channels: count }: Reading): string[] {
  const channels = Array.from({ length: count }, (_, k) => strided(numbers, k, count));
  const fits = channels.slice(1).map((q, k) => quadratureOf(channels[k], q));
  const first = fits.indexOf(Math.max(LEAST_QUADRATURE, ...fits));
  if (first >= 0) return channels.map((_, k) => ['i', 'q'][k - first] ?? 'skip');
  const variances = channels.map(variance);
  return variances.map((_, k) => (k === variances.indexOf(Math.max(...variances)) ? 'beat' : 'skip'));
}

/** A slope over many samples shows a slow Doppler shift. Its sign turns with each ramp of a triangle, so stretches are tried too. */
function quadratureOf(i: Float64Array, q: Float64Array): number {
  const fitOf = (from: number, length: number, lag: number): number => {
    const slopes = q.subarray(from + 2 * lag, from + length).map((value, n) => value - q[from + n]);
    return Math.abs(correlation(i.subarray(from + lag, from + lag + slopes.length), slopes) || 0);
  };
  const stretches = Array.from({ length: Math.floor(i.length / STRETCH) }, (_, k) => fitOf(k * STRETCH, STRETCH, 1));
  return Math.max(mean(stretches) || 0, ...[1, 4, 16].map((lag) => fitOf(0, i.length, lag)));
}
