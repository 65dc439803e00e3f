import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { Random } from '../../../mocks/scene/random.js';
import { SimulatedClock } from '../../../mocks/simulated-clock.js';
import { type Frame, openRadar } from '../../../src/index.js';
import { plugIn, recedingMock, rewritten, tapped } from '../../support/bench-device.js';
import { beatnote, parseCsv } from '../../support/cli.js';
import { tempFolder } from '../../support/folder.js';
import { readAll } from '../../support/scenes.js';

/** The worst range of any detection in any sweep, so that one sweep solved wrongly shows. */
const worstErrorM = (frames: Frame[]) =>
  Math.max(
    ...frames.map(({ detections, timeS }) =>
      Math.min(...detections.map(({ rangeM }) => Math.abs(rangeM - 10 - timeS))),
    ),
  );
const idsIn = (frames: Frame[]) => [...new Set(frames.flatMap(({ tracks }) => tracks.map(({ id }) => id)))];

it('accounts for every sweep as solved or lost when bytes are damaged, and solves none wrongly', async () => {
  const random = new Random(3);
  let sent = 0;
  const noisy = tapped(recedingMock(), (frame) => {
    // The driver reads ahead of the run's end, so the last second is left clean.
    if (frame.length < 100 || ++sent > 1500 || random.uniform() > 0.02) return [frame];
    const at = Math.floor(random.uniform(1, frame.length - 1));
    return [random.uniform() < 0.5 ? frame.with(at, frame[at] ^ 0x10) : frame.filter((_, n) => n !== at)];
  });
  const { frames, lostSweeps, warned } = await readAll(plugIn(noisy), { durationS: 4 });
  expect(lostSweeps).toBeGreaterThan(20);
  expect([frames.length + lostSweeps, warned]).toEqual([250, ['loss']]);
  expect(worstErrorM(frames)).toBeLessThan(0.05);
  expect(idsIn(frames)).toEqual([1]);
});

it('solves each sweep with the settings that it was taken with, and keeps the track', async () => {
  const radar = await openRadar(plugIn(recedingMock()));
  const frames: Frame[] = [];
  for await (const frame of radar) {
    if (frames.push(frame) === 30) await radar.configure({ bandwidthHz: 120e6, rampS: 0.005 });
    if (frames.at(-30)?.waveform.bandwidthHz === 120e6) break;
  }
  expect(worstErrorM(frames)).toBeLessThan(0.1);
  expect([idsIn(frames), radar.lostSweeps]).toEqual([[1], 0]);
});

it('solves with what the device says it really set', async () => {
  const { frames } = await readAll(plugIn(recedingMock()), { sampleRateHz: 44_100, durationS: 0.3 });
  expect(frames[0].waveform.sampleRateHz).toBe(16e6 / 363);
  expect(worstErrorM(frames)).toBeLessThan(0.05);
});

it('drops a block of stale settings', async () => {
  const stale = rewritten(recedingMock(), (message) =>
    message.type === 'block' && message.counter === 5 * 256 ? [{ ...message, generation: 200 }] : [message],
  );
  const { frames, lostSweeps } = await readAll(plugIn(stale), { durationS: 0.32 });
  expect([frames.length, lostSweeps]).toEqual([19, 1]);
});

it('runs on through the wrap of the sample counter', async () => {
  const late = (counter: number) => (counter - 1000) >>> 0;
  const old = rewritten(recedingMock(), (message) => {
    if (message.type === 'configured') return [{ ...message, firstSample: late(0) }];
    return [message.type === 'block' ? { ...message, counter: late(message.counter) } : message];
  });
  const { frames, lostSweeps } = await readAll(plugIn(old), { durationS: 0.32 });
  expect([frames.length, lostSweeps]).toEqual([20, 0]);
  expect(worstErrorM(frames)).toBeLessThan(0.05);
});

it('restarts a device whose watchdog fired, and its times go on rising', async () => {
  const mock = recedingMock();
  const codes: string[] = [];
  let steps = 0;
  const dozing = {
    running: true,
    receive: (bytes: Uint8Array) => mock.receive(bytes),
    advance: (signalS: number) => mock.advance(signalS, mock.running && ++steps === 5 ? 60 : 0),
  };
  const radar = await openRadar(plugIn(dozing), { onNotice: ({ code }) => codes.push(code) });
  const times: number[] = [];
  for await (const { timeS } of radar) if (times.push(timeS) === 100) break;
  expect(codes).toContain('watchdog');
  expect(times.every((timeS, n) => n === 0 || timeS > times[n - 1])).toBe(true);
});

it('keeps the device alive for longer than its watchdog, and stops it on the way out', async () => {
  const mock = recedingMock();
  const { warned } = await readAll(plugIn(mock), { durationS: 2.5 });
  expect([warned, mock.running]).toEqual([[], false]);
});

it('ends the loop and stops the device when aborted', async () => {
  const [mock, stop] = [recedingMock(), new AbortController()];
  for await (const _ of await openRadar(plugIn(mock), { signal: stop.signal })) stop.abort();
  expect(mock.running).toBe(false);
});

it('says so when the samples stop', async () => {
  const mute = rewritten(recedingMock(), (message) => (message.type === 'block' ? [] : [message]));
  await expect(readAll(plugIn(mute))).rejects.toThrow(/sent no samples for 1.5 s.*power and cable/);
});

it('says so when the link goes', async () => {
  const mock = recedingMock();
  let passedS = 0;
  const source = plugIn({
    running: true,
    get unplugged() {
      return passedS > 0.5;
    },
    receive: (bytes) => mock.receive(bytes),
    advance(signalS, hostS) {
      passedS += signalS;
      return mock.advance(signalS, hostS);
    },
  });
  await expect(readAll(source, { reconnect: false })).rejects.toThrow(`lost ${source}`);
});

it('takes sweeps in batches where only a file is written, and writes the same rows as to a pipe', async () => {
  const run = async (target: string) => {
    const clock = new SimulatedClock(Infinity);
    const waits = vi.spyOn(clock, 'after');
    const source = plugIn({ ...tapped(recedingMock(), (frame) => [frame]), stepS: 0.005 }, clock);
    const { stdout } = await beatnote('run', source, '--duration', '2s', '--csv', target);
    const rows = parseCsv(target === '-' ? stdout : readFileSync(target, 'utf8')).map(({ time_utc, ...row }) => row);
    return { rows, batches: waits.mock.calls.filter(([ms]) => ms === 100).length };
  };
  const [piped, filed] = [await run('-'), await run(join(tempFolder(), 'a.csv'))];
  expect([piped.batches, piped.rows.length > 100, filed.rows]).toEqual([0, true, piped.rows]);
  expect(filed.batches).toBeGreaterThan(15);
});
