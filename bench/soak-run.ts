import { makeMock } from '../mocks/devices.js';
import { FaultyBench } from '../mocks/faults/faulty-device.js';
import { type Scene, truthAt } from '../mocks/index.js';
import { memoryLink } from '../mocks/memory-link.js';
import { SimulatedClock } from '../mocks/simulated-clock.js';
import type { SourceOptions } from '../src/config/options.js';
import { BeatnoteError } from '../src/model/errors.js';
import { Processor } from '../src/pipeline/processor.js';
import { connectNative } from '../src/sources/devices/native/driver.js';
import { Reconnecting } from '../src/sources/reconnecting.js';
import type { SweepSource } from '../src/sources/source.js';

const PERIOD_S = 0.016;
const RETUNE_EVERY_S = 7;
/** A row is wrong if it is this far from every target, in metres or in metres a second. */
const WRONG = 0.15;

export interface Soak {
  readonly faults: Record<string, number>;
  readonly retunes: number;
  readonly outages: number;
  readonly rows: number;
  readonly wrongRows: number;
  readonly solved: number;
  readonly lost: number;
  /** Sweeps whose time passed, and that were neither solved nor counted as lost, or were counted twice. */
  readonly unaccounted: number;
}

/** Runs the native driver, solver and tracker on a faulty mock, flat out, and holds every row against the truth. */
export async function soak(scene: Scene, durationS: number, faults: readonly string[]): Promise<Soak> {
  const clock = new SimulatedClock(Infinity);
  const bench = new FaultyBench(scene, makeMock, faults, clock);
  const notify = (): void => undefined;
  const open = (options: SourceOptions): Promise<SweepSource> =>
    connectNative(memoryLink(bench.plug(), 'the mock', clock), { options, notify });
  const source = new Reconnecting(await open({}), open, { options: {}, notify }, clock);
  const processor = new Processor({}, notify);

  const figures = { retunes: 0, outages: 0, rows: 0, wrongRows: 0, solved: 0, lost: 0, unaccounted: 0 };
  let [lastS, missed] = [-PERIOD_S / 2, 0];
  for await (const capture of source.sweeps) {
    const { timeS, gapS, tracks } = processor.process(capture);
    if (timeS > durationS) break;
    missed += Math.floor((timeS - lastS) / PERIOD_S + 1e-6) - 1;
    lastS = timeS;
    figures.solved++;
    figures.lost = capture.lostSweeps ?? 0;
    figures.unaccounted = Math.max(figures.unaccounted, Math.abs(missed - figures.lost));
    figures.outages += Number(gapS !== undefined);
    figures.rows += tracks.length;
    figures.wrongRows += tracks.filter(({ rangeM = 0, velocityMps }) =>
      truthAt(scene, timeS).every(
        (truth) => Math.hypot(rangeM - truth.rangeM, velocityMps - truth.velocityMps) > WRONG,
      ),
    ).length;
    if (timeS < RETUNE_EVERY_S * (figures.retunes + 1)) continue;
    await source.configure?.({ bandwidthHz: ++figures.retunes % 2 ? 180e6 : 240e6 }).catch((error) => {
      if (!(error instanceof BeatnoteError)) throw error;
    });
  }
  await source.close();
  return { faults: Object.fromEntries(bench.schedule.counts), ...figures };
}
