import type { Scene } from '../../../mocks/scene/scene.js';
import type { RadarOptions } from '../../config/options.js';
import { frameStream } from '../../framing/frame-stream.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import type { Notify } from '../../model/notice.js';
import { exchangeIq, mapSignal, type Signal } from '../../model/signal.js';
import { antennasIn, type Sweep, signalsOf, waveformOf, withSignals } from '../../model/sweep.js';
import { type SampleStream, SampleWindow } from '../../sources/sample-stream.js';
import { openSource } from '../open-source.js';
import { isLive, parseSourceName } from '../source-name.js';
import { SweepReader } from '../sweep-reader.js';
import { Planter } from './planter.js';

const QUIET: Notify = () => undefined;

export async function* sweepsOf(
  source: Parameters<typeof SweepReader.open>[0],
  options: RadarOptions,
  notify = QUIET,
): AsyncGenerator<Sweep> {
  for await (const capture of await SweepReader.open(source, options, notify)) {
    if (capture.kind === 'report') throw usageError('this source has targets and no samples; leave out --device');
    yield capture;
  }
}

/** A user's own recording, to which a scene's targets are added. The scene's time is the recording's `t_s`. */
export class Overlay {
  readonly #path: string;
  readonly #options: RadarOptions;
  readonly #planter: Planter;

  private constructor(path: string, options: RadarOptions, planter: Planter) {
    this.#path = path;
    this.#options = options;
    this.#planter = planter;
  }

  /** It reads the recording through once, to learn its clutter. */
  static async open(scene: Scene, path: string, options: RadarOptions, notify: Notify): Promise<Overlay> {
    if (path === '-' || isLive(await parseSourceName(path)))
      throw usageError(`--over needs a file, and ${path} is none; record it first`);
    const planter = new Planter(scene);
    let sweeps = 0;
    for await (const sweep of sweepsOf(path, options, notify)) {
      if (sweep.kind === 'pulsed') throw usageError('targets cannot be added to pulses; leave out --over');
      if (antennasIn(sweep) > 1) throw usageError('targets can be added to one antenna only; record with one');
      planter.learn(sweep);
      sweeps++;
    }
    if (sweeps === 0)
      throw new BeatnoteError('signal', `${path} has no whole sweep; see what \`beatnote inspect\` says`);
    return new Overlay(path, options, planter);
  }

  async *sweeps(): AsyncGenerator<Sweep> {
    for await (const sweep of sweepsOf(this.#path, this.#options)) {
      const stepS = 1 / waveformOf(sweep).sampleRateHz;
      const signals = signalsOf(sweep).map((signal) => mapSignal(signal, (samples) => samples.slice()));
      for (const [ramp, signal] of signals.entries()) {
        const middleS = middleOf(sweep, ramp, 0);
        this.#planter.addTo(
          { signal, firstS: middleS - (stepS * (signal.i.length - 1)) / 2, stepS, middleS, slope: ramp === 0 ? 1 : -1 },
          sweep,
        );
      }
      yield withSignals(sweep, signals);
    }
  }

  /** Every sample of every channel as it was, with the targets in the beat. Nothing, for a recording that holds only sweeps. */
  async samples(): Promise<(SampleStream & { readonly blocks: AsyncGenerator<Float64Array[]> }) | undefined> {
    const open = async (): Promise<Awaited<ReturnType<typeof openSource>>> =>
      openSource(await parseSourceName(this.#path), this.#options, QUIET);
    const raw = await open();
    if ('sweeps' in raw || raw.hasBursts || raw.chirpSamples) {
      await raw.close();
      return undefined;
    }
    const framed = await frameStream((await open()) as SampleStream, { options: this.#options, notify: QUIET });
    const [planter, { swapIq, durationS = Infinity }, stream] = [this.#planter, this.#options, raw];
    const stepS = 1 / raw.sampleRateHz;
    async function* blocks(): AsyncGenerator<Float64Array[]> {
      const window = new SampleWindow(stream);
      const take = async function* (
        untilS: number,
        change?: (channels: Float64Array[], firstS: number) => void,
      ): AsyncGenerator<Float64Array[]> {
        for (const until = Math.ceil(Math.min(untilS, durationS) / stepS); window.start < until; ) {
          await window.fill(stream, 1);
          const channels = window.channels.map((samples) => samples.slice(0, until - window.start));
          if (channels[0].length === 0) return;
          change?.(channels, window.start * stepS);
          yield channels;
          window.dropBefore(window.start + channels[0].length);
        }
      };
      const beatIn = (channels: Float64Array[]): Signal => {
        const [beat, i, q] = (['beat', 'i', 'q'] as const).map((role) => channels[framed.roles.indexOf(role)]);
        return beat ? { i: beat } : swapIq ? exchangeIq({ i, q }) : { i, q };
      };
      try {
        for await (const sweep of framed.sweeps as AsyncIterable<Sweep>) {
          const { rampS } = waveformOf(sweep);
          const ramps = signalsOf(sweep).length;
          // A sync does not say how the rests are shared out, so each ramp is taken to have the same.
          const restS = sweep.kind === 'triangle' ? Math.max(0, (sweep.followsS ?? 0) / 2 - rampS) : 0;
          for (let ramp = 0; ramp < ramps; ramp++) {
            const middleS = middleOf(sweep, ramp, restS);
            yield* take(middleS - (rampS + restS) / 2 - stepS);
            yield* take(middleS + (rampS + restS) / 2, (channels, firstS) =>
              planter.addTo({ signal: beatIn(channels), firstS, stepS, middleS, slope: ramp === 0 ? 1 : -1 }, sweep),
            );
          }
        }
        yield* take(Infinity);
      } finally {
        await Promise.all([stream.close(), framed.close()]);
      }
    }
    return { ...raw, blocks: blocks() };
  }
}

function middleOf(sweep: Sweep, ramp: number, restS: number): number {
  return sweep.kind === 'triangle' ? sweep.timeS + (ramp - 0.5) * (sweep.waveform.rampS + restS) : sweep.timeS;
}
