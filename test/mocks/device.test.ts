import { expect, it } from 'vitest';
import { encodeMessage } from '../../firmware-protocol/codec.js';
import { type Block, type Message, Refusal, StopReason } from '../../firmware-protocol/messages.js';
import { NativeMock } from '../../mocks/native/device.js';
import { defaultSettings } from '../../mocks/native/limits.js';
import { sceneOf } from '../support/scenes.js';
import { messagesIn } from '../support/wire.js';

const SCENE = sceneOf({});

function bench() {
  const device = new NativeMock(SCENE);
  const ask = (message: Message) => messagesIn(...device.receive(encodeMessage(message, 9)));
  const configure = (changes = {}) =>
    ask({ type: 'configure', settings: { ...defaultSettings(SCENE), generation: 1, ...changes } });
  const wait = (seconds: number) => messagesIn(...device.advance(seconds, seconds)) as Block[];
  const start = () => [...configure(), ...ask({ type: 'start' })];
  return { ask, configure, wait, start };
}

it('is silent until it is configured and started, and again once stopped', () => {
  const { ask, wait, start } = bench();
  expect(ask({ type: 'start' })).toEqual([{ type: 'refused', request: 9, reason: Refusal.state }]);
  expect(wait(0.1)).toEqual([]);
  expect(start()).toMatchObject([{ type: 'configured' }, { type: 'done' }]);
  expect(wait(0.1)).not.toEqual([]);
  ask({ type: 'stop' });
  expect(wait(0.1)).toEqual([]);
});

it('counts its samples, and ends a block at each turn', () => {
  const { ask, configure, wait } = bench();
  configure({ rampSamples: 40 });
  ask({ type: 'start' });
  const places = wait(0.0051).map(({ counter, rampOffset, flags, words }) => [
    counter,
    rampOffset,
    flags,
    words.length,
  ]);
  expect(places).toEqual([
    [0, 0, 0, 64],
    [32, 32, 0, 16],
    [40, 0, 1, 64],
    [72, 32, 1, 16],
  ]);
});

it('begins an up ramp of the new generation when configured while running, and only once', () => {
  const { configure, wait, start } = bench();
  start();
  wait(0.0101);
  const reply = configure({ generation: 2, bandwidthHz: 100e6 });
  expect(reply).toMatchObject([{ firstSample: 160 }]);
  expect(wait(0.002)).toMatchObject([{ generation: 2, counter: 160, rampOffset: 0, flags: 0 }]);
  expect(configure({ generation: 2, bandwidthHz: 100e6 })).toEqual(reply);
});

it('stops sweeping when the host falls silent', () => {
  const { ask, wait, start } = bench();
  start();
  wait(1.5);
  ask({ type: 'keepAlive' });
  expect(wait(1.5).at(-1)?.type).toBe('block');
  expect(wait(0.6)).toEqual([{ type: 'stopped', reason: StopReason.hostSilent }]);
  expect(wait(1)).toEqual([]);
});

it.each([
  [{ bandwidthHz: 2e9 }, Refusal.outOfRange],
  [{ sampleTicks: 1 }, Refusal.outOfRange],
  [{ mode: 9 }, Refusal.unsupported],
])('refuses %j, and changes nothing', (changes, reason) => {
  const { ask, configure } = bench();
  expect(configure(changes)).toEqual([{ type: 'refused', request: 9, reason }]);
  expect(ask({ type: 'identify' })).toMatchObject([{ settings: defaultSettings(SCENE) }]);
});

it('does not answer an echo of itself', () => {
  expect(bench().ask({ type: 'done', request: 1 })).toEqual([]);
});
