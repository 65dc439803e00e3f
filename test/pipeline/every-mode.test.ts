import { describe, expect, it } from 'vitest';
import { sweepsOf } from '../../bench/synthetic.js';
import { openRadar, type RadarOptions } from '../../src/index.js';
import { withIqSwapped } from '../../src/model/sweep.js';
import { slow, some } from '../support/quick.js';
import { mockOf, play, readAll } from '../support/scenes.js';

const TWO = {
  target: [
    { range: 8, velocity: 1, rcs: 1 },
    { range: 24, velocity: -4, rcs: 20 },
  ],
};
const speedsOf = async (options: RadarOptions) => {
  const { frames } = await play(TWO, 2, options);
  const { tracks } = frames.at(-1);
  return tracks.map(({ velocityMps }) => Math.round(Math.abs(velocityMps))).sort();
};

describe.each([{}, { device: 'urad', mode: 'sawtooth' }, { mode: 'cw' }] as const)('with %o', (mode) => {
  it('--max-speed and --max-targets leave out what they should', async () => {
    expect(await speedsOf(mode)).toEqual([1, 4]);
    expect(await speedsOf({ ...mode, maxSpeedMps: 2 })).toEqual([1]);
    expect(await speedsOf({ ...mode, maxTargets: 1 })).toHaveLength(1);
  });

  it.each(
    some([
      [{ minRangeM: 12 }, [4]],
      [{ maxRangeM: 12 }, [1]],
      [{ targets: 'still' }, []],
    ] as const),
  )('%o works or is refused', async (search, speeds) => {
    const run = speedsOf({ ...mode, ...search });
    if (mode.mode === 'cw') await expect(run).rejects.toThrow(/CW/);
    else expect(await run).toEqual(speeds);
  });
});

slow('keeps a sawtooth in traffic under --max-speed', async () => {
  const options = { device: 'urad', mode: 'sawtooth', durationS: 6, speed: Infinity } as const;
  const fastest = async (maxSpeedMps?: number) => {
    const { frames } = await readAll('mock:traffic', { ...options, maxSpeedMps });
    return Math.max(0, ...frames.flatMap(({ tracks }) => tracks.map(({ velocityMps }) => Math.abs(velocityMps))));
  };
  expect(await fastest()).toBeGreaterThan(9);
  expect(await fastest(8)).toBeLessThanOrEqual(8);
});

it('gives the velocity of a mover from a sawtooth on a scanning antenna', async () => {
  const radar = { scan_rate: '60rpm', beamwidth: '30deg' };
  const target = [{ range: 8, velocity: 1, azimuth: '200deg', rcs: 5 }];
  const { frames } = await play({ radar, target }, 6, { device: 'urad', mode: 'sawtooth', scanRadPerS: 2 * Math.PI });
  expect(frames.at(-1)?.tracks).toMatchObject([{ velocityMps: expect.closeTo(1, 0.5) }]);
});

it('passes no id to another object after a change to CW and back', async () => {
  const radar = await openRadar(mockOf(TWO), { speed: 4 });
  const owners = new Map<number, Set<string>>();
  let [stage, stageS] = [0, 0];
  for await (const { tracks, shape, timeS } of radar) {
    for (const { id, velocityMps } of tracks)
      owners.set(id, (owners.get(id) ?? new Set()).add(`${shape} ${Math.round(Math.abs(velocityMps))}`));
    if (tracks.length < 2 || timeS < stageS + 0.5 || (shape === 'cw') !== (stage === 1)) continue;
    if (stage === 2) break;
    await radar.configure({ mode: stage++ === 0 ? 'cw' : 'fmcw' });
    stageS = timeS;
  }
  expect([...owners.values()].map(({ size }) => size)).toEqual([1, 1, 1, 1, 1, 1]);
});

it('gives frames that are small, and whose profile never changes', async () => {
  const radar = await openRadar(mockOf(TWO), { durationS: 1, speed: Infinity });
  const kept = [];
  for await (const frame of radar) kept.push({ frame, upDb: [...frame.profile().upDb] });
  for (const { frame, upDb } of kept) {
    expect(JSON.stringify(frame).length).toBeLessThan(2000);
    expect([...frame.profile().upDb]).toEqual(upDb);
  }
});

it('exchanges I and Q once, however often it is asked', () => {
  const [sweep] = sweepsOf({ echoes: [], seed: 1, iq: true }, 0.01);
  expect(withIqSwapped(withIqSwapped(sweep, true), true).up).toEqual({ i: sweep.up.q, q: sweep.up.i });
});
