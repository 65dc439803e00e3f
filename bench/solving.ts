import FFT from 'fft.js';
import type { TriangleSweep } from '../src/model/sweep.js';
import { LOOP_SWEEPS, PERIOD_S } from './signals.js';

// As it is built for users, and not as it would be bundled into this script.
const built = new URL('../dist/src/pipeline/processor.js', import.meta.url);
const { Processor }: typeof import('../src/pipeline/processor.js') = await import(built.href);

/** The quickest of several tries is the one least disturbed by other programs. */
export function leastOf(tries: number, measure: () => number): number {
  return Math.min(...Array.from({ length: tries }, measure));
}

export function timeUs(work: () => void): number {
  const startMs = performance.now();
  work();
  return 1000 * (performance.now() - startMs);
}

/** Two bare real transforms of 256 points. */
export function floorUs(): number {
  const [fft, out, repeats] = [new FFT(256), new Float64Array(512), 10_000];
  const samples = new Float64Array(256).map((_, n) => Math.sin(n * n));
  const transforms = (): void => {
    for (let k = 0; k < 2 * repeats; k++) fft.realTransform(out, samples);
  };
  return leastOf(8, () => timeUs(transforms)) / repeats;
}

/** For one sweep, through the solver and the tracker. It fails unless they follow every target. */
export function solvingUs(sweeps: readonly TriangleSweep[], targets: number, loops: number): number {
  const processor = new Processor({}, () => undefined);
  let [loop, measured] = [0, 0];
  const loopUs = leastOf(loops, () => {
    const laterS = loop++ * LOOP_SWEEPS * PERIOD_S;
    const later = sweeps.map(({ timeS, waveform, up, down, clipped }) => ({
      kind: 'triangle' as const,
      timeS: timeS + laterS,
      waveform,
      up,
      down,
      clipped,
    }));
    return timeUs(() => {
      for (const sweep of later)
        for (const { state } of processor.process(sweep).tracks) if (state === 'measured') measured++;
    });
  });
  const share = measured / (targets * loops * LOOP_SWEEPS);
  if (Math.abs(share - 1) > 0.02) throw new Error(`${targets} targets gave ${share} of the rows that they should`);
  return loopUs / LOOP_SWEEPS;
}
