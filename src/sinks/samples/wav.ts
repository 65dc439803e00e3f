import { closeSync, openSync, writeSync } from 'node:fs';
import { RAW_TYPES } from '../../model/sample-type.js';
import { type Destination, fileDestination } from '../destination.js';
import { interleave } from './interleave.js';

const FLOAT = RAW_TYPES.cf32;
const FLOAT_TAG = 3;
const HEADER_BYTES = 82;
const UNKNOWN_LENGTH = 0xffffffff;

/** Writes 32-bit floats. A file that outgrows 4 GB becomes RF64. */
export class WavWriter {
  readonly #path: string;
  readonly #sampleRateHz: number;
  readonly #destination: Destination;
  #channelCount = 0;
  #dataBytes = 0;

  constructor(path: string, sampleRateHz: number) {
    this.#path = path;
    this.#sampleRateHz = Math.round(sampleRateHz);
    this.#destination = fileDestination(path, 'w');
  }

  async write(channels: readonly Float64Array[]): Promise<void> {
    this.#channelCount = channels.length;
    if (this.#dataBytes === 0) await this.#destination.write(this.#header());
    const bytes = interleave(channels, FLOAT);
    await this.#destination.write(bytes);
    this.#dataBytes += bytes.length;
  }

  async close(): Promise<void> {
    this.#destination.close();
    const descriptor = openSync(this.#path, 'r+');
    writeSync(descriptor, this.#header());
    closeSync(descriptor);
  }

  #header(): Buffer {
    const [dataBytes, frameBytes] = [this.#dataBytes, this.#channelCount * FLOAT.bytes];
    const riffBytes = HEADER_BYTES - 8 + dataBytes;
    const isLong = riffBytes >= UNKNOWN_LENGTH;
    const header = Buffer.alloc(HEADER_BYTES);
    const chunk = (at: number, id: string, size: number): void => {
      header.write(id, at);
      header.writeUInt32LE(size, at + 4);
    };
    chunk(0, isLong ? 'RF64' : 'RIFF', Math.min(riffBytes, UNKNOWN_LENGTH));
    header.write('WAVE', 8);
    chunk(12, isLong ? 'ds64' : 'JUNK', 28);
    for (const [k, size] of [riffBytes, dataBytes, dataBytes / frameBytes].entries())
      header.writeBigUInt64LE(BigInt(size), 20 + 8 * k);
    chunk(48, 'fmt ', 18);
    header.writeUInt16LE(FLOAT_TAG, 56);
    header.writeUInt16LE(this.#channelCount, 58);
    header.writeUInt32LE(this.#sampleRateHz, 60);
    header.writeUInt32LE(Math.min(UNKNOWN_LENGTH, this.#sampleRateHz * frameBytes), 64);
    header.writeUInt16LE(frameBytes, 68);
    header.writeUInt16LE(8 * FLOAT.bytes, 70);
    chunk(74, 'data', isLong ? UNKNOWN_LENGTH : dataBytes);
    return header;
  }
}
