import { crc32 } from '@foxglove/crc';
import type { Attachment, Channel, Message, Metadata, Schema } from '@mcap/core';
import { McapChunkBuilder, McapRecordBuilder, Opcode } from '@mcap/core';
import type { Destination } from '../destination.js';
import { Spool } from '../spool.js';

export interface McapOpening {
  readonly metadata: Metadata;
  readonly attachment?: Attachment;
  readonly schemas: readonly Schema[];
  readonly channels: readonly Channel[];
}

/**
 * Writes an indexed MCAP file from the library's records. The library's own writer keeps the index in memory until the
 * end, and ends a chunk only by its size. Here the index waits on disk, and the caller says when a chunk ends.
 */
export class McapFile {
  bytes = 0;
  readonly #destination: Destination;
  readonly #opening: McapOpening;
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  readonly #records = new McapRecordBuilder();
  readonly #index = new Spool();
  /** The index records of the opening, for the summary. */
  readonly #openingIndex = { metadata: new McapRecordBuilder(), attachment: new McapRecordBuilder() };
  readonly #counts = new Map<number, bigint>();
  #times?: { first: bigint; last: bigint };
  #chunks = 0;

  constructor(destination: Destination, opening: McapOpening) {
    this.#destination = destination;
    this.#opening = opening;
  }

  /** How much has been added since the last chunk was written. */
  get waitingBytes(): number {
    return this.#chunk.byteLength;
  }

  begin(): Promise<unknown> {
    const records = this.#records;
    const { metadata, attachment, schemas, channels } = this.#opening;
    records.writeMagic();
    records.writeHeader({ profile: '', library: 'beatnote' });
    const place = (write: () => bigint): { offset: bigint; length: bigint } => ({
      offset: this.#position,
      length: write(),
    });
    this.#openingIndex.metadata.writeMetadataIndex({ ...metadata, ...place(() => records.writeMetadata(metadata)) });
    if (attachment) {
      const dataSize = BigInt(attachment.data.length);
      const placed = place(() => records.writeAttachment(attachment));
      this.#openingIndex.attachment.writeAttachmentIndex({ ...attachment, dataSize, ...placed });
    }
    for (const schema of schemas) records.writeSchema(schema);
    for (const channel of channels) records.writeChannel(channel);
    return this.#write();
  }

  add(message: Message): void {
    const { channelId, logTime } = message;
    this.#chunk.addMessage(message);
    this.#counts.set(channelId, (this.#counts.get(channelId) ?? 0n) + 1n);
    this.#times ??= { first: logTime, last: logTime };
    if (logTime < this.#times.first) this.#times.first = logTime;
    if (logTime > this.#times.last) this.#times.last = logTime;
  }

  /** Writes the waiting messages as one chunk with a checksum. */
  async endChunk(): Promise<void> {
    const [chunk, records] = [this.#chunk, this.#records];
    if (chunk.numMessages === 0) return;
    const { messageStartTime, messageEndTime, buffer } = chunk;
    const common = { messageStartTime, messageEndTime, compression: '', uncompressedSize: BigInt(buffer.length) };
    const chunkStartOffset = this.#position;
    const chunkLength = records.writeChunk({ ...common, uncompressedCrc: crc32(buffer), records: buffer });
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of chunk.indices) {
      if (index.records.length === 0) continue;
      messageIndexOffsets.set(index.channelId, this.#position);
      records.writeMessageIndex(index);
    }
    const entry = new McapRecordBuilder();
    entry.writeChunkIndex({
      ...common,
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength: this.#position - chunkStartOffset - chunkLength,
      compressedSize: common.uncompressedSize,
    });
    this.#index.append(entry.buffer);
    this.#chunks++;
    chunk.reset();
    await this.#write();
  }

  /** Writes the summary, by which viewers seek. A checksum of zero means that there is none. */
  async end(): Promise<void> {
    await this.endChunk();
    const records = this.#records;
    const { schemas, channels, attachment } = this.#opening;
    records.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.#position;
    const groups: { groupOpcode: Opcode; groupStart: bigint; groupLength: bigint }[] = [];
    const group = async (groupOpcode: Opcode, write: () => Iterable<Uint8Array>): Promise<void> => {
      const groupStart = this.#position;
      for (const bytes of write()) await this.#write(bytes);
      if (this.#position > groupStart)
        groups.push({ groupOpcode, groupStart, groupLength: this.#position - groupStart });
    };
    const built = (build: (into: McapRecordBuilder) => unknown) => (): Uint8Array[] => {
      const into = new McapRecordBuilder();
      build(into);
      return [into.buffer];
    };
    await this.#write();
    await group(
      Opcode.SCHEMA,
      built((into) => schemas.map((schema) => into.writeSchema(schema))),
    );
    await group(
      Opcode.CHANNEL,
      built((into) => channels.map((channel) => into.writeChannel(channel))),
    );
    const statistics = {
      messageCount: [...this.#counts.values()].reduce((sum, count) => sum + count, 0n),
      schemaCount: schemas.length,
      channelCount: channels.length,
      attachmentCount: Number(!!attachment),
      metadataCount: 1,
      chunkCount: this.#chunks,
      messageStartTime: this.#times?.first ?? 0n,
      messageEndTime: this.#times?.last ?? 0n,
      channelMessageCounts: this.#counts,
    };
    await group(
      Opcode.STATISTICS,
      built((into) => into.writeStatistics(statistics)),
    );
    await group(Opcode.METADATA_INDEX, () => [this.#openingIndex.metadata.buffer]);
    await group(Opcode.ATTACHMENT_INDEX, () => [this.#openingIndex.attachment.buffer]);
    await group(Opcode.CHUNK_INDEX, () => this.#index.read());
    const summaryOffsetStart = this.#position;
    for (const one of groups) records.writeSummaryOffset(one);
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    records.writeMagic();
    await this.#write();
  }

  close(): void {
    this.#index.close();
    this.#destination.close();
  }

  get #position(): bigint {
    return BigInt(this.bytes + this.#records.length);
  }

  /** By default, the records that have been built. */
  #write(bytes = this.#records.buffer): Promise<unknown> {
    const written = this.#destination.write(bytes);
    this.bytes += bytes.length;
    this.#records.reset();
    return written;
  }
}
