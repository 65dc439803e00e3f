import { BeatnoteError } from '../model/errors.js';
import type { SourceOptions } from '../model/options.js';
import type { Triangle } from '../model/waveform.js';

export type Band = Pick<Triangle, 'carrierHz' | 'bandwidthHz'>;

/** The band scales every result, so where a source does not record it the user must state it. */
export function statedBand(name: string, { carrierHz, bandwidthHz }: SourceOptions): Band {
  if (carrierHz && bandwidthHz) return { carrierHz, bandwidthHz };
  const missing = [!carrierHz && '--carrier (such as 24.125GHz)', !bandwidthHz && '--bandwidth (such as 240MHz)'];
  throw new BeatnoteError(
    'usage',
    `${name} does not say what was swept; give ${missing.filter(Boolean).join(' and ')}`,
  );
}
