import { BeatnoteError } from '../../../model/errors.js';
import { note } from '../../../model/notice.js';
import type { Sweep } from '../../../model/sweep.js';
import type { SourceContext } from '../../source.js';
import { sleep } from '../links/clock.js';
import type { Link } from '../links/link.js';
import type { Module } from '../module.js';
import { Port } from '../port.js';
import { describeSettings, FrameMaker, settingsAskedBy } from './frames.js';
import {
  BAUD_RATES,
  encodePacket,
  type Packet,
  PacketCutter,
  RESPONSES,
  SETTINGS,
  type Settings,
  settingsIn,
  Wanted,
} from './protocol.js';

/** The slowest rate that carries every frame at the top speed. */
export const FAST_BAUD_RATE = 2_000_000;
/** A frame takes up to 229 ms to be taken, and 294 ms to be sent at the slowest rate. */
const [ANSWER_MS, FRAME_MS, QUIET_MS] = [400, 1000, 30];
/** The module changes its rate within this time of its answer. */
const SWITCH_MS = 75;
const ATTEMPTS = 3;

/** An RFbeam K-LD7, polled for raw frames. Its own list of targets is never asked for. */
export class Kld7 implements Module {
  readonly port: Port<Packet>;
  readonly #link: Link;
  readonly #context: SourceContext;
  readonly #cutter = new PacketCutter();
  #maker?: FrameMaker;
  #startS?: number;
  #silentPolls = 0;

  constructor(link: Link, context: SourceContext) {
    this.port = new Port(link, 'kld7', (chunk) => this.#cutter.push(chunk));
    this.#link = link;
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options, notify } = this.#context;
    const asked = settingsAskedBy(options);
    await this.#connect(this.#link.setBaudRate ? (options.baudRate ?? FAST_BAUD_RATE) : BAUD_RATES[0]);
    let settings = await this.#readSettings();
    // The module keeps its settings in flash memory, so only those that differ are written.
    const changed = (Object.keys(SETTINGS) as (keyof Settings)[]).filter(
      (key) => (asked[key] ?? settings[key]) !== settings[key],
    );
    for (const key of changed) await this.#command(SETTINGS[key][1], asked[key]);
    if (changed.length > 0) settings = await this.#readSettings();
    this.#maker = new FrameMaker(settings);
    notify(note('settings', `K-LD7: ${describeSettings(settings)}`));
  }

  async read(): Promise<Sweep[] | string> {
    const askedS = this.port.nowS;
    this.port.write(encodePacket('GNFD', Wanted.raw | Wanted.done));
    const packets: Packet[] = [];
    while (packets.at(-1)?.name !== 'DONE') {
      const packet = (await this.port.next(FRAME_MS))?.item;
      if (!packet) break;
      packets.push(packet);
      if (packet.name === 'RESP' && packet.payload[0] !== 0) return `was refused as "${RESPONSES[packet.payload[0]]}"`;
    }
    this.#silentPolls = packets.length === 0 ? this.#silentPolls + 1 : 0;
    if (this.#silentPolls > 1) throw this.port.unanswered('GNFD');
    const [raw, done] = ['RADC', 'DONE'].map((wanted) => packets.find(({ name }) => name === wanted));
    // With no checksum, a byte too many or too few shows only in the header that follows.
    if (!raw || !done || packets[packets.indexOf(raw) + 1]?.afterJunk) {
      await this.port.drain(QUIET_MS, FRAME_MS);
      this.#cutter.reset();
      return 'arrived damaged';
    }
    this.#startS ??= askedS;
    const frame = (this.#maker as FrameMaker).frameOf(raw.payload, done.payload.readUInt32LE());
    return [{ ...frame, timeS: this.#startS + frame.timeS }];
  }

  /** This also puts it back to its first rate, at which the next host will call. */
  async stop(): Promise<void> {
    if (!this.port.recognised) return;
    this.port.write(encodePacket('GBYE'));
    await this.port.next(ANSWER_MS, ({ name }) => name === 'RESP');
  }

  async #connect(baudRate: number): Promise<void> {
    const index = BAUD_RATES.indexOf(baudRate);
    if (index < 0) throw new BeatnoteError('setting', `a K-LD7 runs at ${BAUD_RATES.join(', ')} baud; change --baud`);
    if (this.#link.setBaudRate && !(await this.#answerTo('INIT', 0))) {
      // A host that was killed has left it at a fast rate.
      for (const rate of BAUD_RATES.toReversed()) {
        await this.#link.setBaudRate(rate);
        this.port.write(encodePacket('GBYE'));
        await this.port.drain(QUIET_MS, ANSWER_MS);
      }
    }
    await this.#command('INIT', index);
    this.port.recognised = true;
    if (index === 0) return;
    await sleep(this.#link.clock, SWITCH_MS);
    await this.#link.setBaudRate?.(baudRate);
  }

  async #readSettings(): Promise<Settings> {
    await this.#command('GRPS');
    const block = (await this.port.next(ANSWER_MS, ({ name }) => name === 'RPST'))?.item.payload;
    const settings = block && settingsIn(block);
    if (settings) return settings;
    throw this.port.failure('no settings that can be read');
  }

  async #command(name: string, value?: number): Promise<void> {
    let code: number | undefined;
    for (let attempt = 0; attempt < ATTEMPTS && code !== 0; attempt++) code = (await this.#answerTo(name, value))?.[0];
    if (code === undefined) throw this.port.unanswered(name);
    if (code !== 0)
      throw new BeatnoteError(
        'device',
        `${this.port.name} refused ${name} as "${RESPONSES[code]}"; unplug it and try again`,
      );
  }

  async #answerTo(name: string, value?: number): Promise<Buffer | undefined> {
    this.#cutter.reset();
    this.port.write(encodePacket(name, value));
    return (await this.port.next(ANSWER_MS, (packet) => packet.name === 'RESP'))?.item.payload;
  }
}
