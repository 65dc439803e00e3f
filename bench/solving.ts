import { median } from '../src/dsp/statistics.js';
import type { TriangleSweep } from '../src/model/sweep.js';
import { floorUs, timeUs } from './floor.js';
import { LOOP_SWEEPS, PERIOD_S } from './signals.js';

// As it is built for users, and not as it would be bundled into this script.
const built = new URL('../dist/src/pipeline/processor.js', import.meta.url);
const { Processor }: typeof import('../src/pipeline/processor.js') = await import(built.href);

/** So many sweeps are timed between one floor and the next. */
const BATCH_SWEEPS = 125;

/** For one sweep, through the detector and the tracker, in floors. It fails unless they follow every target. */
export function solvingFloors(sweeps: readonly TriangleSweep[], targets: number, loops: number): number {
  const processor = new Processor({}, () => undefined);
  let measured = 0;
  const solve = (batch: readonly TriangleSweep[]): void => {
    for (const sweep of batch)
      for (const { state } of processor.process(sweep).tracks) if (state === 'measured') measured++;
  };
  const loopFloors = Array.from({ length: loops }, (_, loop) => {
    const later = sweeps.map(({ timeS, waveform, up, down, clipped }) => ({
      kind: 'triangle' as const,
      timeS: timeS + loop * LOOP_SWEEPS * PERIOD_S,
      waveform,
      up,
      down,
      clipped,
    }));
    let floors = 0;
    for (let first = 0; first < LOOP_SWEEPS; first += BATCH_SWEEPS) {
      const beforeUs = floorUs();
      floors += timeUs(() => solve(later.slice(first, first + BATCH_SWEEPS))) / Math.min(beforeUs, floorUs());
    }
    return floors;
  });
  const share = measured / (targets * loops * LOOP_SWEEPS);
  if (Math.abs(share - 1) > 0.02) throw new Error(`${targets} targets gave ${share} of the rows that they should`);
  // In the earlier half, Node is still compiling.
  return median(loopFloors.slice(loops >> 1)) / LOOP_SWEEPS;
}
