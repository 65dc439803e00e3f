import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { Goertzel } from '../../src/dsp/goertzel.js';
import { centredTime, Window } from '../../src/dsp/window.js';

/** The amplitude at a frequency and its derivative, straight from the definition of the transform. */
function direct({ i, q }, bin, { weights, sum }) {
  const total = { re: 0, im: 0, slopeRe: 0, slopeIm: 0 };
  weights.forEach((weight, n) => {
    const radPerBin = 2 * Math.PI * centredTime(n, weights.length);
    const [cos, sin, scale] = [Math.cos(radPerBin * bin), Math.sin(radPerBin * bin), (weight * (q ? 1 : 2)) / sum];
    const re = scale * (i[n] * cos + (q?.[n] ?? 0) * sin);
    const im = scale * ((q?.[n] ?? 0) * cos - i[n] * sin);
    total.re += re;
    total.im += im;
    total.slopeRe += radPerBin * im;
    total.slopeIm -= radPerBin * re;
  });
  return total;
}

it('gives the transform and its slope at any frequency, for any length', () => {
  const lengths = fc.oneof(fc.integer({ min: 8, max: 40 }), fc.integer({ min: 4093, max: 4096 }));
  const bins = fc.oneof(fc.constantFrom(0, 0.25), fc.double({ min: -2048, max: 2048, noNaN: true }));
  fc.assert(
    fc.property(lengths, bins, fc.boolean(), fc.boolean(), (length, bin, iq, isFlat) => {
      const random = new Random(length);
      const channel = () => Float64Array.from({ length }, () => 1 + random.gaussian());
      const signal = { i: channel(), q: iq ? channel() : undefined };
      const window = isFlat ? Window.flat(length) : Window.hann(length);
      const found = new Goertzel(window, iq).load(signal).amplitudeAt(bin);
      for (const [part, value] of Object.entries(direct(signal, bin, window)))
        expect(found[part]).toBeCloseTo(value, 6);
    }),
  );
});
