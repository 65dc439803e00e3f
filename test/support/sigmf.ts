import { dirname } from 'node:path';
import { tempFile } from './folder.js';

/** A SigMF pair, of complex floats at 4 MS/s and 5.8 GHz unless told otherwise. */
export function sigmfOf(
  samples: ArrayBufferView,
  global: object = {},
  captures: object[] = [{ 'core:sample_start': 0, 'core:frequency': 5.8e9 }],
) {
  const usual = { 'core:datatype': 'cf32_le', 'core:version': '1.2.5', 'core:sample_rate': 4e6 };
  const path = tempFile('a.sigmf-meta', JSON.stringify({ global: { ...usual, ...global }, captures, annotations: [] }));
  tempFile('a.sigmf-data', new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength), dirname(path));
  return path;
}
