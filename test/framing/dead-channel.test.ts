import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import type { RadarOptions } from '../../src/index.js';
import { tempFile } from '../support/folder.js';
import { some } from '../support/quick.js';
import { readAll } from '../support/scenes.js';
import { wavOf } from '../support/wav.js';

const RATE_HZ = 48_000;
const CW = { mode: 'cw', carrierHz: 24.125e9 } as const;

/** A file with noise in I and Q, and whatever is added to them at each time. */
function read(at: (timeS: number) => number[], options: RadarOptions) {
  const random = new Random(1);
  const instants = Array.from({ length: 3 * RATE_HZ }, (_, n) =>
    at(n / RATE_HZ).map((value) => value + 0.002 * random.gaussian()),
  );
  return readAll(tempFile('two.wav', wavOf(instants)), options);
}

/** After a quiet second, something comes nearer at 5 m/s. */
const mover = (timeS: number) => {
  const [size, rad] = [timeS < 1 ? 0 : 0.02 * 5 ** (timeS - 1), -2 * Math.PI * 804.7 * timeS];
  return [size * Math.cos(rad), size * Math.sin(rad)];
};
const outcomeOf = ({ frames, notices }: Awaited<ReturnType<typeof read>>) => ({
  velocitiesMps: [...new Set(frames.flatMap(({ tracks }) => tracks.map(({ velocityMps }) => Math.round(velocityMps))))],
  levels: notices.filter(({ code }) => code === 'dead-channel').map(({ level }) => level),
});

it.each(some([0, 1]))('uses channel %d alone when the other holds only its crosstalk, and says so', async (live) => {
  const crosstalk = (timeS: number) => [0, 1].map((channel) => (channel === live ? 1 : 0.02) * mover(timeS)[0]);
  expect(outcomeOf(await read(crosstalk, CW))).toEqual({ velocitiesMps: [5], levels: ['note'] });
  expect(outcomeOf(await read(crosstalk, { ...CW, channels: ['i', 'q'] }))).toEqual({
    velocitiesMps: [5],
    levels: ['warning'],
  });
});

it('keeps a Q that holds the echo, though hum has started on I alone', async () => {
  const hum = (timeS: number) => (timeS > 0.4 ? 0.02 * Math.sin(2 * Math.PI * 50 * timeS) : 0);
  const outcome = outcomeOf(await read((timeS) => [mover(timeS)[0] + hum(timeS), mover(timeS)[1]], CW));
  expect(outcome).toEqual({ velocitiesMps: [-5], levels: [] });
});

it('warns of a dead Q in FMCW, reads the range from I, and does not advise an exchange', async () => {
  const sweep = (timeS: number) => {
    const along = (timeS % 0.02) / 0.01;
    return [0.2 * Math.cos(2 * Math.PI * 16 * Math.min(along, 2 - along)), 0, along < 1 ? 0.5 : -0.5];
  };
  const { frames, notices } = await read(sweep, {
    carrierHz: 24.125e9,
    bandwidthHz: 240e6,
    channels: ['i', 'q', 'sync'],
  });
  expect(frames.at(-1)?.tracks).toMatchObject([{ rangeM: expect.closeTo(10, 1) }]);
  expect(notices.filter(({ level }) => level === 'warning').map(({ message }) => message)).toEqual([
    expect.stringMatching(/^channel 2 \(q\) is dead.*--channels beat,skip,sync/),
  ]);
});
