import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { PllTuning } from '../../../src/model/tuning.js';
import { planRamp } from '../../../src/sources/devices/adf4158/plan.js';
import { decodeWords, sweepOf } from '../../../src/sources/devices/adf4158/registers.js';
import { near } from '../../support/near.js';

const wordsOf = (hex: string) => hex.split(' ').map((word) => Number.parseInt(word, 16));

const BOARD: PllTuning = {
  kind: 'pll',
  chip: 'adf4158',
  referenceHz: 25e6,
  divider: 16,
  prescaler: '4/5',
  doubler: false,
  rCounter: 1,
  halveReference: false,
  pumpCode: 7,
  positive: true,
};
const DOUBLED = { referenceHz: 10e6, doubler: true };

// Words on which independent encoders agree.
it.each([
  [
    { divider: 1, prescaler: '8/9' },
    [5800, 50, 2, 200],
    50_001_144.409,
    '7 646 800646 228F65 A28F65 787D04 443 740800A 1 F8740000',
  ],
  [DOUBLED, [24_050, 200, 10, 2000], 200_004_577.637, '7 3E86 803E86 147B5 8147B5 783204 443 710800A 1 F8259400'],
  [{}, [24_075, 100, 5, 1000], 100_004_673.004, '7 1F46 801F46 1062D 81062D 783E84 443 700800A 1 F81E1800'],
  [DOUBLED, [24_240, -180, 20, 4000], -180_015_563.965, '7 7D06 807D06 76C8D 876C8D 783204 443 710800A 1 F825E000'],
  [
    { chip: 'adf4159', referenceHz: 100e6, divider: 2, prescaler: '8/9' },
    [24_060, 180, 1, 1000],
    180_000_066.757,
    '7 1F46 801F46 3AFBD 83AFBD 783204 783244 20443 740800A CCD0001 F83C2660',
  ],
])('plans vector %#', (board, [startMhz, spanMhz, rampMs, steps], spanHz, hex) => {
  const asked = { startHz: startMhz * 1e6, spanHz: spanMhz * 1e6, rampS: rampMs / 1000 };
  expect(planRamp({ ...BOARD, ...board } as PllTuning, asked, steps)).toEqual({
    words: wordsOf(hex),
    startHz: near(asked.startHz, 5),
    spanHz: expect.closeTo(spanHz, 2),
    rampS: expect.closeTo(asked.rampS, 12),
  });
});

// Words published with other people's radars, and by Analog Devices.
it.each([
  [20e6, 1, '7 3E86 803E86 1A9045 9A9045 780504 443 F40800A 1 F88E8000', [5.7e9, 200_271_606.445, 1e-3]],
  [10e6, 16, '7 1F46 1B3335 180084 443 71083C2 1 8023F000', [23e9, 1_999_969_482.422, 6e-3]],
  [100e6, 2, '7 1F46 800006 380835 800005 781904 780144 C20443 7408052 9 783C1000', [24.025e9, 199_890_136.719, 5e-3]],
  [
    100e6,
    2,
    '100007 406 800416 308005 C80FC5 980104 980144 20843 4408192 3330001 803C1998',
    [24_039_999_997.616, 200e6, 128e-6],
  ],
])('decodes vector %#', (referenceHz, divider, hex, [startHz, spanHz, rampS]) => {
  expect(sweepOf(decodeWords(wordsOf(hex)), { referenceHz, divider })).toEqual({
    startHz: expect.closeTo(startHz, 2),
    spanHz: expect.closeTo(spanHz, 2),
    rampS: expect.closeTo(rampS, 12),
  });
});

it('achieves any usual sweep closely, with the steps that it chooses', () => {
  const sweep = fc.record({
    startHz: fc.integer({ min: 24e9, max: 24.2e9 }),
    spanHz: fc.integer({ min: 50e6, max: 250e6 }),
    rampS: fc.integer({ min: 1000, max: 50_000 }).map((us) => us / 1e6),
  });
  fc.assert(
    fc.property(sweep, (asked) => {
      const { startHz, spanHz, rampS } = planRamp(BOARD, asked);
      expect(Math.abs(startHz - asked.startHz)).toBeLessThan(6);
      expect(spanHz / asked.spanHz).toBeCloseTo(1, 2);
      expect(Math.abs(rampS - asked.rampS)).toBeLessThan(1e-6);
    }),
  );
});

it.each([
  [{ divider: 2 }, /takes 500 MHz to 6.1 GHz/],
  [{ referenceHz: 100e6 }, /compares at up to 32 MHz/],
  [{ prescaler: '8/9' }, /divides by 75 to 4095, not 60/],
  [{ divider: 4 }, /needs the 8\/9 prescaler/],
])('refuses a board with %j', (board, message) => {
  const asked = { startHz: 24.05e9, spanHz: 100e6, rampS: 0.01 };
  expect(() => planRamp({ ...BOARD, ...board } as PllTuning, asked)).toThrow(message);
});
