import { expect, it } from 'vitest';
import { ConsecutiveLosses } from '../../../src/sources/devices/consecutive-losses.js';

it('gives up only when no whole sweep comes between the losses', () => {
  const losses = new ConsecutiveLosses('COM3', 3);
  const lose = (count: number) => Array.from({ length: count }, () => losses.add('is cut short')?.message);
  expect(lose(2)).toEqual([undefined, undefined]);
  losses.reset();
  expect(lose(3)).toEqual([undefined, undefined, 'no sweep from COM3 arrives whole: every sweep is cut short']);
});
