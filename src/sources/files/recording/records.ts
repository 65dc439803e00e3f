import { MCAP_MAGIC, McapRecordBuilder, McapStreamReader, Opcode, type TypedMcapRecord } from '@mcap/core';
import { BeatnoteError } from '../../../model/errors.js';
import type { Input } from '../input.js';

const RECORD_HEADER_BYTES = 9;
/** An uncompressed chunk has this much before its messages, and states their length twice, at these places. */
const CHUNK = { headerBytes: 49, sizeAt: 25, lengthAt: 41 };
/** Room for the largest calibration, or the longest sweep. */
const MAX_RECORD_BYTES = 32 * 2 ** 20;
const SCAN_BYTES = 65_536;

/** Bytes that were skipped because they are no good record, or a file that ends before its last record. */
export type Flaw = { readonly type: 'damaged' | 'cut' };

/**
 * The records of an MCAP file. They are fed to the library one by one, so that no length is taken on trust. After a
 * flaw, reading goes on at the next chunk whose lengths agree and whose checksum holds.
 */
export async function* recordsOf(input: Input): AsyncGenerator<TypedMcapRecord | Flaw, undefined> {
  if (!(await input.take(MCAP_MAGIC.length)).equals(Uint8Array.from(MCAP_MAGIC))) {
    throw new BeatnoteError('format', `${input.name} is not an MCAP file; make one with --record`);
  }
  const declared = new McapRecordBuilder();
  const known = new Set<string>();
  let reader = new McapStreamReader({ noMagicPrefix: true });
  for (;;) {
    const length = lengthOf(await input.peek(CHUNK.headerBytes));
    const bytes = await input.peek(length);
    const records = length > 0 && bytes.length === length ? parsed(reader, bytes, input.name) : undefined;
    if (!records) {
      if (!(await skipToChunk(input))) break;
      // The library's reader is of no use after an error, and a new one must be told the channels.
      reader = new McapStreamReader({ noMagicPrefix: true });
      parsed(reader, declared.buffer, input.name);
      yield { type: 'damaged' };
      continue;
    }
    await input.take(length);
    for (const record of records) {
      if (record.type === 'DataEnd') return;
      if ((record.type === 'Channel' || record.type === 'Schema') && !known.has(record.type + record.id)) {
        known.add(record.type + record.id);
        if (record.type === 'Schema') declared.writeSchema(record);
        else declared.writeChannel(record);
      }
      yield record;
    }
  }
  if (!input.closed) yield { type: 'cut' };
}

/** Of the record that begins with these bytes, or zero if none can. A power failure can leave zeros in place of records. */
function lengthOf(head: Buffer): number {
  if (head.length < RECORD_HEADER_BYTES + 4 || head[0] < Opcode.MIN || head[0] > Opcode.MAX) return 0;
  const length = RECORD_HEADER_BYTES + Number(head.readBigUInt64LE(1));
  if (length > MAX_RECORD_BYTES) return 0;
  if (head[0] === Opcode.DATA_END) return length === RECORD_HEADER_BYTES + 4 ? length : 0;
  if (head[0] === Opcode.MESSAGE_INDEX) return head.length >= 15 && length === 15 + head.readUInt32LE(11) ? length : 0;
  if (head[0] !== Opcode.CHUNK) return length;
  if (head.length < CHUNK.headerBytes) return 0;
  const size = BigInt(length - CHUNK.headerBytes);
  const isCompressed = /^(lz4|zstd)/.test(head.toString('latin1', CHUNK.lengthAt, CHUNK.headerBytes));
  return isCompressed || (head.readBigUInt64LE(CHUNK.sizeAt) === size && head.readBigUInt64LE(CHUNK.lengthAt) === size)
    ? length
    : 0;
}

/** Nothing, if the library refuses them. */
function parsed(reader: McapStreamReader, bytes: Uint8Array, name: string): TypedMcapRecord[] | undefined {
  const records: TypedMcapRecord[] = [];
  try {
    reader.append(bytes);
    for (let record = reader.nextRecord(); record; record = reader.nextRecord()) records.push(record);
    return records;
  } catch (error) {
    if (!/Unsupported compression (lz4|zstd)/.test(String(error))) return undefined;
    throw new BeatnoteError('format', `${name} has been compressed; undo that with \`mcap decompress\``);
  }
}

/** Moves on by at least a byte, to what looks like a chunk or the end of the data. It is false if the file ends first. */
async function skipToChunk(input: Input): Promise<boolean> {
  for (await input.take(1); ; ) {
    const bytes = await input.peek(SCAN_BYTES + CHUNK.headerBytes);
    const places = Math.min(SCAN_BYTES, bytes.length);
    if (places === 0) return false;
    for (let at = 0; at < places; at++) {
      if ((bytes[at] !== Opcode.CHUNK && bytes[at] !== Opcode.DATA_END) || lengthOf(bytes.subarray(at)) === 0) continue;
      await input.take(at);
      return true;
    }
    await input.take(places);
  }
}
