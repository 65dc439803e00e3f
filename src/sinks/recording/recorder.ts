import { McapWriter } from '@mcap/core';
import type { AdjustedCapture } from '../config/options.js';
import { shapeOf } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import { PACKINGS, type Packing, RECORDING } from '../model/recording.js';
import { channelsOf } from '../model/signal.js';
import type { Capture } from '../model/sweep.js';
import { isFmcw, signalsOf, waveformOf } from '../model/sweep.js';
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
function encodeCapture(capture: AdjustedCapture): Uint8Array {
  const line = (fields: object): Buffer =>
    Buffer.from(`${JSON.stringify(fields)}
`);
  const { timeS, unixTimeS, gapS, lostSweeps, adjustment } = capture;
  const common = { timeS, unixTimeS, gapS, lostSweeps, adjustment };
  if (capture.kind === 'report') return line({ ...common, resolutionM: capture.resolutionM, targets: capture.targets });

  const { azimuthDeg, followsS, clipped, afterGap } = capture;
  const signals = signalsOf(capture);
  const second = capture.kind === 'triangle' ? capture.second : undefined;
  const { packing, stored } = packed([...signals, ...(second ? [second.up, second.down] : [])].flatMap(channelsOf));
  const header = {
    ...common,
    shape: shapeOf(capture),
    waveform: waveformOf(capture),
    azimuthDeg,
    followsS,
    clipped,
    afterGap,
    ...(isFmcw(capture) && { fixedSlope: capture.fixedSlope, reachM: capture.reachM }),
    ...(capture.kind === 'pulsed' && { pulses: capture.pulses }),
    packing,
    iq: signals[0].q !== undefined,
    samples: signals[0].i.length,
    second: second && { rampS: second.rampS, samples: second.up.i.length },
  };
  return Buffer.concat([line(header), new Uint8Array(stored)]);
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
