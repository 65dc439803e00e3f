import { expect, it } from 'vitest';
import { advised, change, TAKE_A_BACKGROUND } from '../../src/config/advice.js';
import { warning } from '../../src/model/notice.js';
import { Instrument } from '../../src/pipeline/instrument.js';
import { Feed } from '../../src/sinks/page/feed.js';
import { snapshotOf } from '../../src/sinks/page/snapshot.js';
import { pageNotice } from '../../src/sinks/page/wording.js';
import { columnOf } from '../../src/sinks/picture/column.js';
import { TrackRanking } from '../../src/sinks/picture/ranking.js';

const track = (id: number, snrDb: number | undefined, velocityMps = 0) =>
  ({ id, snrDb, velocityMps, velocitySdMps: 0.1, state: 'measured' }) as const;

it('ranks a faint mover over loud walls, and keeps its order through noise and coasting', () => {
  const ranking = new TrackRanking();
  const order = (...tracks: ReturnType<typeof track>[]) => ranking.rank(tracks).map(({ id }) => id);
  expect(order(track(1, 40), track(2, 41), track(3, 10, 1))).toEqual([3, 2, 1]);
  for (let k = 0; k < 20; k++) expect(order(track(1, 42), track(2, 40), track(3, 10, 1))).toEqual([3, 2, 1]);
  expect(order(track(1, 42), track(2, undefined), track(3, 10))).toEqual([2, 1, 3]);
  expect(order(track(1, 70), track(2, 40))).toEqual([1, 2]);
});

it('words one notice for the command line and for the page', () => {
  const advice = [change('change', 'rampS'), change('change', 'sampleRateHz'), TAKE_A_BACKGROUND];
  const notice = advised('warning', 'ramp', 'it cannot', ...advice);
  expect([notice.message, pageNotice(notice).message]).toEqual([
    'it cannot; change --ramp, or change --sample-rate, or take a background with `beatnote calibrate background`',
    'it cannot; change Ramp in Settings, or take a background on the Calibrate tab',
  ]);
  expect(pageNotice(warning('band', 'is far out; add --allow-out-of-band; check it')).message).toBe(
    'is far out; check it',
  );
});

it('leaves lost time blank in the waterfall', () => {
  const feed = new Feed();
  for (const [timeS, gapS] of [[0.01], [0.02], [0.4, 0.38], [0.5]])
    feed.add(columnOf({ timeS, gapS, tracks: [] }, feed.last, { idOffset: 0 }));
  expect(feed.last).toMatchObject({ fromS: 0.4, untilS: 0.5 });
});

it('labels each peak with its track, though the Doppler shift puts a mover past a wall on one ramp', async () => {
  const scene = {
    target: [
      { range: 12, rcs: 10 },
      { range: 10, velocity: 5, rcs: 10 },
    ],
  };
  const radar = await Instrument.open({ scene }, { durationS: 0.4 });
  let snapshot: ReturnType<typeof snapshotOf> | undefined;
  for await (const processed of radar.processed) snapshot = snapshotOf(processed, { idOffset: 10 });
  const [wall, mover] = (snapshot?.tracks ?? []).toSorted((a, b) => a.velocityMps - b.velocityMps).map(({ id }) => id);
  const outward = snapshot?.spectra.map(({ peaks, peakIds }) => (peaks[0] < peaks[1] ? peakIds : peakIds.toReversed()));
  expect(outward).toEqual([
    [wall, mover],
    [mover, wall],
  ]);
});
