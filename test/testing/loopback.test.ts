import { expect, it } from 'vitest';
import { Random } from '../../mocks/scene/random.js';
import { judgeLoopback } from '../../src/testing/audio/judge-loopback.js';
import { testSignal } from '../../src/testing/audio/test-signal.js';
import { LEAD_FAULTS, leadWith } from '../support/bad-lead.js';
import { some } from '../support/quick.js';

const [left, right] = testSignal();
const SILENCE = new Array(9001).fill([0, 0]);

function checked(lead: (frames: number[][]) => number[][]) {
  const random = new Random(1);
  const heard = lead([...SILENCE, ...Array.from(left, (sample, n) => [sample, right[n]]), ...SILENCE]);
  const channels = [0, 1].map((k) => Float64Array.from(heard, (frame) => frame[k] / 2 + random.uniform(-1e-4, 1e-4)));
  return judgeLoopback(channels, 48_000, 48_000).filter(({ status }) => status === 'fail');
}

const FOUND = {
  order: /exchanged.*--swap-iq/,
  polarity: /one channel is inverted/,
  skew: /right is (1\.0\d|0\.9\d) samples behind/,
  gain: /-6\.0 dB left and -12\.0 dB right/,
  'automatic-gain': /1\d\.\d dB higher/,
  'high-pass': /about 1[45]\d Hz/,
  rate: /takes 484[78]\d samples a second/,
  'lost-samples': /slipped in [2-4] of/,
};

it('passes a good lead', () => {
  expect(checked(leadWith([]))).toEqual([]);
});

it.each(some(Object.keys(LEAD_FAULTS)))('measures a fault of %s, and blames nothing else', (name) => {
  expect(checked(leadWith([name]))).toEqual([{ name, status: 'fail', detail: expect.stringMatching(FOUND[name]) }]);
});

it('says that a mono input leaves no room for a sync', () => {
  const failed = checked((frames) => frames.map(([a, b]) => [(a + b) / 2, (a + b) / 2]));
  expect(failed).toMatchObject([{ name: 'order', detail: expect.stringMatching(/mixed.*stereo line input/) }]);
});

it('says that nothing came back, with no lead', () => {
  expect(checked((frames) => frames.map(() => [0, 0]))).toMatchObject([{ name: 'signal' }]);
});
