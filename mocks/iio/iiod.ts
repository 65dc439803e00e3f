import type { WireDevice } from '../wire-device.js';
import { Errno, type PhaserBoard } from './board.js';
import { contextXml, DEVICE_NAMES, RECEIVER } from './devices.js';

const MAX_LINE_BYTES = 1024;
const MAX_BUFFER_FRAMES = 2 ** 22;
const MAX_READ_BYTES = 2 ** 25;

type IiodAnswer = (string | Uint8Array)[];

const status = (value: number): IiodAnswer => [`${value}\n`];
const text = (value: string): IiodAnswer => [`${Buffer.byteLength(value)}\n${value}\n`];

/** One connection to libiio's server. */
export class IiodMock implements WireDevice {
  readonly running = false;
  readonly scheme = 'iio';
  readonly #board: PhaserBoard;
  #nowS: number;
  #held = '';
  #buffer?: { readonly frames: number; readonly mask: string };

  constructor(board: PhaserBoard) {
    this.#board = board;
    this.#nowS = board.nowS;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    this.#held += Buffer.from(bytes).toString('latin1');
    const answers: IiodAnswer = [];
    for (let end = this.#held.indexOf('\n') + 1; end > 0; end = this.#held.indexOf('\n') + 1) {
      const words = this.#held.slice(0, end).trim().split(/\s+/);
      const bodyBytes = words[0] === 'WRITE' ? Math.max(0, Math.min(MAX_LINE_BYTES, Number(words.pop()) || 0)) : 0;
      if (this.#held.length < end + bodyBytes) break;
      answers.push(...this.#obey(words, this.#held.slice(end, end + bodyBytes)));
      this.#held = this.#held.slice(end + bodyBytes);
    }
    if (this.#held.length > 2 * MAX_LINE_BYTES) this.#held = '';
    return answers.map((answer) => Buffer.from(answer));
  }

  /** The host stamps each buffer with its own clock, so the scene keeps to that. */
  advance(_signalS: number, hostS: number): Uint8Array[] {
    this.#nowS += hostS;
    this.#board.nowS = Math.max(this.#board.nowS, this.#nowS);
    return [];
  }

  #obey([command, name = '', ...rest]: string[], body: string): IiodAnswer {
    if (command === '' || command === 'EXIT') return [];
    if (command === 'VERSION') return ['0.24.mock   \n'];
    if (command === 'PRINT') return text(contextXml());
    if (command === 'TIMEOUT') return status(0);
    if (!['READ', 'WRITE', 'GETTRIG', 'SET', 'OPEN', 'CLOSE', 'READBUF'].includes(command))
      return status(Errno.invalid);

    const device = DEVICE_NAMES.find((known, number) => name === known || name === `iio:device${number}`);
    if (!device) return status(Errno.noDevice);
    const place = [device, ...rest].join(' ');
    if (command === 'WRITE') return status(this.#board.write(place, body.replace(/[\0\n]+$/, '')) ?? body.length);
    if (command === 'READ') {
      const value = this.#board.read(place);
      return typeof value === 'string' ? text(`${value}\0`) : status(value);
    }
    if (command === 'GETTRIG') return status(Errno.noAttribute);
    if (device !== RECEIVER) return status(Errno.invalid);
    if (command === 'SET') return status(0);
    if (command === 'OPEN') return this.#open(Number(rest[0]), rest[1]);
    if (command === 'READBUF') return this.#readBuffer(Number(rest[0]));
    this.#buffer = undefined;
    return status(0);
  }

  #open(frames: number, mask = ''): IiodAnswer {
    const isValid =
      Number.isInteger(frames) && frames > 0 && frames <= MAX_BUFFER_FRAMES && /^0{7}[1-9a-f]$/i.test(mask);
    this.#buffer = isValid ? { frames, mask } : undefined;
    return status(isValid ? 0 : Errno.invalid);
  }

  /** A chunk for each buffer. What is not asked for of the last is thrown away. */
  #readBuffer(bytes: number): IiodAnswer {
    if (!this.#buffer) return status(Errno.notOpen);
    if (!(bytes >= 1 && bytes <= MAX_READ_BYTES)) return status(Errno.invalid);
    const { frames, mask } = this.#buffer;
    const answer: IiodAnswer = [];
    for (let left = Math.floor(bytes); left > 0; ) {
      const chunk = new Uint8Array(this.#board.capture(frames, Number.parseInt(mask, 16)).buffer).subarray(0, left);
      answer.push(`${chunk.length}\n${answer.length === 0 ? `${mask}\n` : ''}`, chunk);
      left -= chunk.length;
    }
    return answer;
  }
}
