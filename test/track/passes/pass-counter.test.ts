import { describe, expect, it } from 'vitest';
import { PassCounter } from '../../../src/track/passes/pass-counter.js';

interface Drawn {
  fromS: number;
  untilS: number;
  at(timeS: number): { velocityMps: number; rangeM?: number; snrDb?: number };
}

/** Gives tracks to a counter 50 times a second, each under a key of its own. */
function passesOf(tracks: Drawn[], counter = new PassCounter()) {
  const passes = [];
  for (let timeS = 0; timeS < Math.max(...tracks.map(({ untilS }) => untilS)) + 10; timeS += 0.02) {
    const now = tracks.flatMap(({ fromS, untilS, at }, key) =>
      timeS >= fromS && timeS <= untilS
        ? { key, figures: { state: 'measured' as const, velocitySdMps: 0.05, snrDb: 30, ...at(timeS) } }
        : [],
    );
    passes.push(...counter.add(timeS, undefined, now).map((pass) => ({ ...pass, givenS: timeS })));
  }
  expect(counter.open()).toEqual([]);
  return passes;
}

/** What goes by at an offset, and is abeam at a given time. */
const passing = (abeamS: number, mps: number, offsetM: number) => (timeS: number) => {
  const alongM = mps * (timeS - abeamS);
  const rangeM = Math.hypot(alongM, offsetM);
  return { rangeM, velocityMps: (mps * alongM) / rangeM, snrDb: 90 - 40 * Math.log10(rangeM) };
};
const inOneChannel = (at: Drawn['at']) => (timeS: number) => ({
  velocityMps: Math.abs(at(timeS).velocityMps),
  snrDb: at(timeS).snrDb,
});
const speedsOf = (tracks: Drawn[]) => passesOf(tracks).map(({ velocityMps }) => Math.round(4 * velocityMps) / 4);

describe.each([
  ['with range', (at: Drawn['at']) => at, -1],
  ['in CW', inOneChannel, 1],
])('%s', (_, seen, sign) => {
  const car = seen(passing(10, -12, 4));

  it('gives the road speed of a vehicle that is seen only at an angle', () => {
    const [pass] = passesOf([{ fromS: 7.5, untilS: 9.8, at: seen(passing(10, -12, 8)) }]);
    expect(Math.abs(passing(10, -12, 8)(7.5).velocityMps)).toBeLessThan(11.6);
    expect([pass.velocityMps, pass.direction]).toEqual([expect.closeTo(12 * sign, 0.7), 'toward']);
  });

  it('joins the pieces on both sides of a fade, and gives the pass within seconds of its end', () => {
    const passes = passesOf([
      { fromS: 2, untilS: 5, at: car },
      { fromS: 7, untilS: 9.9, at: car },
    ]);
    expect(passes).toMatchObject([{ id: 1, firstS: expect.closeTo(2, 1), lastS: expect.closeTo(9.9, 1) }]);
    expect(passes[0].givenS).toBeLessThan(13.5);
  });

  it('keeps two at one speed apart', () => {
    const second = { fromS: 10.2, untilS: 11.9, at: seen(passing(12, -12, 4)) };
    expect(speedsOf([{ fromS: 4, untilS: 9.9, at: car }, second])).toEqual([12 * sign, 12 * sign]);
  });

  it('leaves out a wheel and a harmonic', () => {
    const times = (speed: number, range: number) => (timeS: number) => {
      const { velocityMps, rangeM, snrDb } = car(timeS);
      return { velocityMps: speed * velocityMps, rangeM: rangeM && range * rangeM, snrDb: snrDb - 15 };
    };
    const others = [
      { fromS: 6, untilS: 7.5, at: times(1.4, 1) },
      { fromS: 5, untilS: 9, at: times(2, 2) },
    ];
    expect(speedsOf([{ fromS: 2, untilS: 9.9, at: car }, ...others])).toEqual([12 * sign]);
  });

  it('leaves out a stub beside a vehicle that is abeam, and a moment of anything else', () => {
    const stub = (timeS: number) => seen(passing(9.5, 6, 1))(timeS);
    const glint = (timeS: number) => ({ ...seen(passing(0, 8, 1))(timeS), snrDb: 70 });
    const others = [
      { fromS: 10.1, untilS: 10.8, at: stub },
      { fromS: 5, untilS: 5.3, at: glint },
    ];
    expect(speedsOf([{ fromS: 2, untilS: 9.9, at: car }, ...others])).toEqual([12 * sign]);
  });

  it('takes what comes and then goes before a wide beam for one', () => {
    expect(
      passesOf([
        { fromS: 4, untilS: 9.9, at: car },
        { fromS: 10.1, untilS: 13, at: car },
      ]),
    ).toHaveLength(1);
  });

  it('judges the least speed by the whole pass', () => {
    const gated = (minSpeedMps: number) =>
      passesOf([{ fromS: 7, untilS: 9.9, at: car }], Object.assign(new PassCounter(), { gates: { minSpeedMps } }));
    expect([gated(11.9).length, gated(12.1).length]).toEqual([1, 0]);
  });
});

it('counts what it leaves out: foliage, a spur, and a brief faint glint', () => {
  for (const track of [
    { fromS: 0, untilS: 20, at: (timeS: number) => ({ rangeM: 8 + 0.05 * Math.sin(9 * timeS), velocityMps: 0.6 }) },
    { fromS: 0, untilS: 20, at: () => ({ velocityMps: 13 }) },
    { fromS: 0, untilS: 0.6, at: () => ({ velocityMps: 13, snrDb: 15 }) },
  ]) {
    const counter = new PassCounter();
    expect([passesOf([track], counter), counter.leftOut]).toEqual([[], 1]);
  }
});

it('counts a ball that is loud for a moment, though its thrower moves', () => {
  const thrower = {
    fromS: 0,
    untilS: 3,
    at: (timeS: number) => ({ velocityMps: 1.5, snrDb: 50 - 3 * Math.abs(timeS - 0.5) }),
  };
  expect(speedsOf([thrower, { fromS: 2, untilS: 2.1, at: () => ({ velocityMps: 35 }) }])).toEqual([35, 1.5]);
});

it('waits out a long masking in CW only for a vehicle that has one S-curve in all', () => {
  const car = inOneChannel(passing(15, -12, 4));
  expect(
    speedsOf([
      { fromS: 2, untilS: 6, at: car },
      { fromS: 11, untilS: 14.9, at: car },
    ]),
  ).toHaveLength(1);
  const inNarrowBeam = (timeS: number) => ({ velocityMps: 12, snrDb: 30 + 5 * (timeS % 7) });
  expect(
    speedsOf([
      { fromS: 0, untilS: 2, at: inNarrowBeam },
      { fromS: 7, untilS: 9, at: inNarrowBeam },
    ]),
  ).toHaveLength(2);
});

it('does not follow a track over to a ghost', () => {
  const car = passing(0, 8, 3);
  const strayed = (timeS: number) => (timeS < 4 ? car(timeS) : { rangeM: car(timeS).rangeM - 11, velocityMps: 19 });
  expect(
    speedsOf([
      { fromS: 1, untilS: 10, at: strayed },
      { fromS: 4.5, untilS: 10, at: car },
    ]),
  ).toEqual([8]);
});

it('lets the range rate choose among the Doppler levels of a long body, but not overrule a steady one', () => {
  const car = passing(0, 10, 0.1);
  const jumping = (timeS: number) => ({ ...car(timeS), velocityMps: timeS % 3 < 1 ? 10 : 11.5 });
  expect(speedsOf([{ fromS: 1, untilS: 10, at: jumping }])).toEqual([10]);
  const wrongBandwidth = (timeS: number) => ({ ...car(timeS), rangeM: 1.15 * car(timeS).rangeM });
  expect(speedsOf([{ fromS: 1, untilS: 10, at: wrongBandwidth }])).toEqual([10]);
});

/** A steady line in CW, which swells and fades as it crosses a narrow beam. */
const line = (fromS: number, untilS: number, velocityMps: number, snrDb = 30): Drawn => ({
  fromS,
  untilS,
  at: (timeS) => ({
    velocityMps,
    snrDb: snrDb - 8 + 8 * Math.sin((Math.PI * (timeS - fromS)) / (untilS - fromS)) ** 2,
  }),
});
const along = (fromS: number, untilS: number, firstM: number, velocityMps: number): Drawn => ({
  fromS,
  untilS,
  at: (timeS) => ({ rangeM: firstM + velocityMps * (timeS - fromS), velocityMps }),
});
const curve = (fromS: number, untilS: number, abeamS: number, mps: number, offsetM = 4): Drawn => ({
  fromS,
  untilS,
  at: inOneChannel(passing(abeamS, mps, offsetM)),
});

it.each<[string, Drawn[]]>([
  ['brakes gently while it is unseen', [line(0, 2, 12), line(4.5, 6.5, 10.5)]],
  ['is found again on another part of its body, at another speed', [along(0, 3, 10, 12), along(4, 7, 56, 9.5)]],
  [
    'has a second track that strays onto it and ends there',
    [
      along(0, 10, 10, 8),
      { fromS: 2, untilS: 6, at: (timeS) => ({ rangeM: (timeS < 5 ? 30 : 10) + 8 * timeS, velocityMps: 8 }) },
    ],
  ],
])('counts once a vehicle that %s', (_, tracks) => expect(passesOf(tracks)).toHaveLength(1));

it.each<[string, Drawn[]]>([
  ['a moment of a track lies between them', [line(0, 2, 12), line(4.5, 4.6, 12, 15), line(7, 9, 12)]],
  ['one overtakes the other', [along(0, 10, 30, 6), along(1, 9, 10, 12)]],
  ['the fainter outlasts any wheel', [line(0, 4, 12, 40), line(0.5, 3.5, 9)]],
  ['they share a line until each has its S-curve', [curve(1, 9.9, 10, -12), curve(2, 10.9, 11, -12)]],
  ['one is twice as fast, but louder', [line(0, 4, 6), line(0.5, 3.5, 12, 40)]],
  ['one is twice as fast, but has its own S-curve', [line(0, 8, 6, 90), curve(2, 6.9, 7, -12)]],
])('counts two vehicles though %s', (_, tracks) => expect(passesOf(tracks)).toHaveLength(2));

it('joins the steep end of an S-curve to the line from which it broke off', () => {
  const coming = passesOf([curve(2, 8.8, 10, -12), curve(9.7, 9.95, 10, -12)]);
  const going = passesOf([curve(0.05, 0.3, 0, 12), curve(1.2, 8, 0, 12)]);
  expect([coming, going]).toMatchObject([[{ lastS: expect.closeTo(9.95, 1) }], [{ firstS: expect.closeTo(0.06, 1) }]]);
});

it('takes the direction from the level of the echo, where one channel shows no S-curve', () => {
  const directionOf = (track: Drawn) => passesOf([track])[0].direction;
  expect([curve(2, 8, 10, -12), curve(2, 8, 0, 12), line(0, 3, 12)].map(directionOf)).toEqual([
    'toward',
    'away',
    undefined,
  ]);
});

it('does not take a change of speed for an angle', () => {
  const speedOf = (mpsAt: (timeS: number) => number) =>
    passesOf([{ fromS: 0, untilS: 3, at: (timeS) => ({ velocityMps: mpsAt(timeS), snrDb: 50 - timeS }) }])[0]
      .velocityMps;
  expect(speedOf((timeS) => 4 + 2 * timeS)).toBeLessThan(10.5);
  expect(speedOf((timeS) => 11.7 + 0.2 * timeS + 0.3 * Math.sin(9 * timeS))).toBeCloseTo(12, 0.7);
});

it('trusts the farther points where no geometry fits', () => {
  // Its Doppler falls by 1 m/s as it comes, and wobbles. Over its whole way it is 14 m/s, and in the far two thirds 14.15.
  const at = (timeS: number) => ({
    rangeM: 66 - 10.5 * timeS,
    velocityMps: -(14.5 - timeS / 6 + 0.4 * Math.sin(40 * timeS)),
  });
  expect(passesOf([{ fromS: 0, untilS: 6, at }])[0].velocityMps).toBeCloseTo(-14.15, 1);
});

it('counts a mover that is too brief also when the run ends just after it', () => {
  const counter = new PassCounter();
  const figures = { state: 'measured', velocityMps: 13, velocitySdMps: 0.05, snrDb: 15 } as const;
  for (let timeS = 0; timeS < 0.15; timeS += 0.02) counter.add(timeS, undefined, [{ key: 1, figures }]);
  expect([counter.open(), counter.leftOut]).toEqual([[], 1]);
});
