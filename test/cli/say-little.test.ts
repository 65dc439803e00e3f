import { describe, expect, it } from 'vitest';
import { withheldSummary } from '../../src/diagnostics/withheld-text.js';
import { beatnote } from '../support/cli.js';
import { slow } from '../support/quick.js';
import { mockOf } from '../support/scenes.js';

const ROOM = { radar: { sample_rate: '32kHz', if_high_pass: '500Hz' }, clutter: { reflectivity: '-15dB', to: 90 } };
const CABINET = { range: 21, rcs: 60 };
const FAST = ['--speed', 'max', '--duration', '3s'];
const linesOf = (stderr, pattern) => stderr.split('\n').filter((line) => pattern.test(line));
const run = (keys, ...flags) => beatnote('run', mockOf(keys), ...FAST, '--csv', '-', ...flags);

describe('run', () => {
  it('counts the peaks of clutter in one line, and names each with --verbose', async () => {
    const keys = { ...ROOM, target: [CABINET] };
    const [summary, ...others] = linesOf((await run(keys)).stderr, /no track/);
    const named = linesOf((await run(keys, '--verbose')).stderr, /no track for the peak at .* clutter/);
    expect(others).toEqual([]);
    expect(named.length).toBeGreaterThan(5);
    expect(summary).toMatch(new RegExp(`no track for ${named.length} peaks from .* clutter.*--min-scr`));
  });

  it('says that there is only clutter, where nothing stands out of it', async () =>
    expect((await run(ROOM)).stderr).toMatch(/none stands out of the clutter.*--min-scr/));

  it('names the strongest still target, but not to someone who asked for movers', async () => {
    const keys = { target: [CABINET, { range: 5, velocity: 1 }] };
    expect((await run(keys)).stderr).toMatch(/strongest still target/);
    expect((await run(keys, '--targets', 'moving')).stderr).not.toMatch(/still target/);
  });

  slow('does not call a vehicle still for having been abeam', async () => {
    const { stderr } = await beatnote('run', 'mock:road', '--speed', 'max', '--duration', '30s', '--csv', '-');
    expect(stderr).not.toMatch(/still target/);
  });

  it('sums up speeds only where there are several passes, or they were asked for', async () => {
    const [one, other] = [5, 20].map((range) => ({ range, velocity: range / 2, rcs: 10 }));
    expect((await run({ target: [one] })).stderr).not.toMatch(/pass/);
    expect((await run({ target: [one, other] })).stderr).toMatch(/2 passes/);
    expect((await beatnote('run', mockOf({ target: [one] }), ...FAST, '--passes', '-')).stderr).toMatch(/1 pass/);
  });
});

describe('measure', () => {
  const read = async (keys, ...flags) => {
    const { stdout, stderr } = await beatnote('measure', mockOf(keys), ...FAST, '--json', ...flags);
    return { targets: JSON.parse(stdout).targets, stderr };
  };

  slow('lists a reflector without the clutter around it', async () => {
    const { targets, stderr } = await read({ ...ROOM, target: [CABINET] }, '--min-range', '6m');
    expect(targets).toHaveLength(1);
    expect(Object.values(targets[0])).toContainEqual(expect.closeTo(21, 0));
    expect(stderr).not.toMatch(/hardly/);
  });

  slow('gives the strongest echo of bare clutter, and says that it hardly stands out', async () => {
    const { targets, stderr } = await read(ROOM);
    expect(targets).toHaveLength(1);
    expect(stderr).toMatch(/warning: the strongest echo, at .* hardly stands out of the clutter/);
    expect((await read(ROOM, '--min-scr', '0dB')).targets.length).toBeGreaterThan(10);
  });

  it('gives one target for one echo on a bent ramp, with a note', async () => {
    const { targets, stderr } = await read({ radar: { bend: 0.08 }, target: [{ range: 20, rcs: 50 }] });
    expect(targets).toHaveLength(1);
    expect(stderr).toMatch(/note: a nonlinear ramp smears .*calibrate range/);
  });
});

it('counts the rarer reasons together, where there are many', () => {
  const reasons = ['hum', 'clutter', 'clutter', 'clutter', 'spur', 'spur', 'harmonic'];
  expect(withheldSummary(reasons.map((reason, k) => ({ reason, rangeM: k })))).toEqual([
    expect.stringMatching(/^no track for 3 peaks from 1.0 to 3.0 m: each is clutter/),
    expect.stringMatching(/^no track for 2 peaks from 4.0 to 5.0 m: each is a spur/),
    expect.stringMatching(/\(hum 1, harmonic 1\); --verbose/),
  ]);
});
