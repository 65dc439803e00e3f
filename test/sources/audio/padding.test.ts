import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PaddingStripper } from '../../../src/sources/audio/padding.js';

const zeros = (count: number) => new Array<number>(count).fill(0);

function strip(samples: number[]) {
  const stripper = new PaddingStripper(8000);
  return Array.from({ length: Math.ceil(samples.length / 100) }, (_, k) => {
    const block = Float32Array.from(samples.slice(100 * k, 100 * (k + 1)));
    return [...stripper.strip([block, block])[1]];
  }).flat();
}

it("gives the card's samples back, zeros and all, wherever whole quanta were inserted", () => {
  const piece = fc.tuple(fc.nat(3), fc.array(fc.integer({ min: -2, max: 2 })));
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const padded = pieces.flatMap(([quanta, samples]) => [...zeros(128 * quanta), ...samples]);
      expect(strip([...padded, 1])).toEqual([...pieces.flatMap(([, samples]) => samples), 1]);
    }),
  );
});

it('keeps a long silence, so that time goes on', () => {
  const samples = [1, ...zeros(128 * 50), 1];
  expect(strip(samples)).toEqual(samples);
});
