import { SerialPort } from 'serialport';
import { expect, it, onTestFinished, vi } from 'vitest';
import { soak } from '../../../bench/soak-run.js';
import { makeMock } from '../../../mocks/devices.js';
import { withFaults } from '../../../mocks/faults/faulty-device.js';
import { serveMock, truthAt } from '../../../mocks/index.js';
import { SimulatedClock } from '../../../mocks/simulated-clock.js';
import { type Frame, type Notice, openRadar, type RadarOptions } from '../../../src/index.js';
import { plugIn, recedingMock, rewritten } from '../../support/bench-device.js';
import { beatnote, parseCsv } from '../../support/cli.js';
import { needsProgram } from '../../support/needs.js';
import { slow, some } from '../../support/quick.js';
import { mockOf, readAll, sceneOf } from '../../support/scenes.js';

const KEYS = { target: [{ range: 4, velocity: 0.4, rcs: 5 }] };
const SCENE = sceneOf(KEYS);
const DEVICES = ['native', 'urad', 'ops24x', 'distance2go', 'ld2450', 'ld2410', 'lines'];

/** Reads until a track has formed after the first outage. */
async function throughOutage(
  source: string,
  options: RadarOptions,
  onFirst?: (radar: Awaited<ReturnType<typeof openRadar>>) => unknown,
) {
  const notices: Notice[] = [];
  const radar = await openRadar(source, { ...options, onNotice: (notice) => notices.push(notice) });
  const frames: Frame[] = [];
  let gapS: number | undefined;
  for await (const frame of radar) {
    if (frames.push(frame) === 1) await onFirst?.(radar);
    gapS ??= frame.gapS;
    if (gapS && frame.tracks.length > 0) break;
  }
  expect(frames.every(({ timeS }, n) => n === 0 || timeS > frames[n - 1].timeS)).toBe(true);
  expect(notices.map(({ code }) => code)).toEqual(expect.arrayContaining(['disconnected', 'reconnected']));
  expect(radar.lostSweeps).toBeGreaterThan(0);
  return { gapS, last: frames.at(-1) };
}

function expectTruth({ timeS, tracks }: Frame, scene = SCENE) {
  expect(Math.abs(tracks[0].rangeM - truthAt(scene, timeS)[0].rangeM)).toBeLessThan(0.3);
}

it.each(some(DEVICES))('%s comes back from an unplug, at the right time', async (device) => {
  const { last, gapS } = await throughOutage(mockOf(KEYS), { device, faults: ['unplug:3s'], speed: Infinity });
  expect(gapS).toBeGreaterThan(1);
  expectTruth(last);
});

it.each(some(['stall', 'reset']))('notices a %s with the port open, and restores the settings', async (fault) => {
  const { last } = await throughOutage(mockOf(KEYS), { faults: [`${fault}:2s`], speed: Infinity }, (radar) =>
    radar.configure({ bandwidthHz: 120e6, rampS: 0.004 }),
  );
  expect(last.waveform).toMatchObject({ bandwidthHz: 120e6, rampS: 0.004 });
  expectTruth(last);
});

it.each(some(DEVICES))('%s keeps its target through damaged bytes, banners and stale sweeps', async (device) => {
  const faults = ['flip:1s', 'drop:1s', 'insert:1s', 'banner:2s', 'stale'];
  // Stale replies slow a uRAD's polls to where 0.4 m/s is a blind speed, which is a limit of its own.
  const keys = device === 'urad' ? { target: [{ range: 6, velocity: -1, rcs: 5 }] } : KEYS;
  const { frames } = await readAll(mockOf(keys), { device, faults, durationS: 4, speed: Infinity });
  const tracked = frames.filter(({ tracks }) => tracks.length > 0);
  expect(tracked.length).toBeGreaterThan(frames.length / 3);
  for (const frame of tracked) expectTruth(frame, sceneOf(keys));
});

it.each(some(DEVICES))('%s is given up after 2 s of silence at most', async (device) => {
  const [clock, stop] = [new SimulatedClock(Infinity), new AbortController()];
  const source = plugIn(
    withFaults(SCENE, (scene) => makeMock(scene, device), ['stall@3s'], clock),
    clock,
  );
  let [heardS, silentS] = [0, Number.NaN];
  const onNotice = ({ code }: Notice) => {
    if (code !== 'disconnected') return;
    silentS = clock.nowS() - heardS;
    stop.abort();
  };
  const stated = device === 'lines' ? SCENE.waveform : {};
  for await (const _ of await openRadar(source, { ...stated, device, signal: stop.signal, onNotice }))
    heardS = clock.nowS();
  expect(silentS).toBeLessThanOrEqual(2);
});

slow('finds a Phaser again', async () => {
  const { source, close } = await serveMock(
    SCENE,
    { kind: 'tcp', port: 0 },
    { device: 'phaser', faults: ['unplug:4s'] },
  );
  onTestFinished(close);
  expectTruth((await throughOutage(source, { rampGenerator: source, allowOutOfBand: true })).last);
});

slow('opens a serial port again when it comes back', async (context) => {
  needsProgram(context, 'socat');
  const { source, close } = await serveMock(SCENE, { kind: 'pty' }, { faults: ['unplug:3s'] });
  onTestFinished(close);
  expectTruth((await throughOutage(source, {})).last);
});

slow(
  'follows a USB serial number to a new name, and leaves alone the device that took the old one',
  async (context) => {
    needsProgram(context, 'socat');
    const [before, after] = await Promise.all(
      [5, 9].map((range) => serveMock(sceneOf({ target: [{ range, rcs: 5 }] }), { kind: 'pty' })),
    );
    onTestFinished(async () => void (await Promise.all([before.close(), after.close()])));
    const ours = { serialNumber: 'A50285BI', vendorId: '0403', productId: '6001' };
    const list = vi.spyOn(SerialPort, 'list').mockResolvedValue([{ path: before.source, ...ours }] as never);
    onTestFinished(() => list.mockRestore());
    const { last } = await throughOutage(before.source, {}, () => {
      list.mockResolvedValue([
        { ...ours, path: before.source, serialNumber: 'other' },
        { ...ours, path: after.source },
      ] as never);
      return before.close();
    });
    expect(last.tracks[0].rangeM).toBeCloseTo(9, 1);
  },
);

it('marks the gap in the log, and begins new tracks', async () => {
  const { stdout, stderr } = await beatnote(
    'run',
    'mock:bench',
    '--fault',
    'unplug:3s',
    '--duration',
    '7s',
    '--speed',
    'max',
  );
  const rows = parseCsv(stdout);
  const at = rows.findIndex(({ gap_s }) => gap_s !== null);
  expect(rows[at].track_id).toBe(rows[at - 1].track_id + 1);
  expect(rows[at].gap_s).toBeCloseTo(rows[at].t_s - rows[at - 1].t_s, 0);
  expect(rows[at + 1].gap_s).toBeNull();
  expect(stderr).toMatch(/warning: at .* lost the mock.*trying again.*\nnote: back after/);
});

it('stops at once when closed during an outage, and fails when its duration runs out in one', async () => {
  const stop = new AbortController();
  const onNotice = ({ code }: Notice) => code === 'disconnected' && stop.abort();
  for await (const _ of await openRadar('mock:bench', {
    faults: ['unplug:0.3s'],
    signal: stop.signal,
    onNotice,
    speed: Infinity,
  }));
  await expect(readAll('mock:bench', { faults: ['unplug:0.3s'], durationS: 0.6, speed: Infinity })).rejects.toThrow(
    /lost the mock/,
  );
});

it('keeps to its duration when the device answers again but sends no samples', async () => {
  let blocks = 0;
  const failing = () =>
    rewritten(recedingMock(), (message) => (message.type === 'block' && ++blocks > 40 ? [] : [message]));
  const source = plugIn(failing);
  await expect(readAll(source, { durationS: 1 })).rejects.toThrow(/sent no samples/);
});

slow('gives no wrong row in a short soak, and accounts for every sweep', async () => {
  const faults = [
    'flip:0.5s',
    'drop:0.5s',
    'insert:0.5s',
    'banner:3s',
    'stale',
    'stall:20s',
    'reset:20s',
    'unplug:20s',
  ];
  // The mover never stops, since one that moves off slowly is shown at rest for a moment, however good the link is.
  const scene = sceneOf({
    target: [
      { range: 3, rcs: 0.1 },
      { range: 33, velocity: -0.55, rcs: 20 },
    ],
  });
  const figures = await soak(scene, 50, faults);
  expect(figures).toMatchObject({ wrongRows: 0, unaccounted: 0 });
  expect(Math.min(figures.outages, figures.retunes, figures.lost / 100, figures.rows / 1000)).toBeGreaterThanOrEqual(2);
});
