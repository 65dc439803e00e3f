import { describe, expect, it } from 'vitest';
import { encodeFrame } from '../../../firmware-protocol/framing.js';
import { openRadar } from '../../../src/index.js';
import { plugIn, recedingMock, rewritten, stranger } from '../../support/bench-device.js';
import { readAll } from '../../support/scenes.js';

it('waits for a board that prints a banner and is deaf for 3 s', async () => {
  const [mock, bootloader] = [recedingMock(), stranger('Optiboot\r\n\0\xff booting...')];
  let passedS = 0;
  const listening = () => (passedS < 3 ? bootloader : mock);
  const source = plugIn({
    running: true,
    receive: (bytes) => listening().receive(bytes),
    advance(signalS, hostS) {
      passedS += signalS;
      return listening().advance(signalS, hostS);
    },
  });
  const { frames, warned } = await readAll(source, { durationS: 0.5 });
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo(10.5, 1) }]);
  expect(warned).toEqual([]);
});

it('repeats each command whose answer is lost', async () => {
  let answers = 0;
  const forgetful = rewritten(recedingMock(), (message) => ('request' in message && ++answers % 2 ? [] : [message]));
  const { frames, lostSweeps } = await readAll(plugIn(forgetful), { durationS: 0.5 });
  expect([frames.length, lostSweeps]).toEqual([31, 0]);
});

describe('when it gives up, it names the port, the bytes seen and what to try', () => {
  it.each([
    ['silence', '', /0 bytes seen; check the power, the port, --baud/],
    ['another sketch', 'temp=21.5\r\n', /11 bytes seen, starting "temp=21.5.*other firmware/],
    ['a wrong baud rate', Buffer.of(0xf8, 0x80, 0, 0xfe), /4 bytes seen .* f8 80 00 fe; check --baud/],
  ])('for %s', async (_, bytes, advice) => {
    const source = plugIn(stranger(bytes));
    const error = await openRadar(source).catch((failure) => failure);
    expect(error).toMatchObject({ code: 'device', message: expect.stringContaining(source) });
    expect(error.message).toMatch(advice);
  });
});

it('names both versions when the device speaks another', async () => {
  const frame = encodeFrame({ version: 2, type: 0x8f, sequence: 0, payload: Uint8Array.of(0, 1) });
  const source = plugIn(stranger('', () => [frame]));
  await expect(openRadar(source)).rejects.toThrow(/protocol version 2, and this beatnote speaks 1/);
});

it('can be aborted while it waits', async () => {
  const stop = new AbortController();
  const source = plugIn(
    stranger('', () => {
      stop.abort();
      return [];
    }),
  );
  await expect(openRadar(source, { signal: stop.signal })).rejects.toMatchObject({ name: 'AbortError' });
});

it.each([
  [{ bandwidthHz: 2e9 }, /cannot sweep 23.125 GHz to 25.125 GHz: it covers 23.5 GHz to 24.75 GHz/],
  [{ sampleRateHz: 1e6 }, /cannot sample at 1 MS\/s: it does 1 kS\/s to 200 kS\/s/],
  [{ rampS: 1e-3 }, /cannot ramp in 1 ms: at 16 kS\/s it does 2 ms to 512 ms/],
])("refuses %j with the device's limits", async (options, advice) => {
  await expect(openRadar('mock', options)).rejects.toThrow(advice);
});
