import { expect, it } from 'vitest';
import { decodeMessage, encodeMessage } from '../../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../../firmware-protocol/framing.js';
import type { Block } from '../../../firmware-protocol/messages.js';
import { makeMock } from '../../../mocks/devices.js';
import { plugIn } from '../../support/bench-device.js';
import { readAll, sceneOf } from '../../support/scenes.js';

/** The mock, with firmware that gets one field of each block wrong. */
function faulty(change: (block: Block) => Partial<Block>) {
  const [device, decoder] = [makeMock(sceneOf({})), new FrameDecoder()];
  const advance = device.advance.bind(device);
  device.advance = (...times) =>
    decoder.push(Buffer.concat(advance(...times))).map((frame) => {
      const message = decodeMessage(frame);
      return encodeMessage(
        (message.type === 'block' ? { ...message, ...change(message) } : message) as Block,
        frame.sequence,
      );
    });
  return plugIn(device);
}

it.each<[RegExp, (block: Block) => Partial<Block>]>([
  [/generation 0/, () => ({ generation: 0 })],
  [/counter 0, rampOffset/, () => ({ counter: 0 })],
  [/rampOffset 100 and/, () => ({ rampOffset: 100 })],
  [/and flags 0/, () => ({ flags: 0 })],
  [/beyond its adcBits of 12/, ({ words }) => ({ words: words.map((code) => 16 * code) })],
])('names the field of a block that cannot be used: %s', async (field, change) => {
  const error = await readAll(faulty(change), { reconnect: false }).catch((fault) => fault);
  expect(error.message).toMatch(field);
  expect(error.message).not.toMatch(/cable/);
});
