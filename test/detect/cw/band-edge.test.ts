import { expect, it } from 'vitest';
import { Random } from '../../../mocks/scene/random.js';
import { tempFile } from '../../support/folder.js';
import { readAll } from '../../support/scenes.js';
import { wavOf } from '../../support/wav.js';

const [RATE_HZ, EDGE_HZ, FRAME] = [48_000, 6000, 1024];

it("finds no mover in what comes and goes at the edge of a codec's band", async () => {
  const random = new Random(1);
  const samples = new Float64Array(4 * RATE_HZ);
  // A codec fills each frame with noise up to its edge, and keeps a line just beyond it when it has bits to spare.
  for (let first = 0; first + 2 * FRAME < samples.length; first += FRAME) {
    const linesHz = Array.from({ length: 256 }, (_, k) => ((k + 0.5) * EDGE_HZ) / 256);
    if (random.uniform() < 0.7) linesHz.push(1.07 * EDGE_HZ);
    for (const hz of linesHz) {
      const [size, rad] = [0.002 * random.gaussian(), random.uniform(0, 7)];
      for (let n = 0; n < 2 * FRAME; n++)
        samples[first + n] +=
          size * Math.sin((Math.PI * n) / (2 * FRAME)) * Math.cos(rad + (2 * Math.PI * hz * n) / RATE_HZ);
    }
  }
  const path = tempFile('codec.wav', wavOf([...samples].map((sample) => [sample])));
  const { frames } = await readAll(path, { mode: 'cw', carrierHz: 24.125e9 });
  expect(frames.length).toBeGreaterThan(300);
  expect(frames.flatMap(({ tracks }) => tracks)).toEqual([]);
});
