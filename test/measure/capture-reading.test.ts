import { expect, it } from 'vitest';
import { mover, still, sweepsOf, USUAL_WAVEFORM } from '../../bench/synthetic.js';
import { DEFAULT_MIN_SCR_DB } from '../../src/detect/fmcw/scene/clutter.js';
import { CaptureReading } from '../../src/measure/capture-reading.js';
import { Processor } from '../../src/pipeline/processor.js';
import { near } from '../support/near.js';
import { slow } from '../support/quick.js';

/** The ranges that a reading with the default options shows, the nearest first. */
function rangesIn(scene, durationS) {
  const processor = new Processor({}, () => undefined);
  let reading: CaptureReading;
  for (const capture of sweepsOf(scene, durationS)) {
    reading ??= new CaptureReading(capture);
    reading.add({ capture, frame: processor.process(capture) });
  }
  const { estimates } = reading.conclude({ minScrDb: DEFAULT_MIN_SCR_DB }, () => undefined);
  return estimates.flatMap(({ rangeM, inClutter }) => (inClutter ? [] : rangeM)).sort((a, b) => a - b);
}

// At these ranges and seeds the two echoes are nearly in antiphase, so that their peak is two lobes around a null.
it.each([
  [3.4, 3.68, 41, 1, 2],
  [3.4, 3.68155, 41, 1, 2],
  [3.18, 3.46, 51, 14, 0.2],
])('gives a close pair at %d and %d m, and nothing beside it', (nearM, farM, snrDb, seed, durationS) => {
  const echoes = [still(nearM, snrDb), still(farM, snrDb - 3)];
  expect(rangesIn({ echoes, seed, iq: true }, durationS)).toEqual([near(nearM, 0.02), near(farM, 0.02)]);
});

slow('finds a mover in one long sweep, and none in the noise of its thousands of bins', () => {
  const waveform = { ...USUAL_WAVEFORM, rampS: 0.01, sampleRateHz: 1.25e6 };
  for (let seed = 1; seed <= 12; seed++)
    expect(rangesIn({ echoes: [mover(20, 5, 20)], seed, iq: false, waveform }, 0.02)).toEqual([near(20.05, 0.15)]);
});
