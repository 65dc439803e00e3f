import type { SampleType } from '../../model/sample-type.js';

/** Reads one sample, at full scale ±1. */
export type SampleReader = (view: DataView, at: number) => number;

/** Nothing, for a width that no such samples have. */
export function linearReader({ kind, bytes, bigEndian }: SampleType): SampleReader | undefined {
  const little = !bigEndian;
  if (kind === 'float') {
    if (bytes === 4) return (view, at) => view.getFloat32(at, little);
    return bytes === 8 ? (view, at): number => view.getFloat64(at, little) : undefined;
  }
  if (kind === 'unsigned') {
    const middle = (2 ** (8 * bytes) - 1) / 2;
    if (bytes === 1) return (view, at) => view.getUint8(at) / middle - 1;
    if (bytes === 2) return (view, at) => view.getUint16(at, little) / middle - 1;
    return bytes === 4 ? (view, at): number => view.getUint32(at, little) / middle - 1 : undefined;
  }
  if (bytes === 1) return (view, at) => view.getInt8(at) / 128;
  if (bytes === 2) return (view, at) => view.getInt16(at, little) / 32768;
  if (bytes === 3) {
    const [top, bottom] = little ? [1, 0] : [0, 2];
    return (view, at) => (256 * view.getInt16(at + top, little) + view.getUint8(at + bottom)) / 8388608;
  }
  // Samples fill their container from the top, so the top four bytes hold all that matters.
  const top = little ? bytes - 4 : 0;
  return bytes <= 8 ? (view, at): number => view.getInt32(at + top, little) / 2147483648 : undefined;
}

// G.711 keeps a sign, a three-bit exponent and a four-bit mantissa.
export function aLaw(view: DataView, at: number): number {
  const code = view.getUint8(at) ^ 0x55;
  const [exponent, mantissa] = [(code >> 4) & 7, code & 15];
  const size = exponent === 0 ? 16 * mantissa + 8 : (16 * mantissa + 264) << (exponent - 1);
  return (code & 0x80 ? size : -size) / 32768;
}

export function muLaw(view: DataView, at: number): number {
  const code = ~view.getUint8(at);
  const size = ((8 * (code & 15) + 132) << ((code >> 4) & 7)) - 132;
  return (code & 0x80 ? -size : size) / 32768;
}
