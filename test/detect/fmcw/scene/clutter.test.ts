import { describe, expect, it } from 'vitest';
import { judge } from '../../../support/judge.js';
import { idsOf } from '../../../support/measurements.js';
import { slow } from '../../../support/quick.js';
import { readAll, solve } from '../../../support/scenes.js';

const ROOM = { radar: { sample_rate: '32kHz', if_high_pass: '500Hz' }, clutter: { reflectivity: '-15dB', to: 90 } };
const rowsOf = ({ frames }) => frames.flatMap(({ tracks }) => tracks);

describe.each([1, 2, 3])('the speckle of room %d', (seed) => {
  it('gets no track, and a reflector that stands out of it gets one', () => {
    const run = solve({ ...ROOM, seed, target: [{ range: 21, rcs: 60 }] }, 4);
    expect(judge(run)).toMatchObject({ ghosts: 0, targets: [{ seenShare: 1, ids: 1 }] });
    expect(run.notices.filter(({ withheld }) => withheld?.reason === 'clutter').length).toBeGreaterThan(5);
  });

  it('has its peaks shown with --min-scr 0dB', () =>
    expect(solve({ ...ROOM, seed }, 1, { minScrDb: 0 }).frames.at(-1).tracks.length).toBeGreaterThan(12));
});

it('subtracts the clutter from the profile of the movers, and draws it in the whole one', () => {
  const frame = solve(ROOM, 1).frames.at(-1);
  const [whole, moving] = [false, true].map((only) => Math.max(...frame.profile(only).upDb.slice(20)));
  expect(whole - moving).toBeGreaterThan(20);
});

slow('gives the walker and the cabinet of mock:office one id each, and its speckle none', async () => {
  const rows = rowsOf(await readAll('mock:office', { durationS: 18, speed: Infinity }));
  const rowsById = [...new Set(rows.map(({ id }) => id))].map((id) => rows.filter((row) => row.id === id));
  const [cabinet, walker, ...others] = rowsById.sort((a, b) => b.length - a.length);
  const isStill = (own) => own.every(({ velocityMps }) => velocityMps === 0);
  expect([isStill(cabinet), isStill(walker), others.some(isStill)]).toEqual([true, false, false]);
  expect(cabinet.every(({ rangeM }) => Math.abs(rangeM - 18) < 0.5)).toBe(true);
  expect(walker.length * 0.016).toBeGreaterThan(16.5);
  // The walker's multipath gives a few brief movers.
  expect(others.flat().length / rows.length).toBeLessThan(0.15);
});

it('keeps the id of a reflector while someone walks in front of it', () => {
  const isCabinet = ({ rangeM, velocityMps }) => Math.abs(rangeM - 21) < 0.3 && velocityMps === 0;
  const walker = { range: 8, velocity: 1, rcs: 1, from: 1.5, until: 4.5, shadow: '40dB' };
  const rows = rowsOf(solve({ ...ROOM, target: [{ range: 21, rcs: 60 }, walker] }, 7)).filter(isCabinet);
  // It is not shown while it is hidden.
  expect(rows.length).toBeLessThan(5 / 0.016);
  expect(rows.length).toBeGreaterThan(3 / 0.016);
  expect(new Set(rows.map(({ id }) => id)).size).toBe(1);
});

it('gives no track to the second bounce of a walker', () => {
  const run = solve({ target: [{ range: 4, velocity: 1, rcs: 1, spread: 0.4, bounce: '-30dB' }] }, 5);
  expect(idsOf(run.frames)).toHaveLength(1);
});

it('takes one echo on a bent ramp for one target, and says that a calibration would sharpen it', async () => {
  const { frames, notices } = solve({ radar: { bend: 0.08 }, target: [{ range: 20, rcs: 50 }] }, 2);
  expect(idsOf(frames)).toHaveLength(1);
  expect(frames.at(-1).tracks[0].rangeM).toBeCloseTo(20, 0);
  expect(notices.map(({ message }) => message)).toEqual([expect.stringMatching(/smears .*calibrate range/)]);
});
