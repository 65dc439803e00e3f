const SLAB_SAMPLES = 16_384;

let slab = new ArrayBuffer(0);
let usedBytes = 0;

/**
 * Zeros, as from `new Float64Array`. Small arrays share a buffer, since making one costs more than filling it. They are
 * for brief use: one that is kept for seconds keeps its whole buffer, which only a full garbage collection then frees.
 */
export function newSamples(length: number): Float64Array {
  if (length > SLAB_SAMPLES / 4) return new Float64Array(length);
  const bytes = length * Float64Array.BYTES_PER_ELEMENT;
  if (usedBytes + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_SAMPLES * Float64Array.BYTES_PER_ELEMENT);
    usedBytes = 0;
  }
  usedBytes += bytes;
  return new Float64Array(slab, usedBytes - bytes, length);
}
