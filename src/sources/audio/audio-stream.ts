import { BeatnoteError } from '../../model/errors.js';
import { note, warning } from '../../model/notice.js';
import { count } from '../../model/text.js';
import { formatSi } from '../../model/units.js';
import { FREE_RUNNING } from '../band.js';
import type { SampleStream } from '../sample-stream.js';
import type { RampGenerator, SourceContext } from '../source.js';
import { permissionAdvice } from './advice.js';
import { PaddingStripper } from './padding.js';
import { AudioRecorder } from './recorder.js';
import type { RecorderMessage, RecorderRequest } from './recorder-messages.js';
import { PROBE_RATE_HZ, trueRateOf } from './true-rate.js';

const DEFAULT_RATE_HZ = 48_000;
/** So much sound is enough to show a card's rate. A card gives silence while it starts, and a silent one is not waited for. */
const [PROBE_S, LONGEST_PROBE_S] = [0.1, 1];
const RATE_CHECK_S = 10;
const NOTABLE_SHORTFALL = 0.05;
/** The last sweep of a run needs samples beyond its apex. */
const OVERRUN_S = 0.2;

/** Captures from a sound card. It takes over the generator, and closes it on failure. */
export async function openAudio(
  input: string | undefined,
  context: SourceContext,
  generator?: RampGenerator,
): Promise<SampleStream> {
  const { options, notify, signal } = context;
  const name = input === undefined ? 'the audio input' : `audio input "${input}"`;
  const wanted = { input, cardRateHz: options.sampleRateHz, channelCount: options.channels?.length ?? 2 };
  const trueRateHz = await probeRate(name, wanted, signal);
  const asked = {
    sampleRateHz: trueRateHz ?? options.sampleRateHz ?? DEFAULT_RATE_HZ,
    channelCount: wanted.channelCount,
  };
  const recorder = new AudioRecorder(name, { type: 'record', input, ...asked });
  const messages = recorder.messages[Symbol.asyncIterator]();
  const closing = new AbortController();
  const close = async (): Promise<void> => {
    closing.abort();
    await Promise.all([recorder.close(), generator?.close()]);
  };
  signal?.addEventListener('abort', () => recorder.messages.end(signal.reason), { signal: closing.signal });
  generator?.sweeps[Symbol.asyncIterator]()
    .next()
    .catch((error) => recorder.messages.end(error));

  try {
    signal?.throwIfAborted();
    const { sampleRateHz, channelCount } = (await messages.next()).value as RecorderMessage & { type: 'format' };
    if (channelCount !== asked.channelCount) {
      const fault = `${name} delivers ${count(channelCount, 'channel')}, not ${asked.channelCount}`;
      throw new BeatnoteError('device', `${fault}; use a stereo line input, or correct --channels`);
    }
    notify(note('audio', `${name}: ${count(channelCount, 'channel')} at ${formatSi(sampleRateHz, 'S/s')}`));
    if (!generator) notify(FREE_RUNNING);
    const capture = new CardSamples(name, sampleRateHz, context);
    return {
      name,
      sampleRateHz,
      channelCount,
      live: true,
      commanded: generator && { triangle: generator.waveform, fixedSlope: generator.fixedSlope },
      generator,
      blocks: capture.blocksOf(messages),
      get startUnixS(): number | undefined {
        return capture.startUnixS;
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Listens for a moment, in a process that then ends and frees the card. A failure is left for the real capture to report. */
async function probeRate(
  name: string,
  wanted: Omit<RecorderRequest & { type: 'record' }, 'type' | 'sampleRateHz'>,
  signal?: AbortSignal,
): Promise<number | undefined> {
  const recorder = new AudioRecorder(name, { type: 'record', ...wanted, sampleRateHz: PROBE_RATE_HZ });
  const heard: number[] = [];
  let frames = 0;
  try {
    for await (const message of recorder.messages) {
      const [samples = []] = message.type === 'block' ? message.channels : [];
      frames += samples.length;
      if (samples.some(Boolean)) heard.push(...samples);
      if (heard.length > PROBE_S * PROBE_RATE_HZ || frames > LONGEST_PROBE_S * PROBE_RATE_HZ || signal?.aborted) break;
    }
    return trueRateOf(Float32Array.from(heard));
  } catch {
    return undefined;
  } finally {
    await recorder.close();
  }
}

/** Turns the recorder's blocks into the card's own samples, and checks their rate. */
class CardSamples {
  startUnixS?: number;
  readonly #name: string;
  readonly #rateHz: number;
  readonly #context: SourceContext;
  readonly #stripper: PaddingStripper;
  #frames = 0;
  /** How many frames of exact zeros it has begun with. */
  #zeros = 0;
  #checked = { frames: 0, strippedFrames: 0 };

  constructor(name: string, rateHz: number, context: SourceContext) {
    this.#name = name;
    this.#rateHz = rateHz;
    this.#context = context;
    this.#stripper = new PaddingStripper(rateHz);
  }

  async *blocksOf(messages: AsyncIterable<RecorderMessage>): AsyncGenerator<Float64Array[]> {
    const { durationS = Infinity } = this.#context.options;
    for await (const message of messages) {
      if (message.type === 'block') this.#checkSilence(message.channels);
      const block = message.type === 'block' ? this.#stripper.strip(message.channels) : [];
      if (!block[0]?.length) continue;
      this.#frames += block[0].length;
      this.startUnixS ??= Date.now() / 1000 - this.#frames / this.#rateHz;
      this.#checkRate();
      yield block;
      // A run must end on time even when it has no sweeps to tell the time by.
      if (this.#frames / this.#rateHz > durationS + OVERRUN_S) return;
    }
  }

  #checkSilence(channels: readonly Float32Array[]): void {
    const before = this.#zeros;
    this.#zeros = channels.some((samples) => samples.some(Boolean)) ? -Infinity : before + channels[0].length;
    const advice = permissionAdvice();
    if (advice && before < this.#rateHz && this.#zeros >= this.#rateHz)
      this.#context.notify(warning('permission', `${this.#name} has given only zeros for a second; ${advice}`));
  }

  /** The library keeps to the stated rate by the computer's clock, so its padding shows how far the card falls short. */
  #checkRate(): void {
    const frames = this.#frames - this.#checked.frames;
    if (frames < RATE_CHECK_S * this.#rateHz) return;
    const share = frames / (frames + this.#stripper.strippedFrames - this.#checked.strippedFrames);
    this.#checked = { frames: this.#frames, strippedFrames: this.#stripper.strippedFrames };
    if (share > 1 - NOTABLE_SHORTFALL) return;
    const rates = `about ${formatSi(share * this.#rateHz, 'S/s', 3)}, not ${formatSi(this.#rateHz, 'S/s')}`;
    const advice = "give the card's own --sample-rate, and close other programs";
    this.#context.notify(warning('sample-rate', `${this.#name} delivers ${rates}, which scales velocities; ${advice}`));
  }
}
