import { McapWriter } from '@mcap/core';
import type { Notice } from '../model/notice.js';
import { PACKINGS, type Packing, RECORDING } from '../model/recording.js';
import { type Capture, isReport } from '../model/report.js';
import { channelsOf, type Sweep } from '../model/sweep.js';
import { type Destination, fileDestination } from './destination.js';

/** What a run was started with. */
export interface RunSettings {
  readonly source: string;
  readonly options: object;
  /** The calibration file, as it was read. */
  readonly calibration?: Uint8Array;
}

/** Writes a run to MCAP as it goes. Each message is a chunk with its own checksum, so a cut or a flaw costs one. */
export class Recorder {
  readonly path: string;
  captures = 0;
  readonly #destination: Destination;
  readonly #writer: McapWriter;
  #channels = { captures: 0, events: 0 };
  #logTime = 0n;
  #failed = false;

  private constructor(path: string) {
    this.path = path;
    this.#destination = fileDestination(path, 'w');
    let position = 0n;
    const write = async (bytes: Uint8Array): Promise<void> => {
      await this.#destination.write(bytes).catch((error) => {
        this.#failed = true;
        throw error;
      });
      position += BigInt(bytes.length);
    };
    // An index would grow in memory for as long as the run lasts.
    const unindexed = { useChunkIndex: false, useMessageIndex: false };
    this.#writer = new McapWriter({
      writable: { write, position: (): bigint => position },
      chunkSize: 0,
      ...unindexed,
    });
  }

  static async open(path: string, { source, options, calibration }: RunSettings): Promise<Recorder> {
    const recorder = new Recorder(path);
    const writer = recorder.#writer;
    await writer.start({ profile: '', library: 'beatnote' });
    const fields = { version: String(RECORDING.version), source, options: JSON.stringify(options) };
    await writer.addMetadata({ name: RECORDING.metadata, metadata: new Map(Object.entries(fields)) });
    if (calibration) {
      const name = RECORDING.calibration;
      await writer.addAttachment({
        name,
        mediaType: 'application/json',
        logTime: 0n,
        createTime: 0n,
        data: calibration,
      });
    }
    const channel = (topic: string, messageEncoding: string): Promise<number> =>
      writer.registerChannel({ topic, messageEncoding, schemaId: 0, metadata: new Map() });
    recorder.#channels = {
      captures: await channel(RECORDING.captures, 'beatnote-capture'),
      events: await channel(RECORDING.events, 'json'),
    };
    return recorder;
  }

  /** A capture, after the notices that came before it. */
  async add(capture: Capture, notices: readonly Notice[]): Promise<void> {
    this.#logTime = 1000n * BigInt(Math.round(1e6 * Math.max(0, capture.unixTimeS ?? capture.timeS)));
    await this.#addEvents(notices);
    await this.#addMessage(this.#channels.captures, encodeCapture(capture));
    this.captures++;
  }

  async close(notices: readonly Notice[]): Promise<void> {
    try {
      if (this.#failed) return;
      await this.#addEvents(notices);
      await this.#writer.end();
    } finally {
      this.#destination.close();
    }
  }

  async #addEvents(notices: readonly Notice[]): Promise<void> {
    for (const notice of notices) await this.#addMessage(this.#channels.events, Buffer.from(JSON.stringify(notice)));
  }

  #addMessage(channelId: number, data: Uint8Array): Promise<void> {
    const logTime = this.#logTime;
    return this.#writer.addMessage({
      channelId,
      data,
      sequence: this.captures % 2 ** 32,
      logTime,
      publishTime: logTime,
    });
  }
}

/** A line of JSON, and then the samples. */
function encodeCapture(capture: Capture): Uint8Array {
  if (isReport(capture)) return Buffer.from(`${JSON.stringify(capture)}\n`);
  const { up, down, second, ...fields } = capture;
  const channels = channelsIn(capture);
  const { packing, stored } = packed(channels);
  const layout = { packing, iq: up.q !== undefined, samples: up.i.length };
  const header = { ...fields, ...layout, second: second && { rampS: second.rampS, samples: second.up.i.length } };
  return Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), new Uint8Array(stored)]);
}

function channelsIn({ shape, up, down, second }: Sweep): Float64Array[] {
  return [up, ...(shape ? [] : [down]), ...(second ? [second.up, second.down] : [])].flatMap(channelsOf);
}

function packed(
  channels: readonly Float64Array[],
  packings = Object.keys(PACKINGS) as Packing[],
): { packing: Packing; stored: ArrayBuffer } {
  const [packing, ...larger] = packings;
  const { Store, scale } = PACKINGS[packing];
  const stored = new Store(channels.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const samples of channels) {
    for (let n = 0; n < samples.length; n++, at++) {
      stored[at] = samples[n] * scale;
      if (stored[at] !== samples[n] * scale && larger.length > 0) return packed(channels, larger);
    }
  }
  return { packing, stored: stored.buffer };
}
