import { MCAP_MAGIC, McapRecordBuilder, McapStreamReader, type TypedMcapRecord } from '@mcap/core';
import { BeatnoteError } from '../../../model/errors.js';
import type { Input } from '../input.js';

const RECORD_HEADER_BYTES = 9;
/** Room for the largest calibration, or the longest sweep. */
const MAX_RECORD_BYTES = 32 * 2 ** 20;

/** A record that failed its checksum, or a file that ends before its last record. */
export type Flaw = { readonly type: 'damaged' | 'cut' };

/** The records of an MCAP file, for as far as they go. They are fed one by one, so that no length is taken on trust. */
export async function* recordsOf(input: Input): AsyncGenerator<TypedMcapRecord | Flaw, undefined> {
  if (!(await input.take(MCAP_MAGIC.length)).equals(Uint8Array.from(MCAP_MAGIC))) {
    throw new BeatnoteError('format', `${input.name} is not an MCAP file; make one with --record`);
  }
  const channels = new McapRecordBuilder();
  const known = new Set<number>();
  let reader = new McapStreamReader({ noMagicPrefix: true });
  for (;;) {
    const header = await input.peek(RECORD_HEADER_BYTES);
    // A power failure can leave zeros where the last records should be.
    const isRecord = header.length === RECORD_HEADER_BYTES && header[0] !== 0;
    const length = isRecord ? RECORD_HEADER_BYTES + Number(header.readBigUInt64LE(1)) : Infinity;
    const bytes = length <= MAX_RECORD_BYTES ? await input.take(length) : undefined;
    if (bytes?.length !== length) break;

    const records: TypedMcapRecord[] = [];
    try {
      reader.append(bytes);
      for (let record = reader.nextRecord(); record; record = reader.nextRecord()) records.push(record);
    } catch (error) {
      if (/Unsupported compression/.test(String(error))) {
        throw new BeatnoteError('format', `${input.name} has been compressed; undo that with \`mcap decompress\``);
      }
      // The library's reader is of no use after an error, and a new one must be told the channels.
      reader = new McapStreamReader({ noMagicPrefix: true });
      reader.append(channels.buffer);
      yield { type: 'damaged' };
    }
    for (const record of records) {
      if (record.type === 'DataEnd') return;
      if (record.type === 'Channel' && !known.has(record.id)) {
        known.add(record.id);
        channels.writeChannel(record);
      }
      yield record;
    }
  }
  if (!input.closed) yield { type: 'cut' };
}
