import { open } from 'node:fs/promises';
import { McapIndexedReader } from '@mcap/core';
import { usageError } from '../../../model/errors.js';
import type { Capture } from '../../../model/sweep.js';
import { parseQuantity } from '../../../model/units.js';

/** The computer's clock and the radar's drift apart, so a search by the index begins this share and this long early. */
const [DRIFT_SHARE, EARLY_S] = [1e-3, 1];

/** Where a replay is to begin: at a `t_s`, or at a date. */
export type Start = { readonly key: 'timeS' | 'unixTimeS'; readonly seconds: number };

export function parseStart(text: string): Start {
  if (!/^\d{4}-\d\d-\d\d/.test(text)) return { key: 'timeS', seconds: parseQuantity(text, 'time') };
  const seconds = Date.parse(text.length === 10 ? `${text}T00:00` : text) / 1000;
  if (!Number.isNaN(seconds)) return { key: 'unixTimeS', seconds };
  throw usageError(`--from: "${text}" is no date; write one as 2026-10-01T22:30, or a time such as 90min`);
}

/** Where the chunk begins that holds a moment just before the start. A file with no index gives nothing, and is read through. */
export async function offsetOf(path: string, { key, seconds }: Start, first: Capture): Promise<number | undefined> {
  const aheadS = seconds - (first[key] ?? Infinity);
  const logTimeS = (first.unixTimeS ?? first.timeS) + aheadS * (1 - DRIFT_SHARE) - EARLY_S;
  const file = await open(path);
  try {
    const readable = {
      size: async (): Promise<bigint> => (await file.stat({ bigint: true })).size,
      read: async (offset: bigint, size: bigint): Promise<Uint8Array> =>
        (await file.read(Buffer.alloc(Number(size)), 0, Number(size), Number(offset))).buffer,
    };
    const { chunkIndexes } = await McapIndexedReader.Initialize({ readable });
    const chunk = chunkIndexes.findLast(({ messageStartTime }) => Number(messageStartTime) / 1e9 <= logTimeS);
    return chunk && Number(chunk.chunkStartOffset);
  } catch {
    return undefined;
  } finally {
    await file.close();
  }
}
