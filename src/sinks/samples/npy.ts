import { closeSync, openSync, writeSync } from 'node:fs';
import { RAW_TYPES } from '../../model/sample-type.js';
import { type Destination, fileDestination } from '../destination.js';
import { interleave } from './interleave.js';

const HEADER_BYTES = 128;

/** Writes rows of equal length as 32-bit floats, which are complex if there are two channels. */
export class NpyWriter {
  readonly #path: string;
  readonly #rowSamples?: number;
  readonly #antennas: number;
  readonly #destination: Destination;
  #samples = 0;
  #isComplex = false;

  /** With no length for the rows, it is one vector. */
  constructor(path: string, rowSamples?: number, antennas = 1) {
    this.#antennas = antennas;
    this.#path = path;
    this.#rowSamples = rowSamples;
    this.#destination = fileDestination(path, 'w');
  }

  async write(channels: readonly Float64Array[]): Promise<void> {
    this.#isComplex = channels.length === 2;
    if (this.#samples === 0) await this.#destination.write(this.#header());
    await this.#destination.write(interleave(channels, RAW_TYPES.cf32));
    this.#samples += channels[0].length;
  }

  async close(): Promise<void> {
    this.#destination.close();
    const descriptor = openSync(this.#path, 'r+');
    writeSync(descriptor, this.#header());
    closeSync(descriptor);
  }

  #header(): Buffer {
    const shape = this.#rowSamples
      ? [
          this.#samples / this.#rowSamples / this.#antennas,
          ...(this.#antennas > 1 ? [this.#antennas] : []),
          this.#rowSamples,
        ].join(', ')
      : `${this.#samples},`;
    const fields = `{'descr': '<${this.#isComplex ? 'c8' : 'f4'}', 'fortran_order': False, 'shape': (${shape}), }`;
    return Buffer.from(
      `\x93NUMPY\x01\0${String.fromCharCode(HEADER_BYTES - 10)}\0${fields.padEnd(HEADER_BYTES - 11)}\n`,
      'latin1',
    );
  }
}
