import { setTimeout } from 'node:timers/promises';
import { AudioRecorder } from './recorder.js';

export const PLAYING_RATE_HZ = 48_000;
/** Blocks of this many frames are kept so many ahead, which is two seconds. */
const [BLOCK_FRAMES, BLOCKS_AHEAD] = [12_288, 8];
/** The card's own buffer is still playing when the library has done with a block. */
const DRAIN_MS = 300;

/** Plays two channels from a sound card. */
export class AudioPlayer {
  readonly #recorder: AudioRecorder;
  readonly #messages: AsyncIterator<unknown>;
  #block = [0, 1].map(() => new Float32Array(BLOCK_FRAMES));
  #filled = 0;
  #ahead = 0;

  private constructor(output?: string) {
    this.#recorder = new AudioRecorder(output === undefined ? 'the audio output' : `audio output "${output}"`, {
      type: 'play',
      output,
      sampleRateHz: PLAYING_RATE_HZ,
    });
    this.#messages = this.#recorder.messages[Symbol.asyncIterator]();
  }

  static async open(output?: string): Promise<AudioPlayer> {
    const player = new AudioPlayer(output);
    await player.#messages.next().catch(async (error) => {
      await player.close();
      throw error;
    });
    return player;
  }

  /** Resolves when there is room for more. */
  async write([left, right]: readonly Float64Array[]): Promise<void> {
    for (let n = 0; n < left.length; n++) {
      this.#block[0][this.#filled] = left[n];
      this.#block[1][this.#filled] = right?.[n] ?? 0;
      if (++this.#filled === BLOCK_FRAMES) await this.#send(BLOCKS_AHEAD);
    }
  }

  /** Resolves when all has been heard. */
  async drain(): Promise<void> {
    await this.#send(0);
    await setTimeout(DRAIN_MS);
  }

  close(): Promise<void> {
    return this.#recorder.close();
  }

  async #send(mostAhead: number): Promise<void> {
    this.#recorder.give(this.#block);
    this.#block = this.#block.map(() => new Float32Array(BLOCK_FRAMES));
    this.#filled = 0;
    for (this.#ahead++; this.#ahead > mostAhead; this.#ahead--) await this.#messages.next();
  }
}
