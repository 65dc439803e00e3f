import { expect, it } from 'vitest';
import { Random } from '../../../mocks/scene/random.js';
import { type Frame, openRadar, type RadarOptions } from '../../../src/index.js';
import { wavelengthM } from '../../../src/physics/index.js';
import { tempFile } from '../../support/folder.js';
import { slow, some } from '../../support/quick.js';
import { mockOf, play, readAll } from '../../support/scenes.js';
import { wavOf } from '../../support/wav.js';

const CW = { mode: 'cw', carrierHz: 24.125e9 } as const;
const RATE_HZ = 48_000;

interface Mover {
  mps: number;
  fromS?: number;
  untilS?: number;
  /** In I alone, as pick-up is. */
  isWired?: boolean;
}

function heard(movers: Mover[], channels: 1 | 2, durationS: number, options: RadarOptions = {}) {
  const random = new Random(1);
  const instants = Array.from({ length: durationS * RATE_HZ }, (_, n) => {
    const timeS = n / RATE_HZ;
    const sums = [0.01 * random.gaussian(), 0.01 * random.gaussian()];
    for (const { mps, fromS = 0, untilS = Infinity, isWired } of movers) {
      if (timeS < fromS || timeS > untilS) continue;
      const rad = (4 * Math.PI * mps * timeS) / wavelengthM(CW.carrierHz);
      sums[0] += 0.02 * Math.cos(rad);
      if (!isWired) sums[1] += 0.02 * Math.sin(rad);
    }
    return sums.slice(0, channels);
  });
  return readAll(tempFile('cw.wav', wavOf(instants)), { ...CW, ...options });
}

/** The last measured velocity of each track, in order. */
function velocitiesOf({ frames }: { frames: Frame[] }) {
  const measured = frames.flatMap(({ tracks }) => tracks.filter(({ state }) => state === 'measured'));
  return [...new Map(measured.map(({ id, velocityMps }) => [id, velocityMps])).values()].sort((a, b) => a - b);
}

const about = (...velocitiesMps: number[]) => velocitiesMps.map((mps) => expect.closeTo(mps, 1));
const PAIR = [-12, 5].map((mps) => ({ mps, fromS: 0.5 }));

slow('gives signed velocities from I and Q, and speeds from one channel', async () => {
  expect(velocitiesOf(await heard(PAIR, 2, 2))).toEqual(about(-12, 5));
  expect(velocitiesOf(await heard(PAIR, 1, 2))).toEqual(about(5, 12));
});

it('divides by the cosine of the viewing angle', async () => {
  expect(velocitiesOf(await heard(PAIR, 2, 2, { angleRad: Math.PI / 3 }))).toEqual(about(-24, 10));
});

slow('takes a line that holds from the start for interference, unless it is on one side only', async () => {
  expect(velocitiesOf(await heard([{ mps: 20 }], 1, 3))).toEqual([]);
  expect(velocitiesOf(await heard([{ mps: 20, isWired: true }, { mps: -7 }], 2, 3))).toEqual(about(-7));
});

it('tracks a ball that is in the beam for 30 ms', async () => {
  expect(velocitiesOf(await heard([{ mps: 40, fromS: 1.503, untilS: 1.533 }], 1, 2))).toEqual([
    expect.closeTo(40, 0.5),
  ]);
});

it('gives detections from a capture of 0.1 s', async () => {
  const { frames } = await heard([{ mps: 8 }], 1, 0.1);
  expect(frames.at(-1)?.detections).toMatchObject([{ velocityMps: expect.closeTo(8, 1) }]);
});

it.each(some(['native', 'urad', 'ops24x']))('measures velocity with the %s mock', async (device) => {
  const run = await play({ target: [{ range: 12, velocity: -3, rcs: 10 }] }, 2, { device, mode: 'cw' });
  expect(run.warned).toEqual([]);
  expect(velocitiesOf(run)).toEqual(about(-3));
});

it('changes to CW and back while it runs', async () => {
  const radar = await openRadar(mockOf({ target: [{ range: 10, velocity: 2, rcs: 10 }] }), { speed: 10 });
  const modes = ['cw', 'fmcw'] as const;
  let changes = 0;
  for await (const { tracks, shape } of radar) {
    if (tracks.length === 0 || (shape === 'cw') !== (changes === 1)) continue;
    expect(tracks).toMatchObject([{ velocityMps: expect.closeTo(2, 0.5) }]);
    expect(tracks[0].rangeM === undefined).toBe(changes === 1);
    if (changes === modes.length) break;
    await radar.configure({ mode: modes[changes++] });
  }
  expect(changes).toBe(2);
});

it('names the speed of a steady mover in one channel, and the option that shows it', async () => {
  const { notices } = await heard([{ mps: 2.37 }], 1, 3);
  expect(notices.map(({ message }) => message)).toContainEqual(
    expect.stringMatching(/at 2\.4 m\/s: .* belt.*--min-scr 0dB/),
  );
  expect(velocitiesOf(await heard([{ mps: 2.37 }], 1, 3, { minScrDb: 0 }))).toEqual(about(2.37));
});

it('does not let the track of a ball go over to a slow echo', async () => {
  const { frames } = await heard(
    [
      { mps: 12, fromS: 1.5, untilS: 1.9 },
      { mps: 2.6, fromS: 1.9, untilS: 3 },
    ],
    1,
    3.2,
  );
  expect(velocitiesOf({ frames })).toEqual(about(2.6, 12));
});
