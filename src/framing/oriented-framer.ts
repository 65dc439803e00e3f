import { leastSquares } from '../dsp/cholesky.js';
import { correlation } from '../dsp/statistics.js';
import { SweepMean } from '../measure/sweep-mean.js';
import { humLinesHz } from '../model/mains.js';
import type { Notice, Notify } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import type { FmcwSweep, TriangleSweep } from '../model/sweep.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import type { Cutter } from './cutter.js';
import type { Direction } from './direction.js';
import { DirectionCheck } from './direction.js';
import type { Framing } from './framer.js';
import { Framer } from './framer.js';

/** With no sync, so much is read ahead for a mover to show the direction before any sweep is given. */
const LOOK_AHEAD_S = 1.5;
const MOST_LOOK_AHEAD_SAMPLES = 2 ** 21;
/** The two halves of this many sweeps are compared. */
const COMPARED_SWEEPS = 16;
/** They are one slope if the second repeats the first this well, and that much better than it mirrors it. */
const [LEAST_REPEAT, REPEAT_MARGIN] = [0.9, 0.2];
const HUM_HZ = humLinesHz(3);

const SAME_SLOPE = warning(
  'shape',
  'the two halves of the sync hold the same slope, as when it toggles on each ramp of a sawtooth, or interference fills the beat; for a sawtooth, add --mode sawtooth',
);

/** A framer that checks, as it goes, that its triangles are triangles and that their first ramp rises. */
export async function orientedFramer(
  stream: SampleStream,
  window: SampleWindow,
  framing: Framing,
  notify: Notify,
): Promise<Cutter> {
  const framer = new Framer(window, framing, notify);
  if (framing.sawtooth) return framer;
  const { isDirectionUnknown, source, roles } = framing.sync;
  let isSettled = false;
  const settle = (direction?: Direction): void => {
    if (!direction) return;
    // Ramps that nothing marks may change places again, if samples are lost.
    if (isDirectionUnknown && direction === 'reversed') framer.reverse();
    const notice =
      isDirectionUnknown && direction !== 'none'
        ? foundNote(direction, isSettled)
        : faultOf(direction, roles.includes('q'), !!source);
    if (notice) notify(notice);
    isSettled = true;
  };
  if (isDirectionUnknown) {
    const samples = Math.min(MOST_LOOK_AHEAD_SAMPLES, Math.round(LOOK_AHEAD_S * stream.sampleRateHz));
    await window.fill(stream, samples);
    const trial = new Framer(
      window.copy(window.channels.map((all) => all.subarray(0, samples))),
      framing,
      () => undefined,
    );
    const ahead = new DirectionCheck();
    settle([...trial.cut()].map((sweep) => ahead.add(sweep as TriangleSweep)).find(Boolean));
    if (!isSettled)
      notify(
        note('direction', 'with no sync, the sign of velocities is unknown until something has moved for a moment'),
      );
  }

  const check = new DirectionCheck();
  let mean: SweepMean | undefined;
  function* checked(sweeps: Iterable<FmcwSweep>): Generator<FmcwSweep> {
    for (const sweep of sweeps) {
      mean ??= new SweepMean(sweep);
      if (mean.sweeps < COMPARED_SWEEPS && mean.add(sweep).sweeps === COMPARED_SWEEPS && repeatsItself(mean.sweep))
        notify(SAME_SLOPE);
      if (sweep.kind === 'triangle' && (isDirectionUnknown || !isSettled)) settle(check.add(sweep));
      yield sweep;
    }
  }
  return {
    roles,
    get lostSweeps(): number {
      return framer.lostSweeps;
    },
    get coverage(): Cutter['coverage'] {
      return framer.coverage;
    },
    cut: (): Iterable<FmcwSweep> => checked(framer.cut()),
    *finish(): Generator<FmcwSweep> {
      yield* checked(framer.finish());
      if (mean && mean.sweeps < COMPARED_SWEEPS && repeatsItself(mean.sweep)) notify(SAME_SLOPE);
    },
  };
}

function foundNote(direction: Direction, wasSettled: boolean): Notice | undefined {
  if (wasSettled && direction === 'right') return undefined;
  return note(
    'direction',
    `a mover's range has shown which ramp rises${wasSettled ? ' anew' : ''}, so velocities have their sign from here on`,
  );
}

function faultOf(direction: Direction, iq: boolean, hasSync: boolean): Notice | undefined {
  if (direction !== 'reversed') return direction === 'none' ? SAME_SLOPE : undefined;
  const advice = hasSync
    ? `so try --up-when low${iq ? ' with --swap-iq' : ''}`
    : 'so each chirp must begin with the down ramp';
  return warning(
    'direction',
    `a target's range changes against its Doppler: the ramps are taken for each other, ${advice}`,
  );
}

/** In a triangle the down ramp is the up ramp backwards. Hum repeats from ramp to ramp too, so it is taken out first. */
function repeatsItself(sweep: FmcwSweep): boolean {
  if (sweep.kind !== 'triangle') return false;
  const flat = sweep.up.i.map(() => 1);
  const wave = (hz: number, part: (rad: number) => number): Float64Array =>
    flat.map((_, n) => part((2 * Math.PI * hz * n) / sweep.waveform.sampleRateHz));
  const hum = [flat, ...HUM_HZ.flatMap((hz) => [wave(hz, Math.cos), wave(hz, Math.sin)])];
  const [up, down] = [sweep.up.i, sweep.down.i].map((samples) => {
    const sizes = leastSquares(hum, samples, flat);
    return samples.map((value, n) => hum.reduce((rest, part, k) => rest - sizes[k] * part[n], value));
  });
  const repeat = correlation(up, down);
  return repeat > LEAST_REPEAT && repeat > correlation(up, down.toReversed()) + REPEAT_MARGIN;
}
