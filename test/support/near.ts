import { expect } from 'vitest';

/** Matches a number that is within `tolerance` of `value`. */
export const near = (value: number, tolerance: number) => expect.closeTo(value, -Math.log10(2 * tolerance));
