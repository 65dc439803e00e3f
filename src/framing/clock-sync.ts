import { RESAMPLE_REACH } from '../dsp/resample.js';
import { correlation, variance } from '../dsp/statistics.js';
import { usageError } from '../model/errors.js';
import type { Notice } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import { MIN_RAMP_SAMPLES } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import type { SampleWindow } from '../sources/sample-stream.js';
import { rolesAround, unwiredRoles } from './channel-roles.js';
import type { Look, RampEdge, Sync, SyncRecovery } from './sync-recovery.js';

// Ramps that begin with the samples and keep to their clock, so that nothing in the signal has to mark them.

/** A capture or a burst may be this much longer or shorter than the ramps that it is said to hold. */
const FIT_SHARE = 0.25;
/** A channel follows the sweep if it has this correlation with a line, a step or a triangle. */
const LEAST_LIKENESS = 0.97;

/** Sawtooth ramps that repeat at `--prf`, from the first sample and from each pause. */
export function probeStatedRate(look: Look): Sync | undefined {
  const { mode, prfHz, rampS } = look.options;
  const roles = unwiredRoles(look);
  if (!roles || mode !== 'sawtooth' || !prfHz || look.chirpSamples) return undefined;
  if (rampS && rampS * prfHz > 1.001) {
    const fault = `a ramp of ${formatSi(rampS, 's')} cannot repeat at ${formatSi(prfHz, 'Hz')}`;
    throw usageError(`${fault}; check --ramp and --prf`);
  }
  return clocked(look, roles, look.sampleRateHz / prfHz, 1);
}

/** The rows of an array, or bursts of one length. Each is a ramp in sawtooth mode, and otherwise a triangle. */
export function probeChirps(look: Look): Sync | undefined {
  const { pauses, options, sampleRateHz } = look;
  const isEven = pauses.length > 0 && pauses.slice(1).every((pause, k) => pause - pauses[k] === pauses[1] - pauses[0]);
  const chirpSamples = look.chirpSamples ?? (isEven ? pauses[1] - pauses[0] || pauses[0] : undefined);
  const [roles, ramps] = [unwiredRoles(look), options.mode === 'sawtooth' ? 1 : 2];
  if (!roles || !chirpSamples) return undefined;
  // A burst that is much longer than the stated ramps holds several, and they could begin anywhere in it.
  if (!look.chirpSamples && options.rampS && chirpSamples > (1 + FIT_SHARE) * ramps * options.rampS * sampleRateHz)
    return undefined;
  const reading = ramps === 1 ? 'one ramp' : 'an up ramp and then a down ramp; if it is one ramp, add --mode sawtooth';
  return {
    ...clocked(look, roles, chirpSamples, ramps),
    notices: [note('chirps', `each chirp of ${chirpSamples} samples is read as ${reading}`)],
  };
}

/** A capture that is one ramp or one triangle from end to end, as an oscilloscope that triggers on the sweep saves it. */
export function probeWholeCapture(look: Look): Sync | undefined {
  const { channels, options, sampleRateHz } = look;
  const { length } = channels[0];
  if (!look.isWhole || look.pauses.length > 0 || length < MIN_RAMP_SAMPLES) return undefined;
  const statedRamps = options.rampS ? length / (options.rampS * sampleRateHz) : undefined;
  const shapes = [(x: number): number => x, (x: number): number => -Math.sign(x), (x: number): number => -Math.abs(x)];
  const [wired] =
    channels.length < 2
      ? []
      : channels.flatMap((samples, channel) => {
          if (options.channels && !['sync', 'ramp'].includes(options.channels[channel])) return [];
          const likeness = shapes.map((shape) =>
            correlation(
              samples,
              samples.map((_, n) => shape(n - (length - 1) / 2)),
            ),
          );
          const shape = likeness.findIndex((value) => Math.abs(value) > LEAST_LIKENESS);
          const isHeld = statedRamps !== undefined && variance(samples) === 0;
          if (shape < 0 && !isHeld) return [];
          const startsUp = shape <= 0 || likeness[shape] > 0 === (options.upWhen !== 'low');
          return [
            {
              ramps: shape > 0 ? 2 : 1,
              startsUp,
              roles: options.channels ?? rolesAround(channel, channels.length, shape === 1 ? 'sync' : 'ramp'),
            },
          ];
        });
  const ramps = wired?.ramps ?? (options.mode === 'sawtooth' ? 1 : Math.round(statedRamps ?? 0));
  const roles = wired?.roles ?? unwiredRoles(look);
  const fits =
    statedRamps === undefined
      ? !!wired
      : statedRamps / ramps < 1 + FIT_SHARE && (wired || statedRamps / ramps > 1 - FIT_SHARE);
  if (!roles || !fits || ramps > 2) return undefined;
  const what = `the capture is read as one ${ramps === 1 ? 'ramp' : 'triangle'}, from its first sample`;
  const notice: Notice = options.rampS
    ? note('ramp', what)
    : warning('ramp', `${what} to its last; if the sweep is longer, ranges come out too short, so give --ramp`);
  return { ...clocked(look, roles, length, ramps, wired?.startsUp), notices: [notice] };
}

/** A stated ramp that is shorter than its share of the period comes first in it. One that is longer reaches beyond it. */
function clocked(
  { options, sampleRateHz }: Look,
  roles: Sync['roles'],
  periodSamples: number,
  ramps: number,
  startsUp = true,
): Sync {
  const heldSamples = periodSamples / ramps;
  const rampSamples = options.rampS ? options.rampS * sampleRateHz : heldSamples;
  const tail = Math.max(0, heldSamples - rampSamples);
  return {
    roles,
    periodSamples,
    upShare: 1 / ramps,
    rests: new Array(ramps).fill([0, tail]),
    overhang: Math.max(1, rampSamples / heldSamples),
    newRecovery: (): SyncRecovery => new ClockSync(heldSamples, tail, ramps === 2, startsUp),
  };
}

class ClockSync implements SyncRecovery {
  readonly #rampSamples: number;
  readonly #tail: number;
  readonly #alternates: boolean;
  readonly #startsUp: boolean;
  /** A sample stands for the time from half a sample before it. */
  #origin = -0.5;
  #count = 0;

  constructor(rampSamples: number, tail: number, alternates: boolean, startsUp: boolean) {
    this.#rampSamples = rampSamples;
    this.#tail = tail;
    this.#alternates = alternates;
    this.#startsUp = startsUp;
  }

  get doneUntil(): number {
    return this.#origin + (this.#count - 1) * this.#rampSamples;
  }

  find({ start, length, ended, timeline }: SampleWindow): RampEdge[] {
    const edges: RampEdge[] = [];
    // The last ramp is whole even if the capture ends in the rest after it.
    const until = start + length + (ended ? this.#tail : -RESAMPLE_REACH);
    for (;;) {
      const due = this.#origin + this.#count * this.#rampSamples;
      if (due > until) return edges;
      const [pause] = this.#count > 0 ? timeline.pausesIn(Math.max(this.#origin + 1, this.doneUntil), due + 1) : [];
      if (pause) [this.#origin, this.#count] = [pause.sample - 0.5, 0];
      edges.push({
        at: pause ? this.#origin : due,
        up: !this.#alternates || (this.#count % 2 === 0) === this.#startsUp,
      });
      this.#count++;
    }
  }
}
