import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type BeatnoteError, fileError } from '../model/errors.js';

const CHUNK_BYTES = 65_536;

/** Data that is kept on disk, so that it takes no memory. The file has no name, and goes with the process. */
export class Spool {
  readonly #path = join(tmpdir(), `beatnote-${randomUUID()}`);
  #descriptor?: number;
  #bytes = 0;
  #failure?: BeatnoteError;

  /** A failure here must not end the run, so it is kept for whoever reads. */
  append(data: string | Uint8Array): void {
    if (this.#failure) return;
    try {
      if (this.#descriptor === undefined) {
        this.#descriptor = openSync(this.#path, 'ax+', 0o600);
        unlinkSync(this.#path);
      }
      writeFileSync(this.#descriptor, data);
      this.#bytes += Buffer.byteLength(data);
    } catch (error) {
      this.#failure = fileError('write', tmpdir(), error);
    }
  }

  /** All that has been appended until now. */
  read(): Iterable<Buffer> {
    if (this.#failure) throw this.#failure;
    return this.#chunks(this.#bytes);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  *#chunks(bytes: number): Generator<Buffer> {
    for (let at = 0; at < bytes && this.#descriptor !== undefined; at += CHUNK_BYTES) {
      const chunk = Buffer.alloc(Math.min(CHUNK_BYTES, bytes - at));
      readSync(this.#descriptor, chunk, 0, chunk.length, at);
      yield chunk;
    }
  }
}
