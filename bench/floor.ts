import FFT from 'fft.js';

const [fft, out] = [new FFT(256), new Float64Array(512)];
const samples = new Float64Array(256).map((_, n) => Math.sin(n * n));

export function timeUs(work: () => void): number {
  const startMs = performance.now();
  work();
  return 1000 * (performance.now() - startMs);
}

/** The quickest floor so far. */
export let leastFloorUs = Infinity;

function transform(times: number): void {
  for (let k = 0; k < times; k++) fft.realTransform(out, samples);
}

/**
 * The floor as it is at this moment: the time of two bare real transforms of 256 points. A shared processor can run at
 * half its speed for seconds on end, so work is only ever compared with the floor of the same moments.
 */
export function floorUs(): number {
  const repeats = 100;
  // Other work has pushed it out of the caches, which would flatter that work.
  transform(20);
  const us = timeUs(() => transform(2 * repeats)) / repeats;
  leastFloorUs = Math.min(leastFloorUs, us);
  return us;
}

// Node compiles a function only once it has run for a while.
for (let k = 0; k < 200; k++) floorUs();
