import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BeatnoteError } from '../../src/index.js';
import { formatSi, parseQuantity } from '../../src/model/units.js';

it.each([
  ['24.125GHz', 'frequency', 24.125e9],
  ['240 MHz', 'frequency', 240e6],
  ['240mhz', 'frequency', 240e6],
  ['1e6Hz', 'frequency', 1e6],
  ['2us', 'time', 2e-6],
  ['2 µs', 'time', 2e-6],
  ['30cm', 'length', 0.3],
  ['8', 'length', 8],
  ['−36km/h', 'speed', -10],
  ['10dBm', 'power', 0.01],
  ['2mW', 'power', 2e-3],
  ['2MW', 'power', 2e6],
  ['3 m²', 'cross section', 3],
] as const)('reads %s as a %s of %d', (text, dimension, value) => {
  expect(parseQuantity(text, dimension)).toBe(value);
});

it.each([
  ['fast', 'frequency', /a number and a unit, such as 240MHz/],
  ['5ms', 'frequency', /use one of Hz, kHz, MHz, GHz/],
  ['24,125GHz', 'frequency', /decimal point/],
  ['2mw', 'power', /case decides between mW and MW/],
  ['1e999m', 'length', /too large/],
] as const)('refuses %s as a %s', (text, dimension, advice) => {
  expect(() => parseQuantity(text, dimension)).toThrow(advice);
});

it('reads back what it writes', () => {
  fc.assert(
    fc.property(fc.double({ min: 1, max: 1e11, noNaN: true }), (hz) => {
      expect(parseQuantity(formatSi(hz, 'Hz'), 'frequency') / hz).toBeCloseTo(1, 4);
    }),
  );
});

it('gives a finite number or a usage error for any text', () => {
  fc.assert(
    fc.property(
      fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^[-+.,e0-9]{1,8} ?[a-zA-Z]{0,3}$/)),
      (text) => {
        try {
          return Number.isFinite(parseQuantity(text, 'power'));
        } catch (error) {
          return error instanceof BeatnoteError && error.code === 'usage';
        }
      },
    ),
  );
});
