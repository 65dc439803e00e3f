import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { score } from '../../src/index.js';
import { beatnote } from '../support/cli.js';
import { tempFile, tempFolder } from '../support/folder.js';

const timesOf = (stepS: number, firstS = 0) =>
  Array.from({ length: Math.round(10 / stepS) }, (_, k) => firstS + k * stepS);
const cart = (timeS: number) => ({ timeS, id: 'cart', rangeM: 5 + 2 * timeS, velocityMps: 2 });
const wall = (timeS: number) => ({ timeS, id: 'wall', rangeM: 40, velocityMps: 0 });
const TRUTH = timesOf(0.02).flatMap((timeS) => [cart(timeS), wall(timeS)]);

it('gives GOSPA and its parts as they are defined', async () => {
  const log = timesOf(0.02).flatMap((timeS) => [
    { timeS, id: timeS < 5 ? 1 : 2, rangeM: cart(timeS).rangeM + 0.3, velocityMps: 2.1 },
    { timeS, id: 3, rangeM: 70, velocityMps: 0 },
  ]);
  expect(await score(log, TRUTH, { gateM: 2 })).toEqual({
    gospaM: expect.closeTo(Math.sqrt(0.3 ** 2 + 2 * (2 ** 2 / 2)), 9),
    missedShare: 0.5,
    falseShare: 0.5,
    idSwitches: 1,
    rangeRmsM: expect.closeTo(0.3, 9),
    velocityRmsMps: expect.closeTo(0.1, 9),
  });
});

it.each([0.005, 0.02, 0.037, 0.1, 1])('finds no fault with a right log that has a row every %d s', async (stepS) => {
  const log = timesOf(stepS, stepS / 2).flatMap((timeS) => [cart(timeS), wall(timeS)]);
  const { missedShare, falseShare, rangeRmsM } = await score(log, TRUTH);
  expect(Math.max(missedShare, falseShare)).toBeLessThan(0.003);
  expect(rangeRmsM).toBeLessThan(1e-9);
});

it('counts a silence as missed, and rows with no target in view as false', async () => {
  const log = timesOf(0.02, 5).map(cart);
  const { missedShare, falseShare } = await score(log, timesOf(0.02).map(cart));
  expect([missedShare, falseShare]).toEqual([expect.closeTo(0.5, 2), expect.closeTo(0.5, 2)]);
  expect(await score([], TRUTH)).toMatchObject({ gospaM: 1, missedShare: 1, falseShare: 0 });
});

it('pairs each row with one target at most', async () => {
  const log = timesOf(0.02).flatMap((timeS) => [wall(timeS), wall(timeS)]);
  expect(await score(log, TRUTH)).toMatchObject({ missedShare: 0.5, falseShare: 0.5 });
});

it('pairs by velocity where there is no range', async () => {
  const log = timesOf(0.02).map((timeS) => ({ timeS, velocityMps: 2.2 }));
  expect(await score(log, TRUTH)).toMatchObject({
    missedShare: 0.5,
    falseShare: 0,
    velocityRmsMps: expect.closeTo(0.2),
  });
});

const TRUTH_TEXT = 't_s,target,range_m,velocity_mps,azimuth_deg\n0,a,2,0,0\n1,a,2,0,0\n2,a,2,0,0\n3,a,2,0,0\n';
const scored = (log: string, ...flags: string[]) =>
  beatnote('score', tempFile('log.csv', log), tempFile('truth.csv', TRUTH_TEXT), ...flags);

it('exits with 1 past a limit, and still gives the figures and the plot', async () => {
  const [log, plot] = [
    '\ufeff"","t_s","range_m"\r\n0,0,2.1\r\n1,1,2.1\r\n2,2,2.1\r\n3,3,9\r\n',
    join(tempFolder(), 'a.svg'),
  ];
  expect((await scored(log, '--max-missed', '25%')).code).toBe(0);
  const { code, stdout, stderr } = await scored(log, '--max-false', '10%', '--json', '--plot', plot);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/25% of the log is false, over the limit of 10%/)]);
  expect(JSON.parse(stdout)).toMatchObject({
    missed_share: 0.25,
    range_rms_m: expect.closeTo(0.1),
    velocity_rms_mps: null,
  });
  expect(readFileSync(plot, 'utf8')).toMatch(/25% missed/);
});

it.each([
  ['time,distance\n0,2\n', /no header with t_s/],
  ['t_s,range_m\n0,two\n', /line 2 .* no number/],
  ['t_s,range_m\n1,2\n0,2\n', /sort it by t_s/],
])('refuses the log %j', async (log, message) => {
  expect(await scored(log)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});
