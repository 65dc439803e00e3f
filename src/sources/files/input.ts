import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { addAbortSignal, type Readable } from 'node:stream';
import { BeatnoteError, fileError } from '../../model/errors.js';

const CHUNK_BYTES = 256 * 1024;

/** A file or standard input, read front to back without ever holding much of it. */
export class Input {
  readonly name: string;
  /** Sees every byte once, in order. */
  onTaken?: (bytes: Buffer) => void;
  #stream: Readable;
  #chunks: AsyncIterator<Buffer>;
  readonly #sizeBytes?: number;
  #held: Buffer = Buffer.alloc(0);
  #takenBytes = 0;
  #closed = false;

  constructor(name: string, stream: Readable, sizeBytes?: number) {
    this.name = name;
    this.#stream = stream;
    this.#chunks = stream[Symbol.asyncIterator]();
    this.#sizeBytes = sizeBytes;
  }

  /** `-` is standard input. */
  static async open(path: string, signal?: AbortSignal): Promise<Input> {
    const abortable = (stream: Readable): Readable => (signal ? addAbortSignal(signal, stream) : stream);
    if (path === '-') return new Input('standard input', abortable(process.stdin));
    try {
      const file = await open(path);
      return new Input(
        path,
        abortable(file.createReadStream({ highWaterMark: CHUNK_BYTES })),
        (await file.stat()).size || undefined,
      );
    } catch (error) {
      throw fileError('read', path, error);
    }
  }

  get progress(): number | undefined {
    return this.#sizeBytes && Math.min(1, this.#takenBytes / this.#sizeBytes);
  }

  get takenBytes(): number {
    return this.#takenBytes;
  }

  /** Infinite where the size is not known. */
  get leftBytes(): number {
    return (this.#sizeBytes ?? Infinity) - this.#takenBytes;
  }

  /** Whether reading was cut off from this side, so that an early end says nothing about the file. */
  get closed(): boolean {
    return this.#closed;
  }

  /** The next `length` bytes, or as many as there are, left in place. */
  async peek(length: number): Promise<Buffer> {
    const chunks = this.#held.length > 0 ? [this.#held] : [];
    for (let held = this.#held.length; held < length; ) {
      const chunk = await this.#nextChunk();
      if (!chunk) break;
      chunks.push(chunk);
      held += chunk.length;
    }
    this.#held = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    return this.#held.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.#held = this.#held.subarray(bytes.length);
    this.#takenBytes += bytes.length;
    this.onTaken?.(bytes);
    return bytes;
  }

  /** All that is left, unless that is over `mostBytes`. It closes the input. */
  async whole(mostBytes: number): Promise<Buffer> {
    const bytes = await this.take(mostBytes + 1).finally(() => this.close());
    if (bytes.length <= mostBytes) return bytes;
    throw new BeatnoteError(
      'format',
      `${this.name} is over ${mostBytes / 2 ** 20} MiB; check that it is the right file`,
    );
  }

  /** Whatever whole units have arrived, up to `limit` bytes. Empty at the end. */
  async takeSome(unitBytes = 1, limit = Infinity): Promise<Buffer> {
    await this.peek(unitBytes);
    const available = Math.min(this.#held.length, limit);
    return this.take(available - (available % unitBytes));
  }

  /** The next `length` bytes, or as many as there are, as they arrive. */
  async *takeInPieces(length: number): AsyncGenerator<Buffer> {
    for (let left = length; left > 0; ) {
      const bytes = await this.takeSome(1, left);
      if (bytes.length === 0) return;
      left -= bytes.length;
      yield bytes;
    }
  }

  async skip(length: number): Promise<void> {
    for await (const _ of this.takeInPieces(length));
  }

  /** Goes on from a later place in a file, without reading what lies between. */
  seek(offsetBytes: number): void {
    if (offsetBytes <= this.#takenBytes || this.#closed) return;
    this.#stream.destroy();
    this.#stream = createReadStream(this.name, { start: offsetBytes, highWaterMark: CHUNK_BYTES });
    this.#chunks = this.#stream[Symbol.asyncIterator]();
    this.#held = Buffer.alloc(0);
    this.#takenBytes = offsetBytes;
  }

  close(): void {
    this.#closed = true;
    this.#stream.destroy();
  }

  async #nextChunk(): Promise<Buffer | undefined> {
    try {
      return (await this.#chunks.next()).value;
    } catch (error) {
      if (this.#closed) return undefined;
      throw error instanceof Error && error.name === 'AbortError' ? error : fileError('read', this.name, error);
    }
  }
}
