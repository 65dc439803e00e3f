import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { measure } from '../../src/index.js';
import { quoted } from '../../src/model/text.js';
import { beatnote, parseCsv } from '../support/cli.js';
import { tempFolder } from '../support/folder.js';
import { near } from '../support/near.js';
import { slow, some } from '../support/quick.js';
import { mockOf } from '../support/scenes.js';

const FAST = ['--speed', 'max'];
const read = (source: string, options = {}) =>
  measure(source, { speed: Infinity, onNotice: () => undefined, ...options });
const WALL_AND_MOVER = {
  target: [
    { range: 15, rcs: 20 },
    { range: 6, velocity: 1, rcs: 5 },
  ],
};

describe('a reading', () => {
  it.each([0.01, 0.05, 0.3, 2])('of %d s gives a wall, and a mover in the middle of the capture', async (durationS) => {
    const result = await read(mockOf(WALL_AND_MOVER), { durationS });
    const [moving, wall] = result.targets;
    expect(result.targets).toHaveLength(2);
    expect(wall).toMatchObject({ rangeM: expect.closeTo(15, 1.7), velocityMps: expect.closeTo(0, 1) });
    expect(moving).toMatchObject({
      rangeM: expect.closeTo(6 + result.durationS / 2, 1.7),
      velocityMps: expect.closeTo(1, 1),
    });
  });

  it('of one sawtooth has no velocity', async () => {
    const { sweeps, targets } = await read('mock:bench', { mode: 'sawtooth', durationS: 0.005 });
    expect([sweeps, targets]).toMatchObject([1, [{ rangeM: expect.closeTo(2.5, 2), velocityMps: undefined }]]);
  });

  it.each(
    some([
      ['CW', 'mock:traffic', { mode: 'cw' }, { velocityMps: expect.closeTo(5, 1) }],
      ['pulses', 'mock:pulsed', {}, { rangeM: near(4000, 5) }],
      ['a module that gives targets', 'mock:bench', { device: 'ld2450' }, { rangeM: expect.closeTo(2.5, 1) }],
      ['a scanning antenna', 'mock:scan', {}, { azimuthDeg: expect.any(Number) }],
    ]),
  )('works with %s', async (_, source, options, strongest) => {
    expect((await read(source, options)).targets[0]).toMatchObject(strongest);
  });

  it.each(
    some([
      ['mock:bench', {}, 2],
      ['mock:pulsed', {}, 3999.5],
      ['mock:bench', { device: 'ld2450' }, 2],
    ]),
  )('of %s %j subtracts a stated offset', async (source, options, rangeM) => {
    const [plain, less] = [await read(source, options), await read(source, { ...options, rangeOffsetM: 0.5 })];
    expect(plain.targets[0].rangeM - less.targets[0].rangeM).toBeCloseTo(0.5, 3);
    expect(less.targets[0].rangeM / rangeM).toBeCloseTo(1, 1);
  });

  it('names a mover that was not in view in the middle', async () => {
    const notices = [];
    const source = mockOf({ target: [{ range: 6, velocity: 1, rcs: 5, until: '1s' }] });
    const { targets } = await read(source, { durationS: 6, onNotice: ({ code }) => notices.push(code) });
    expect([targets, notices]).toEqual([[], expect.arrayContaining(['out-of-view', 'no-target'])]);
  });
});

it.each([
  [2.49961, 0.00304, '2.4996 m ± 0.0031'],
  [2.49961, 0.12, '2.50 m ± 0.12'],
  [4000.4, 59, '4000 m ± 59'],
])('rounds %d ± %d to what the uncertainty supports', (value, uncertainty, text) => {
  expect(quoted(value, 'm', uncertainty)).toBe(text);
});

describe('the command', () => {
  it('says what the uncertainty is made of, and what the scale rests on', async () => {
    const { stdout, stderr, code } = await beatnote('measure', 'mock:bench', ...FAST);
    expect(stdout).toMatch(
      /^2\.(499|500)\d+ m ± 0\.0+\d\d \(95%\).*made of: noise.*To reduce it most.*stated bandwidth of 240 MHz/s,
    );
    expect([code, stderr]).toEqual([0, expect.not.stringContaining('warning')]);
  });

  slow('gives null for what is unknown', async () => {
    const { targets } = JSON.parse(
      (await beatnote('measure', 'mock:traffic', '--mode', 'cw', '--json', ...FAST)).stdout,
    );
    expect(targets[0]).toMatchObject({
      range_m: null,
      range_sd_m: null,
      range_uncertainty_m: null,
      velocity_mps: expect.closeTo(5, 1),
    });
  });

  it('builds a table whose labels stay text, and never replaces one unasked', async () => {
    const path = join(tempFolder(), 'readings.csv');
    await beatnote('measure', 'mock:bench', ...FAST, '--csv', path, '--append', '--label', 'wall');
    await beatnote('measure', 'mock:empty', ...FAST, '--append', path, '--label', '=A1');
    expect((await beatnote('measure', 'mock:bench', ...FAST, '--csv', path)).stderr).toMatch(/exists; add --append/);
    expect(parseCsv(readFileSync(path, 'utf8'))).toMatchObject([
      { label: 'wall', range_m: expect.closeTo(2.5, 3) },
      { label: "'=A1", range_m: null },
    ]);
    await beatnote('measure', 'mock:bench', ...FAST, '--append', path, '--label', 'a, "b"');
    expect(readFileSync(path, 'utf8')).toContain(',"a, ""b""",1,');
  });

  it('draws the profile with each target marked', async () => {
    const path = join(tempFolder(), 'profile.svg');
    await beatnote('measure', mockOf(WALL_AND_MOVER), ...FAST, '--plot', path);
    expect(readFileSync(path, 'utf8').match(/data-target=/g)).toHaveLength(2);
  });

  it.each([
    [['--expect', '2.503m'], 0, /within the 5.0 mm/],
    [['--expect', '2.52m'], 1, /error: .*-20\.\d mm from the expected 2.52 m, outside/],
    [['--expect', '2.52m', '--distance-error', '3cm'], 0, /within/],
    [['--label', 'wall'], 2, /--label needs a table/],
    [['--max-range', '1m'], 0, /warning: no target: .*2.50 m; raise --max-range/],
  ])('with %j exits %d', async (flags, code, said) => {
    expect(await beatnote('measure', 'mock:bench', ...FAST, ...flags)).toMatchObject({
      code,
      stderr: expect.stringMatching(said),
    });
  });
});

it.each([
  [['mock:bench', '--duration', '50ms'], /warning: no track: there is an echo, but 3 sweeps .*`beatnote measure`/],
  [
    ['mock:bench', '--duration', '1s', '--targets', 'moving'],
    /warning: no track: .*2.50 m; leave out --targets moving/,
  ],
  [['mock:empty', '--duration', '1s'], /note: no track: no peak stands above the noise/],
  [['mock:bench', '--duration', '1s'], /note: the strongest still target is at 2.500 m/],
])('a run of %j closes by saying what it found', async (args, said) => {
  expect((await beatnote('run', ...args, ...FAST)).stderr).toMatch(said);
});

it('inspect gives its echoes in metres', async () => {
  const { stdout } = await beatnote(
    'inspect',
    mockOf({
      target: [
        { range: 4, rcs: 5 },
        { range: 9, rcs: 5 },
      ],
    }),
    ...FAST,
  );
  expect(stdout).toMatch(/strongest echo is at 4.00 m.*still echoes at 4.00 m .* 9.00 m/s);
});
