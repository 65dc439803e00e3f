import { describe, expect, it } from 'vitest';
import { framesOf, isOn, still, sweepsOf, USUAL_WAVEFORM } from '../../../../bench/synthetic.js';
import { Processor } from '../../../../src/pipeline/processor.js';

describe.each([false, true])('with I/Q %s', (iq) => {
  it('tracks a room of 24 reflectors, each with one id and no velocity', () => {
    const echoes = Array.from({ length: 24 }, (_, k) => still(3 + 1.9 * k, 30 + 5 * (k % 4)));
    const frames = [...framesOf({ echoes, seed: 1, iq }, 2)];
    const rows = frames.flatMap(({ tracks }) => tracks);
    expect(
      frames
        .at(-1)
        ?.tracks.map(({ rangeM }) => rangeM)
        .sort((a, b) => a - b),
    ).toEqual(echoes.map(({ rangeAt }) => expect.closeTo(rangeAt(0), 1)));
    expect(new Set(rows.map(({ id }) => id)).size).toBe(24);
    expect(new Set(rows.map(({ velocityMps }) => velocityMps))).toEqual(new Set([0]));
  });

  it('finds a reflector at 0 dB within 1.5 s', () => {
    const echo = still(17.3, 0);
    const { tracks, timeS } = [...framesOf({ echoes: [echo], seed: 2, iq }, 1.5)].at(-1);
    expect(tracks.map((track) => isOn(track, echo, timeS))).toEqual([true]);
  });

  it('follows a reflector that is put down or taken away within 0.5 s', () => {
    const echoes = [still(6, 40), { ...still(11, 30), isThere: (timeS: number) => timeS > 2 && timeS < 4 }];
    const shownS = [...framesOf({ echoes, seed: 3, iq }, 6)]
      .filter(({ tracks }) => tracks.some(({ rangeM }) => rangeM > 7))
      .map(({ timeS }) => timeS);
    expect(shownS[0]).toBeGreaterThan(2);
    expect(shownS[0]).toBeLessThan(2.5);
    expect(shownS.at(-1)).toBeGreaterThan(3.9);
    expect(shownS.at(-1)).toBeLessThan(4.5);
  });

  it('keeps the id of a target that stops and starts again', () => {
    // It brakes from 1 m/s in the second second, stands for three, and speeds up again in the next.
    const rangeAt = (timeS: number) => {
      if (timeS < 2) return 10 + timeS - Math.max(0, timeS - 1) ** 2 / 2;
      return timeS < 6 ? 11.5 + Math.max(0, timeS - 5) ** 2 / 2 : 6 + timeS;
    };
    const frames = [...framesOf({ echoes: [{ rangeAt, snrDb: 30 }], seed: 4, iq }, 8)].filter(
      ({ timeS }) => timeS > 0.5,
    );
    expect(new Set(frames.flatMap(({ tracks }) => tracks.map(({ id }) => id))).size).toBe(1);
    expect(frames.find(({ timeS }) => timeS > 4.5)?.tracks[0].velocityMps).toBeCloseTo(0, 1);
    expect(frames.at(-1)?.tracks[0].velocityMps).toBeCloseTo(1, 1);
  });
});

describe('a reflector that moves off slowly is never shown twice', () => {
  const waveform = { ...USUAL_WAVEFORM, bandwidthHz: 180e6, rampS: 8e-3, sampleRateHz: 16e3 };
  const sweepsAlong = (rangeAt: (timeS: number) => number) => [
    ...sweepsOf({ echoes: [{ rangeAt, snrDb: 45 }], seed: 1, iq: true, waveform }, 4.5),
  ];
  const idsIn = (sweeps: ReturnType<typeof sweepsAlong>) => {
    const processor = new Processor({}, () => undefined);
    return new Set(sweeps.flatMap((sweep) => processor.process(sweep).tracks.map(({ id }) => id)));
  };

  it('though it fades in the mean long before it has gone', () => {
    expect(idsIn(sweepsAlong((timeS) => 8 + Math.max(0, timeS - 1.06) ** 2 / 8)).size).toBe(1);
  });

  it('though its phase turns by a whole cycle across each lost sweep', () => {
    // It speeds up to 0.19 m/s, which is a quarter of a wavelength in each sweep.
    const sweeps = sweepsAlong((timeS) => 8 + (timeS < 1.095 ? Math.max(0, timeS - 1) ** 2 : 0.19 * (timeS - 1.0475)));
    expect(idsIn(sweeps.filter((_, k) => k % 3 !== 2)).size).toBe(1);
  });
});

it('says so when there are more targets than --max-targets', () => {
  const codes: string[] = [];
  const scene = { echoes: [still(5, 20), still(9, 40), still(14, 30)], seed: 5, iq: true };
  const frames = [...framesOf(scene, 2, { maxTargets: 2 }, ({ code }) => codes.push(code))];
  expect(
    frames
      .at(-1)
      ?.tracks.map(({ rangeM }) => Math.round(rangeM))
      .sort(),
  ).toEqual([14, 9]);
  expect(codes).toEqual(['max-targets']);
});

it('says so when the fixed scene has more peaks than it can fit', () => {
  const codes: string[] = [];
  const echoes = Array.from({ length: 110 }, (_, k) => still(3 + 2.5 * k, 30));
  const waveform = { ...USUAL_WAVEFORM, rampS: 0.025 };
  Array.from(
    framesOf({ echoes, seed: 6, iq: true, waveform }, 0.6, { maxTargets: 200 }, ({ code }) => codes.push(code)),
  );
  expect(codes).toEqual(['crowded']);
});

it('names two faint reflectors that it takes for the paired echoes of a loud one', () => {
  const messages: string[] = [];
  const echoes = [still(18.8, 22), still(20, 50), still(21.2, 22)];
  Array.from(framesOf({ echoes, seed: 7, iq: true }, 2, {}, ({ message }) => messages.push(message)));
  expect(messages).toEqual(expect.arrayContaining([expect.stringMatching(/peak at 18.8 m: it is a paired echo/)]));
});
