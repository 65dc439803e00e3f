import { count, printable } from '../../model/text.js';

const KEPT_BYTES = 40;

const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || [0x09, 0x0a, 0x0d].includes(byte);

/** Remembers enough of what a port sent to say why a handshake failed. */
export class Eavesdropper {
  #total = 0;
  readonly #head: number[] = [];

  hear(chunk: Uint8Array): void {
    this.#total += chunk.length;
    this.#head.push(...chunk.subarray(0, KEPT_BYTES - this.#head.length));
  }

  diagnose(): string {
    const seen = `${count(this.#total, 'byte')} seen`;
    if (this.#total === 0) return `${seen}; check the power, the port, --baud, and that the firmware is flashed`;
    if (this.#head.every(isText)) {
      const text = printable(String.fromCharCode(...this.#head)).trim();
      return `${seen}, starting "${text}"; it runs other firmware, so check the port or flash it`;
    }
    const hex = this.#head.slice(0, 8).map((byte) => byte.toString(16).padStart(2, '0'));
    return `${seen} and no valid reply, starting ${hex.join(' ')}; check --baud and --device`;
  }
}
