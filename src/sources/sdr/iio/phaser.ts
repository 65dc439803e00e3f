import { turn } from '../../../dsp/phasor.js';
import { mean } from '../../../dsp/statistics.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import type { Iq } from '../../../model/signal.js';
import { isClipped, mapSignal } from '../../../model/signal.js';
import { MIN_RAMP_SAMPLES, type Sweep } from '../../../model/sweep.js';
import { formatSi, toDb } from '../../../model/units.js';
import { describeTriangle, type Waveform } from '../../../model/waveform.js';
import { checkBand, permit } from '../../band.js';
import type { Link } from '../../devices/links/link.js';
import { checkMode } from '../../modes.js';
import type { SourceContext, SweepSource } from '../../source.js';
import { type BeatBand, beatBandOf } from '../beat-band.js';
import { Adf4159 } from './adf4159.js';
import { BufferCutter } from './buffer-cutter.js';
import { IiodClient } from './client.js';
import { Pluto } from './pluto.js';

const USUAL = { carrierHz: 10.25e9, bandwidthHz: 500e6, rampS: 1e-3, sampleRateHz: 2.5e6, toneHz: 100e3, gainDb: 30 };
const [BUFFER_TRIANGLES, LEAST_TRIANGLES] = [16, 4];
const MAX_BUFFER_FRAMES = 2 ** 20;

/** A Pluto that captures while a Phaser's PLL sweeps. It takes over both links, and closes them on failure. */
export async function connectPhaser(pluto: Link, generator: Link, context: SourceContext): Promise<SweepSource> {
  const phaser = new Phaser(new IiodClient(pluto), new IiodClient(generator), context);
  await phaser.start().catch(async (error) => {
    await phaser.close();
    throw error;
  });
  return phaser;
}

class Phaser implements SweepSource {
  sweeps!: AsyncIterable<Sweep>;
  lostSweeps = 0;
  readonly #clients: readonly [pluto: IiodClient, generator: IiodClient];
  readonly #context: SourceContext;
  /** Those that have been set, and so must be stopped. */
  readonly #parts: (Pluto | Adf4159)[] = [];
  #closed = false;

  constructor(pluto: IiodClient, generator: IiodClient, context: SourceContext) {
    this.#clients = [pluto, generator];
    this.#context = context;
  }

  async start(): Promise<void> {
    const { options, notify } = this.#context;
    const { carrierHz = USUAL.carrierHz, bandwidthHz = USUAL.bandwidthHz, rampS = USUAL.rampS } = options;
    const { sampleRateHz = USUAL.sampleRateHz, toneHz = USUAL.toneHz, receiverGain } = options;
    checkMode('a Phaser', options, ['fmcw']);
    checkBand({ carrierHz, bandwidthHz }, options);
    if (toneHz < 0 || toneHz > sampleRateHz / 4) {
      throw usageError('the tone must lie between zero and a quarter of the sample rate; change --tone');
    }
    const [pluto, pll] = [await Pluto.find(this.#clients[0]), await Adf4159.find(this.#clients[1])];
    this.#parts.push(pluto, pll);

    const set = await pluto.set({ sampleRateHz, toneHz, gainDb: receiverGain ? toDb(receiverGain) : USUAL.gainDb });
    const heard = { ...(await pll.set({ carrierHz, bandwidthHz, rampS }, set.sentHz)), sampleRateHz: set.sampleRateHz };
    const frames = bufferFramesOf(heard);
    permit(heard, this.#context);
    const radio = `${formatSi(set.sampleRateHz, 'S/s')}, a tone of ${formatSi(set.toneHz, 'Hz')}, ${set.gainDb} dB of gain`;
    notify(note('radio', `${this.#clients[0].name}: ${radio}`));
    const band = beatBandOf(heard, options, notify);
    await pll.start();
    await pluto.start(frames, heard.sampleRateHz);
    this.sweeps = this.#read(pluto, band, set.toneHz / heard.sampleRateHz, frames / heard.sampleRateHz);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#parts.splice(0).map((part) => part.stop()));
    await Promise.all(this.#clients.map((client) => client.close()));
  }

  async *#read(pluto: Pluto, band: BeatBand, toneShare: number, bufferS: number): AsyncGenerator<Sweep> {
    const { options, notify } = this.#context;
    const { decimator, waveform, reachM } = band;
    const cutter = new BufferCutter(waveform.rampS * waveform.sampleRateHz);
    const [startMs, startUnixS] = [performance.now(), Date.now() / 1000];
    for (let fromS = 0; !this.#closed; fromS = Math.max(fromS + bufferS, (performance.now() - startMs) / 1000)) {
      const heard = await pluto.read().catch((error) => {
        if (!this.#closed) throw error;
      });
      if (this.#closed) return;
      if (!heard) {
        this.lostSweeps += Math.floor(bufferS / (2 * waveform.rampS));
        notify(warning('loss', `a buffer from ${this.#clients[0].name} came short; lower --sample-rate`));
        continue;
      }
      const clipped = isClipped(heard);
      const { i, q } = mapSignal(atZero(heard, toneShare), (samples) => decimator.apply(samples));
      let afterGap = true;
      for (const { apex, up, down } of cutter.cut(options.swapIq ? { i: q, q: i } : { i, q })) {
        const timeS = fromS + bufferS / 2 + (apex - i.length / 2) / waveform.sampleRateHz;
        yield {
          kind: 'triangle',
          timeS,
          unixTimeS: startUnixS + timeS,
          waveform,
          reachM,
          fixedSlope: true,
          up,
          down,
          clipped,
          afterGap,
          iqSwapped: options.swapIq,
        };
        afterGap = false;
      }
    }
  }
}

function bufferFramesOf(heard: Waveform): number {
  const rampSamples = heard.rampS * heard.sampleRateHz;
  const triangles = Math.min(BUFFER_TRIANGLES, MAX_BUFFER_FRAMES / (2 * rampSamples));
  const isUsable = heard.bandwidthHz > 0 && rampSamples >= 2 * MIN_RAMP_SAMPLES && triangles >= LEAST_TRIANGLES;
  // The radio's DMA moves whole blocks of four.
  if (isUsable) return 4 * Math.ceil((triangles * rampSamples) / 2);
  const allowed = `${2 * MIN_RAMP_SAMPLES} to ${MAX_BUFFER_FRAMES / (2 * LEAST_TRIANGLES)}`;
  const found = `${describeTriangle(heard)}, which is ${Math.round(rampSamples)} samples a ramp`;
  throw new BeatnoteError('setting', `the PLL set ${found}, not ${allowed}; change --ramp or --sample-rate`);
}

/** Without the receiver's own offset, which would look like an echo, and with the tone moved to zero. */
function atZero(heard: Iq, toneShare: number): Iq {
  for (const samples of [heard.i, heard.q]) {
    const offset = toneShare === 0 ? 0 : mean(samples);
    for (let n = 0; n < samples.length; n++) samples[n] -= offset;
  }
  turn(heard, 0, -2 * Math.PI * toneShare);
  return heard;
}
