import { BeatnoteError } from '../../../model/errors.js';
import type { Iq } from '../../../model/signal.js';
import { deinterleave } from '../../files/interleaved.js';
import type { IiodClient } from './client.js';

const [RADIO, RECEIVER, TONES] = ['ad9361-phy', 'cf-ad9361-lpc', 'cf-ad9361-dds-core-lpc'];
/** Where the Phaser's mixers expect the Pluto. */
const TUNED_HZ = 2.1e9;
const [SENDING_DB, SILENT_DB] = [0, -89.75];
const TONE_LEVEL = 0.5;
/** 12 bits, in words of 16. */
const [FULL_SCALE, WORD_BYTES] = [2048, 2];

export interface Reception {
  readonly sampleRateHz: number;
  readonly toneHz: number;
  readonly gainDb: number;
}

/** A Pluto that sends a steady tone, and samples what the Phaser makes of it. */
export class Pluto {
  readonly #client: IiodClient;
  /** A Phaser's has two, and sends on the second. */
  readonly #receivers: number;
  #buffer = { frames: 0, fillS: 0 };

  private constructor(client: IiodClient, receivers: number) {
    this.#client = client;
    this.#receivers = receivers;
  }

  static async find(client: IiodClient): Promise<Pluto> {
    const xml = await client.describe(RECEIVER);
    if (xml) return new Pluto(client, xml.includes('"voltage3"') ? 2 : 1);
    throw new BeatnoteError('device', `${client.name} has no ${RECEIVER}; give the Pluto's own address as the source`);
  }

  /** Leaves the transmitter silent. Gives what was really set, and the frequency that it will send. */
  async set(asked: Reception): Promise<Reception & { sentHz: number }> {
    const client = this.#client;
    await this.#attenuate(SILENT_DB);
    const sampleRateHz = await client.set(`${RADIO} INPUT voltage0 sampling_frequency`, Math.round(asked.sampleRateHz));
    await client.write(`${RECEIVER} INPUT voltage0 sampling_frequency`, sampleRateHz);
    await client.write(`${RADIO} INPUT voltage0 rf_bandwidth`, sampleRateHz);
    const heardHz = await client.set(`${RADIO} OUTPUT altvoltage0 frequency`, TUNED_HZ);
    const tunedHz = await client.set(`${RADIO} OUTPUT altvoltage1 frequency`, TUNED_HZ);
    let gainDb = 0;
    for (let receiver = 0; receiver < this.#receivers; receiver++) {
      await client.write(`${RADIO} INPUT voltage${receiver} gain_control_mode`, 'manual');
      gainDb = await client.set(`${RADIO} INPUT voltage${receiver} hardwaregain`, Math.round(asked.gainDb));
    }
    let toneHz = 0;
    for (const [tone, phaseMillidegrees] of this.#tones) {
      toneHz = await client.set(`${tone} frequency`, Math.round(asked.toneHz));
      await client.write(`${tone} phase`, phaseMillidegrees);
    }
    return { sampleRateHz, gainDb, toneHz: toneHz + tunedHz - heardHz, sentHz: tunedHz + toneHz };
  }

  async start(frames: number, sampleRateHz: number): Promise<void> {
    for (const [tone] of this.#tones) {
      await this.#client.write(`${tone} scale`, TONE_LEVEL);
      await this.#client.write(`${tone} raw`, 1);
    }
    await this.#attenuate(SENDING_DB);
    this.#buffer = { frames, fillS: frames / sampleRateHz };
    // With no buffers waiting, each is filled when it is asked for, which tells its time.
    await this.#client.command(`SET ${RECEIVER} BUFFERS_COUNT 1`);
    await this.#client.command(`OPEN ${RECEIVER} ${frames} ${this.#mask.toString(16).padStart(8, '0')}`);
  }

  /** One buffer, with the receivers averaged. Nothing, if it did not come whole. */
  async read(): Promise<Iq | undefined> {
    const { frames, fillS } = this.#buffer;
    const channelCount = 2 * this.#receivers;
    const bytes = frames * channelCount * WORD_BYTES;
    const { mask, samples } = await this.#client.readBuffer(RECEIVER, bytes, fillS);
    if (samples.length < bytes || mask !== this.#mask) return undefined;
    const read = (view: DataView, at: number): number => view.getInt16(at, true) / FULL_SCALE;
    const [i, q, otherI, otherQ] = deinterleave(samples, { channelCount, sampleBytes: WORD_BYTES, read });
    if (!otherI) return { i, q };
    return { i: i.map((value, n) => (value + otherI[n]) / 2), q: q.map((value, n) => (value + otherQ[n]) / 2) };
  }

  async stop(): Promise<void> {
    await this.#attenuate(SILENT_DB);
    for (const [tone] of this.#tones) await this.#client.write(`${tone} scale`, 0);
    if (this.#buffer.frames > 0) await this.#client.command(`CLOSE ${RECEIVER}`);
  }

  get #mask(): number {
    return 4 ** this.#receivers - 1;
  }

  /** I, and Q a quarter of a turn behind it. */
  get #tones(): [place: string, phaseMillidegrees: number][] {
    const first = 4 * (this.#receivers - 1);
    return [
      [`${TONES} OUTPUT altvoltage${first}`, 90_000],
      [`${TONES} OUTPUT altvoltage${first + 2}`, 0],
    ];
  }

  #attenuate(gainDb: number): Promise<void> {
    return this.#client.write(`${RADIO} OUTPUT voltage${this.#receivers - 1} hardwaregain`, gainDb);
  }
}
