import type { Controls, SweepRequest } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';
import type { Capture } from '../model/sweep.js';
import type { Waveform } from '../model/waveform.js';
import type { SampleStream } from '../sources/sample-stream.js';
import type { RampGenerator, SourceContext, SweepSource } from '../sources/source.js';
import { frameStream } from './frame-stream.js';

/** Samples of the old sweep are still on their way through the sound system for a while after a change. */
const SETTLING_S = 0.5;

/** The sweeps of a stream whose ramp generator can be retuned. The sync is found anew after each change. */
export class RetunableStream implements SweepSource {
  readonly sweeps: AsyncIterable<Capture> = this.#captures();
  readonly #stream: SampleStream;
  readonly #generator: RampGenerator;
  readonly #context: SourceContext;
  #framed!: SweepSource;
  #samples = 0;
  /** What the present framing's times and count lack. */
  #earlier = { timeS: 0, lostSweeps: 0 };
  #changesUnderWay = 0;
  #isRetuned = false;

  private constructor(stream: SampleStream, generator: RampGenerator, context: SourceContext) {
    this.#stream = stream;
    this.#generator = generator;
    this.#context = context;
  }

  static async open(stream: SampleStream, generator: RampGenerator, context: SourceContext): Promise<SweepSource> {
    const opened = new RetunableStream(stream, generator, context);
    await opened.#frame();
    return opened;
  }

  get lostSweeps(): number {
    return this.#earlier.lostSweeps + this.#framed.lostSweeps;
  }

  get controls(): Controls | undefined {
    const { controls } = this.#generator;
    return controls && { ...controls, modes: [controls.mode] };
  }

  async configure({ mode = this.controls?.mode, sampleRateHz, ...triangle }: SweepRequest): Promise<Waveform> {
    if (mode !== this.controls?.mode || (sampleRateHz ?? this.#stream.sampleRateHz) !== this.#stream.sampleRateHz)
      throw new BeatnoteError(
        'setting',
        `${this.#stream.name} keeps its mode and its sample rate; open it again with others`,
      );
    this.#changesUnderWay++;
    try {
      const waveform = await (this.#generator.configure?.(triangle) as Promise<Waveform>);
      this.#isRetuned = true;
      return { ...waveform, sampleRateHz: this.#stream.sampleRateHz };
    } finally {
      this.#changesUnderWay--;
    }
  }

  close(): Promise<void> {
    return this.#stream.close();
  }

  async *#captures(): AsyncGenerator<Capture> {
    let [lastS, isAfterGap] = [0, false];
    for (;;) {
      for await (const sweep of this.#framed.sweeps) {
        if (this.#isRetuned) break;
        // Nobody knows which settings a sweep has while the generator has yet to answer.
        if (this.#changesUnderWay > 0) continue;
        const timeS = this.#earlier.timeS + sweep.timeS;
        const { startUnixS } = this.#stream;
        yield {
          ...sweep,
          timeS,
          unixTimeS: startUnixS && startUnixS + timeS,
          gapS: isAfterGap ? timeS - lastS : undefined,
        };
        [lastS, isAfterGap] = [timeS, false];
      }
      if (!this.#isRetuned) return;
      while (this.#isRetuned) {
        this.#isRetuned = false;
        const settled = this.#samples + SETTLING_S * this.#stream.sampleRateHz;
        while (this.#samples < settled) if ((await this.#nextBlock()).done) return;
      }
      this.#earlier = { timeS: this.#samples / this.#stream.sampleRateHz, lostSweeps: this.lostSweeps };
      await this.#frame();
      isAfterGap = true;
    }
  }

  async #frame(): Promise<void> {
    const { waveform, fixedSlope } = this.#generator;
    const blocks: SampleStream['blocks'] = {
      next: () => this.#nextBlock(),
      [Symbol.asyncIterator]: () => blocks,
    };
    const stream = { ...this.#stream, blocks, commanded: { triangle: waveform, fixedSlope } };
    this.#framed = await frameStream(stream, this.#context);
  }

  async #nextBlock(): Promise<IteratorResult<Float64Array[]>> {
    const next = await this.#stream.blocks.next();
    if (!next.done) this.#samples += next.value[0].length;
    return next;
  }
}
