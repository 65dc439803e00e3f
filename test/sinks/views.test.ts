import { expect, it } from 'vitest';
import { Instrument } from '../../src/pipeline/instrument.js';
import { forThePage } from '../../src/sinks/page/refusals.js';
import { snapshotOf } from '../../src/sinks/page/snapshot.js';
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

it.each([
  ['cannot ramp in 1 s; change --ramp or --sample-rate', 'cannot ramp in 1 s; change the ramp'],
  ['samples at 25 kS/s only; leave out --sample-rate', 'samples at 25 kS/s only'],
  ['is far out; add --allow-out-of-band if you may transmit there', 'is far out'],
  ['has one band; leave out --bandwidth and --carrier', 'has one band; do not change the bandwidth and the carrier'],
])('rewords "%s" for the page', (message, reworded) => expect(forThePage(message)).toBe(reworded));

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
