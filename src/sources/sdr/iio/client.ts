import { BeatnoteError } from '../../../model/errors.js';
import { printable } from '../../../model/text.js';
import type { Link } from '../../devices/links/link.js';
import { Input } from '../../files/input.js';
import { Mutex } from '../../mutex.js';

export const IIOD_PORT = 30_431;

const ANSWER_MS = 1900;
/** A Pluto describes itself in 30 kB. */
const MAX_TEXT_BYTES = 2 ** 20;
const MAX_LINE_BYTES = 32;
const LF = 0x0a;

const ERRNOS: Record<number, string> = {
  2: 'it has no such attribute; check its firmware',
  6: 'it has no such channel; check its firmware',
  16: 'it is in use; close the other program',
  19: 'it has no such device; check the address',
  22: 'it does not take that value; change the option that sets it',
  110: 'it timed out; check its cable and power',
};

/** Speaks the text protocol of libiio's server. A place is a device and an attribute: `adf4159 OUTPUT altvoltage0 frequency`. */
export class IiodClient {
  readonly name: string;
  readonly #link: Link;
  readonly #input: Input;
  readonly #commands = new Mutex();

  constructor(link: Link) {
    this.name = link.name;
    this.#link = link;
    this.#input = new Input(link.name, link.stream);
    // The next read reports it.
    link.stream.on('error', () => undefined);
  }

  /** The XML of a device. Its number varies, so it is found by name. */
  async describe(device: string): Promise<string | undefined> {
    const xml = await this.#exchange('PRINT', () => this.#text('PRINT'));
    const devices = xml.split(/<device\s/).slice(1);
    return devices.find((one) => /^[^>]*?\bname="([^"]*)"/.exec(one)?.[1] === device);
  }

  read(place: string): Promise<string> {
    return this.#exchange(`READ ${place}`, () => this.#text(place));
  }

  async write(place: string, value: string | number): Promise<void> {
    const body = `${value}\0`;
    await this.#exchange(`WRITE ${place} ${body.length}`, () => this.#number(`${place} = ${value}`), body);
  }

  /** Writes a number, and gives what the driver made of it. */
  async set(place: string, value: number): Promise<number> {
    await this.write(place, value);
    return this.readNumber(place);
  }

  async readNumber(place: string): Promise<number> {
    const text = await this.read(place);
    if (Number.isFinite(Number.parseFloat(text))) return Number.parseFloat(text);
    throw this.#nonsense(text);
  }

  /** For a command whose only answer is a status. */
  async command(line: string): Promise<void> {
    await this.#exchange(line, () => this.#number(line));
  }

  /** One whole buffer, and the mask of the channels in it. `fillS` is how long the radio takes to fill it. */
  readBuffer(device: string, bytes: number, fillS: number): Promise<{ mask: number; samples: Buffer }> {
    const line = `READBUF ${device} ${bytes}`;
    const answer = async (): Promise<{ mask: number; samples: Buffer }> => {
      const chunks: Buffer[] = [];
      let mask = 0;
      for (let left = bytes; left > 0; ) {
        const length = await this.#number(line);
        if (length === 0) break;
        if (length > left) throw this.#nonsense(String(length));
        if (chunks.length === 0) mask = Number.parseInt(await this.#line(), 16);
        chunks.push(await this.#take(length));
        left -= length;
      }
      return { mask, samples: Buffer.concat(chunks) };
    };
    return this.#exchange(line, answer, '', ANSWER_MS + 1000 * fillS);
  }

  async close(): Promise<void> {
    this.#input.close();
    await this.#link.close();
  }

  #exchange<T>(line: string, answer: () => Promise<T>, body = '', timeoutMs = ANSWER_MS): Promise<T> {
    return this.#commands.run(async () => {
      // An answer that comes late would be taken for the next one's, so the connection ends here.
      const cancel = this.#link.clock.after(timeoutMs, () => this.#input.close());
      this.#link.stream.write(`${line}\r\n${body}`);
      return answer().finally(cancel);
    });
  }

  async #text(what: string): Promise<string> {
    const length = await this.#number(what);
    if (length > MAX_TEXT_BYTES) throw this.#nonsense(String(length));
    return (await this.#take(length + 1)).toString('utf8', 0, length).replaceAll('\0', '');
  }

  async #number(what: string): Promise<number> {
    const line = await this.#line();
    if (!/^-?\d+$/.test(line)) throw this.#nonsense(line);
    if (Number(line) >= 0) return Number(line);
    const why = ERRNOS[-Number(line)] ?? `error ${line}; see its kernel log`;
    throw new BeatnoteError('setting', `${this.name} refused "${what}": ${why}`);
  }

  async #line(): Promise<string> {
    let line = '';
    for (let [byte] = await this.#take(1); byte !== LF; [byte] = await this.#take(1)) {
      line += String.fromCharCode(byte);
      if (line.length > MAX_LINE_BYTES) throw this.#nonsense(line);
    }
    return line;
  }

  async #take(length: number): Promise<Buffer> {
    const bytes = await this.#input.take(length).catch(() => undefined);
    if (bytes?.length === length) return bytes;
    const why = this.#input.closed ? 'it does not answer' : 'it closed the connection';
    throw new BeatnoteError('link', `lost ${this.name}: ${why}; check its cable and power, and that iiod runs there`);
  }

  #nonsense(text: string): BeatnoteError {
    this.#input.close();
    const start = printable(text.slice(0, MAX_LINE_BYTES));
    return new BeatnoteError('device', `${this.name} answered "${start}", which iiod would not; check the address`);
  }
}
