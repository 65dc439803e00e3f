import { FrameDecoder } from '../../../firmware-protocol/framing.js';
import { count, printable } from '../../model/text.js';

const KEPT_BYTES = 512;
const SHOWN_CHARACTERS = 40;

/** What each device sends unasked, or in answer to bytes that it does not understand. */
const SIGNATURES: readonly [device: string, fits: (head: Buffer) => boolean][] = [
  ['ld2450', (head): boolean => head.includes('aaff0300', 0, 'hex')],
  ['ld2410', (head): boolean => head.includes('f4f3f2f1', 0, 'hex')],
  ['kld7', (head): boolean => head.includes('RESP\x01\0\0\0', 0, 'latin1')],
  ['distance2go', (head): boolean => /^5b000[1-7]00/.test(head.toString('hex'))],
  ['ops24x', (head): boolean => /\{"[A-Za-z]+" ?:|"(m|mps|kmph|mph)",/.test(head.toString('latin1'))],
  ['lines', (head): boolean => /(\n[-\d., \t]+\r?){8}/.test(head.toString('latin1'))],
  ['urad', (head): boolean => /^(aa|cc)+$/.test(head.toString('hex'))],
  ['native', (head): boolean => new FrameDecoder().push(head).some(({ type }) => type >= 0x80)],
];

const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || [0x09, 0x0a, 0x0d].includes(byte);

/** Remembers enough of what a port sent to say why a handshake failed. */
export class HandshakeLog {
  readonly #device: string;
  #total = 0;
  #head = Buffer.alloc(0);

  /** `device` is the one that was expected. */
  constructor(device: string) {
    this.#device = device;
  }

  hear(chunk: Uint8Array): void {
    this.#total += chunk.length;
    const room = KEPT_BYTES - this.#head.length;
    if (room > 0) this.#head = Buffer.concat([this.#head, chunk.subarray(0, room)]);
  }

  diagnose(): string {
    const seen = `${count(this.#total, 'byte')} seen`;
    if (this.#total === 0) return `${seen}; check the power, the port, --baud, --device, and that it has firmware`;
    const likely = SIGNATURES.find(([device, fits]) => device !== this.#device && fits(this.#head))?.[0];
    if (likely) return `${seen}, which look like another device's; try --device ${likely}`;
    const start = this.#head.subarray(0, SHOWN_CHARACTERS);
    if (start.every(isText)) {
      return `${seen}, starting "${printable(start.toString()).trim()}"; it runs other firmware, so check the port or flash it`;
    }
    const hex = Array.from(start.subarray(0, 8), (byte) => byte.toString(16).padStart(2, '0'));
    return `${seen} and no valid reply, starting ${hex.join(' ')}; check --baud and --device`;
  }
}
