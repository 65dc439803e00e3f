import { expect, it } from 'vitest';
import { RetunableStream } from '../../src/framing/retunable-stream.js';
import { Processor } from '../../src/pipeline/processor.js';
import type { RampGenerator } from '../../src/sources/source.js';

const [RATE_HZ, BLOCK, RANGE_M] = [48_000, 480, 9];

it("follows a sound card's ramp generator through a change, though the old sweep is still on its way", async () => {
  const generator = {
    waveform: { carrierHz: 24.125e9, bandwidthHz: 240e6, rampS: 0.01, sampleRateHz: 20_000 },
    controls: { mode: 'fmcw', modes: ['fmcw', 'cw'], adjustable: ['bandwidthHz', 'rampS'] },
    async configure(change: object) {
      generator.waveform = { ...generator.waveform, ...change };
      return generator.waveform;
    },
  };
  async function* blocks() {
    const delayed = new Array(20).fill(generator.waveform);
    for (let ramps = 0; ; ) {
      delayed.push(generator.waveform);
      const { bandwidthHz, rampS } = delayed.shift();
      const [sync, beat] = [new Float64Array(BLOCK), new Float64Array(BLOCK)];
      for (let n = 0; n < BLOCK; n++, ramps = (ramps + 1 / (rampS * RATE_HZ)) % 2) {
        sync[n] = ramps < 1 ? 0.5 : -0.5;
        beat[n] = 0.2 * Math.cos((4 * Math.PI * RANGE_M * bandwidthHz * Math.abs(ramps - 1)) / 299_792_458 + 1);
      }
      yield [sync, beat];
    }
  }
  const stream = {
    name: 'the card',
    sampleRateHz: RATE_HZ,
    channelCount: 2,
    blocks: blocks(),
    close: async () => undefined,
  };
  const context = { options: {}, notify: () => undefined };
  const source = await RetunableStream.open(stream, generator as unknown as RampGenerator, context);
  await expect(source.configure?.({ mode: 'cw' })).rejects.toThrow(/keeps its mode/);

  const processor = new Processor({}, () => undefined);
  const frames = [];
  for await (const sweep of source.sweeps) {
    if (frames.push(processor.process(sweep)) === 30) await source.configure?.({ bandwidthHz: 150e6, rampS: 0.016 });
    if (frames.length === 60) break;
  }
  expect(frames.map(({ waveform }) => [waveform?.bandwidthHz, Math.round(1000 * (waveform?.rampS ?? 0))])).toEqual([
    ...new Array(30).fill([240e6, 10]),
    ...new Array(30).fill([150e6, 16]),
  ]);
  expect(frames[30].gapS).toBeCloseTo(frames[30].timeS - frames[29].timeS);
  for (const k of [29, 59]) expect(frames[k].tracks[0].rangeM).toBeCloseTo(RANGE_M, 1);
});
