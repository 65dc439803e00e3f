import { expect, it } from 'vitest';
import { decodeMessage, encodeMessage } from '../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../firmware-protocol/framing.js';
import golden from '../../firmware-protocol/golden-frames.json' with { type: 'json' };
import { type Block, type Message, Mode, Refusal, StopReason, Tuning } from '../../firmware-protocol/messages.js';
import { EmulatedBoard } from '../../mocks/firmware/board.js';
import { loadHex } from '../../mocks/firmware/hex.js';
import { HEX } from '../support/firmware.js';
import { hex } from '../support/hex.js';

const SETTINGS = {
  generation: 1,
  mode: Mode.triangle,
  channels: 1,
  tuning: Tuning.dacCodes,
  carrierKhz: 24_125_000,
  bandwidthHz: 1e8,
  sampleTicks: 800,
  rampSamples: 100,
  lowCode: 1000,
  highCode: 3000,
  parkCode: 1500,
  watchdogMs: 2000,
};

/** The binary on a board whose pins are recorded, and whose ADC reads a quarter of the DAC's code on A0. */
function bench() {
  const pins = { dac: [] as number[], pll: [] as number[], sync: [] as [boolean, number][] };
  const board = new EmulatedBoard(loadHex(HEX), {
    onDac: (word) => pins.dac.push(word - 0x3000),
    onPll: (word) => pins.pll.push(word),
    onSync: (high, timeS) => pins.sync.push([high, timeS]),
    onEnable: () => undefined,
    convert: (channel) => (channel === 0 ? (pins.dac.at(-1) ?? 0) >> 2 : 7),
  });
  const decoder = new FrameDecoder();
  const wait = (seconds: number) =>
    board
      .advance(seconds)
      .flatMap((bytes) => decoder.push(bytes))
      .map(decodeMessage);
  const send = (bytes: Uint8Array) => [...board.receive(bytes), ...wait(0.008)];
  const ask = (message: Message) => send(encodeMessage(message, 9));
  const configure = (changes = {}) => ask({ type: 'configure', settings: { ...SETTINGS, ...changes } });
  const start = (changes = {}) => [...configure(changes), ...ask({ type: 'start' })];
  wait(0.005);
  return { board, pins, wait, send, ask, configure, start };
}

const blocksIn = (messages: unknown[]) => (messages as Block[]).filter(({ type }) => type === 'block');

it('boots parked and silent, at 1 Mbaud and in SPI mode 0', () => {
  const { board, pins, wait, ask } = bench();
  expect([wait(0.05), pins.dac, board.running]).toEqual([[], [2048], false]);
  expect([board.uart.baudRate, board.spi.spiMode, board.spi.dataOrder]).toEqual([1_000_000, 0, 'msbFirst']);
  expect(ask({ type: 'start' })).toEqual([{ type: 'refused', request: 9, reason: Refusal.state }]);
});

it.each([
  [1000, 3000],
  [2970, 720],
])('samples at the middle of each step from code %d to %d, and back', (lowCode, highCode) => {
  const { start, wait } = bench();
  const blocks = blocksIn([...start({ lowCode, highCode }), ...wait(0.05)]);
  expect(blocks.length).toBeGreaterThan(20);
  for (const { counter, flags, rampOffset, words } of blocks) {
    expect(counter % 200).toBe(100 * flags + rampOffset);
    words.forEach((word, n) => {
      const along = (rampOffset + n + 0.5) / 100;
      expect(Math.abs(word + 0.4 - (lowCode + (highCode - lowCode) * (flags ? 1 - along : along)) / 4)).toBeLessThan(
        0.7,
      );
    });
  }
});

it('takes I and Q in turn, and says how late Q is', () => {
  const { start, wait } = bench();
  const messages = [...start({ channels: 2, sampleTicks: 1600 }), ...wait(0.005)];
  expect(messages[0]).toMatchObject({ qDelayTicks: 800 });
  expect(blocksIn(messages)[0].words.slice(0, 4)).toEqual([252, 7, 257, 7]);
});

it.each([0, 1, 2])('never leaves its codes, and keeps the sync in step, with %d channels', (channels) => {
  const { pins, start, wait } = bench();
  start({ channels, sampleTicks: 1600, rampSamples: 33, lowCode: 2970, highCode: 720 });
  wait(0.2);
  expect(Math.min(...pins.dac)).toBeGreaterThanOrEqual(720);
  expect(Math.max(...pins.dac)).toBeLessThanOrEqual(2970);
  expect(Math.max(...pins.dac.slice(-200)) - Math.min(...pins.dac.slice(-200))).toBeGreaterThan(2150);
  const edges = pins.sync.slice(1);
  expect(edges.length).toBeGreaterThan(50);
  edges.forEach(([high, timeS], n) => {
    expect([high, timeS - edges[0][1]]).toEqual([n % 2 === 1, expect.closeTo(n * 0.0033, 5)]);
  });
});

it.each([
  [1, 800, 32],
  [1, 800, 65],
  [2, 1600, 33],
  [1, 800, 200],
])(
  'drops no block at its highest rate, with %d channels, %d ticks and %d samples',
  (channels, sampleTicks, rampSamples) => {
    const { start, wait, ask } = bench();
    const messages = start({ channels, sampleTicks, rampSamples });
    for (let beat = 0; beat < 4; beat++) messages.push(...wait(0.1), ...ask({ type: 'keepAlive' }));
    const blocks = blocksIn(messages);
    const ends = blocks.map(({ counter, words }) => counter + words.length / channels);
    expect(blocks.map(({ counter }) => counter)).toEqual([0, ...ends.slice(0, -1)]);
    expect(ends.at(-1)).toBeGreaterThan(0.43 * (16e6 / sampleTicks));
  },
);

it('changes settings while running, between the old blocks and the new', () => {
  const { start, wait, configure } = bench();
  start();
  const messages = [...wait(0.013), ...configure({ generation: 2, rampSamples: 64 }), ...wait(0.01)];
  const at = messages.findIndex(({ type }) => type === 'configured');
  const { firstSample } = messages[at] as { firstSample: number };
  expect(new Set(blocksIn(messages.slice(0, at)).map(({ generation }) => generation))).toEqual(new Set([1]));
  expect(messages[at + 1]).toMatchObject({ generation: 2, counter: firstSample, rampOffset: 0, flags: 0 });
  // It has run for 21 ms, and the command takes under a millisecond to arrive and act.
  expect(Math.floor(firstSample / 20)).toBe(21);
  expect(configure({ generation: 2, rampSamples: 64 })).toContainEqual(messages[at]);
});

it('parks when the host falls silent, or says stop', () => {
  const { board, pins, start, wait, ask } = bench();
  start({ watchdogMs: 100 });
  wait(0.08);
  ask({ type: 'keepAlive' });
  expect([wait(0.085).at(-1)?.type, board.running]).toEqual(['block', true]);
  expect(wait(0.02).at(-1)).toEqual({ type: 'stopped', reason: StopReason.hostSilent });
  expect([pins.dac.at(-1), pins.sync.at(-1)?.[0], board.running, wait(0.05)]).toEqual([1500, false, false, []]);

  ask({ type: 'start' });
  expect(ask({ type: 'stop' }).at(-1)).toEqual({ type: 'done', request: 9 });
  expect([pins.dac.at(-1), board.running, wait(0.05)]).toEqual([1500, false, []]);
});

it('loads a PLL with its ramp off, starts the ramp at each triangle, and stops it', () => {
  const { pins, ask, start, configure } = bench();
  expect(configure({ tuning: Tuning.pllRegisters })).toMatchObject([{ reason: Refusal.state }]);
  ask({ type: 'writePll', words: [7, 0x0710_800a, 0xf825_9400] });
  start({ tuning: Tuning.pllRegisters, channels: 0, rampSamples: 50 });
  expect(ask({ type: 'writePll', words: [7] })).toContainEqual({ type: 'refused', request: 9, reason: Refusal.state });
  ask({ type: 'stop' });
  const [off, on] = [0x7825_9400, 0xf825_9400];
  expect(pins.pll).toEqual([7, 0x0710_800a, off, off, on, off, on, off, on, off, on, off]);
  expect(pins.dac).toEqual([2048]);
});

it.each([
  [{ highCode: 4096 }, Refusal.outOfRange],
  [{ sampleTicks: 400 }, Refusal.outOfRange],
  [{ channels: 2 }, Refusal.outOfRange],
  [{ watchdogMs: 0 }, Refusal.outOfRange],
  [{ tuning: Tuning.device }, Refusal.unsupported],
])('refuses %j', (changes, reason) => {
  expect(bench().configure(changes)).toEqual([{ type: 'refused', request: 9, reason }]);
});

it.each(golden.refused)('refuses the golden frame with $name', ({ wire, reason }) => {
  expect(bench().send(hex(wire))).toMatchObject([{ type: 'refused', reason }]);
});
