import { getEventListeners } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { makeMock } from '../../../mocks/devices.js';
import { memoryLink } from '../../../mocks/memory-link.js';
import { Random } from '../../../mocks/scene/random.js';
import { SimulatedClock } from '../../../mocks/simulated-clock.js';
import type { WireDevice } from '../../../mocks/wire-device.js';
import { openRadar, type RadarOptions } from '../../../src/index.js';
import { DEVICES } from '../../../src/sources/devices/registry.js';
import { plugIn, stranger } from '../../support/bench-device.js';
import { judge } from '../../support/judge.js';
import { drive } from '../../support/modules.js';
import { slow } from '../../support/quick.js';
import { mockOf, readAll, sceneOf } from '../../support/scenes.js';
import { BAND } from '../../support/wav.js';

const KEYS = { target: [{ range: 6, velocity: 1, rcs: 20 }] };
const SCENE = sceneOf(KEYS);

interface Case {
  options: RadarOptions;
  /** A setting that it cannot do, and the limits that its refusal gives. */
  beyond: [RadarOptions, RegExp];
  firstCommand: string;
  /** Whether it talks without being asked, and so can be recognised. */
  talks: boolean;
}

const NARROW = { bandwidthHz: 20e6 };
const CASES: Record<keyof typeof DEVICES, Case> = {
  native: {
    options: {},
    beyond: [{ rampS: 1e-4 }, /it does 2 ms to 512 ms/],
    firstCommand: '"identify"',
    talks: false,
  },
  urad: { options: {}, beyond: [NARROW, /sweeps 50 to 240 MHz/], firstCommand: '"RF on"', talks: false },
  ops24x: { options: {}, beyond: [{ rampS: 0.01 }, /ramps in 1 to 3 ms/], firstCommand: '"?P"', talks: true },
  distance2go: {
    options: {},
    beyond: [{ bandwidthHz: 240e6 }, /within 24.025 GHz to 24.225 GHz/],
    firstCommand: '"discover"',
    talks: false,
  },
  kld7: {
    options: { maxRangeM: 30 },
    beyond: [{ carrierHz: 24.4e9 }, /has channels at 24.05/],
    firstCommand: '"INIT"',
    talks: false,
  },
  ld2450: { options: {}, beyond: [NARROW, /its sweep is fixed/], firstCommand: '"enter configuration"', talks: true },
  ld2410: { options: {}, beyond: [NARROW, /its sweep is fixed/], firstCommand: '"enter configuration"', talks: true },
  lines: {
    options: { ...BAND, sampleRateHz: 16_000 },
    beyond: [{ mode: 'dual-slope' }, /it does fmcw, sawtooth/],
    firstCommand: 'no lines of samples',
    talks: true,
  },
};

function expectTheTruth(run: Awaited<ReturnType<typeof drive>>) {
  const { ghosts, targets } = judge({ scene: SCENE, frames: run.frames.filter(({ timeS }) => timeS > 1.2) });
  expect([ghosts, targets[0].seenShare, targets[0].ids]).toEqual([0, 1, 1]);
  expect(targets[0].rangeRmsM).toBeLessThan(0.05);
  expect(targets[0].velocityRmsMps).toBeLessThan(0.15);
}

const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => 'no failure',
    (error) => error.message,
  );

describe.each(Object.entries(CASES))('%s', (device, { options: own, beyond, firstCommand }) => {
  const options = { device, ...own };
  const mock = () => makeMock(SCENE, device);

  it("gives the scene's truth, with velocity positive moving away", async () => {
    const run = await readAll(mockOf(KEYS), { device, durationS: 2.5, speed: Infinity });
    expect([run.warned, run.lostSweeps]).toEqual([[], 0]);
    expectTheTruth(run);
  });

  it('finds nothing in an empty scene, and loses nothing', async () => {
    const { frames, warned, lostSweeps } = await readAll('mock:empty', { device, durationS: 0.6, speed: Infinity });
    expect([frames.length > 3, frames.flatMap(({ tracks }) => tracks), warned, lostSweeps]).toEqual([true, [], [], 0]);
  });

  slow('takes bytes one at a time, starting in mid-frame', async () => {
    expectTheTruth(
      await drive(mock(), { ...options, durationS: 1.8 }, { oneByOne: true, first: tailOfAFrame(mock()) }),
    );
  });

  it('names the command that went unanswered', async () => {
    const message = await failureOf(readAll(plugIn(stranger('')), options));
    expect(message).toContain(firstCommand);
    expect(message).toContain('0 bytes seen');
  });

  it('refuses a setting that it cannot do, with its limits', async () => {
    await expect(readAll(plugIn(mock()), { ...options, ...beyond[0] })).rejects.toThrow(beyond[1]);
  });

  slow('gives one hint about the baud rate for endless junk, and holds little of it', async () => {
    const random = new Random(5);
    const junk = Buffer.from(Array.from({ length: 32_768 }, () => 0x80 + Math.floor(random.uniform(0, 0x7f))));
    const notices: unknown[] = [];
    // About 6 MB come in the four seconds for which a driver waits.
    const noise = { running: true, stepS: 0.02, receive: () => [], advance: () => [junk] };
    const link = memoryLink(noise, 'junk', new SimulatedClock(Infinity));
    onTestFinished(link.close);
    const heldBytes = () => {
      (gc as () => void)();
      return process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
    };
    const before = heldBytes();
    const context = { options, notify: (notice: unknown) => notices.push(notice) };
    const message = await failureOf(DEVICES[device].connect({ ...link, close: async () => undefined }, context));
    expect([message.match(/--baud/g)?.length, notices]).toEqual([1, []]);
    // The link is still open, so all that the driver holds is counted.
    // Buffers are freed only a moment after a collection, so the figure is polled.
    await expect.poll(() => heldBytes() - before, { timeout: 10_000 }).toBeLessThan(1.5e6);
  });

  slow('starts and stops twenty times with no listener left and no sweep repeated', async () => {
    const [wire, { signal }] = [mock(), new AbortController()];
    const clock = new SimulatedClock(Infinity);
    const source = plugIn(wire, clock);
    for (let start = 0; start < 20; start++) {
      const frames = [];
      const radar = await openRadar(source, { ...options, signal, onNotice: () => undefined });
      for await (const frame of radar) if (frames.push(frame) === 3) break;
      expect(frames.every(({ timeS }, n) => n === 0 || timeS > frames[n - 1].timeS)).toBe(true);
      expect(new Set(frames.map(({ detections }) => JSON.stringify(detections))).size).toBe(3);
    }
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    // The clock runs for as long as any timer is left.
    const stoppedS = clock.nowS();
    for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
    expect(clock.nowS()).toBe(stoppedS);
  });

  it("finds no target on another device's mock, and names those that talk", async () => {
    const others = Object.entries(CASES).filter(([name]) => name !== device);
    await Promise.all(
      others.map(async ([name, { talks }]) => {
        const message = await failureOf(readAll(plugIn(makeMock(SCENE, name)), { ...options, durationS: 1 }));
        expect.soft(message, name).toMatch(talks ? `try --device ${name}` : /--device/);
      }),
    );
  });
});

/** The last half of what a device sends first, if it sends anything unasked. */
function tailOfAFrame(device: WireDevice) {
  const sent = Buffer.concat(device.advance(0.02, 0));
  return sent.length > 0 ? sent.subarray(-Math.min(sent.length >> 1, 3)) : Buffer.of(0xaa, 0x5a, 0x01);
}
