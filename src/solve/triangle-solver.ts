import type { Expectation, Measurement } from '../model/detection.js';
import type { RangeProfile } from '../model/frame.js';
import type { SearchOptions } from '../model/options.js';
import type { Signal, Sweep } from '../model/sweep.js';
import { fromDb, toDb } from '../model/units.js';
import { beatsOf, hzPerMetre, rangeResolutionM } from '../physics/fmcw.js';
import { ClutterCanceller } from './clutter.js';
import { isDistortion } from './distortion.js';
import { IqBalance } from './iq-balance.js';
import { Pairer } from './pairing.js';
import { SpurWatch } from './spurs.js';
import type { Tone } from './tone.js';
import { type RampAnalysis, ToneFinder } from './tone-finder.js';

const DEFAULT_FALSE_ALARM_RATE = 1e-4;
const PROFILE_STEP_BINS = 0.5;

export interface Solution {
  /** In order of range. */
  readonly measurements: Measurement[];
  profile(): RangeProfile;
}

interface Ramps<T> {
  readonly up: T;
  readonly down: T;
}

/** One way of looking at a sweep: as it is, or with what repeats cancelled. */
interface View extends Ramps<RampAnalysis> {
  readonly measurements: Measurement[];
}

/** Turns triangles of one shape into measurements. docs/solver.md explains the steps. */
export class TriangleSolver {
  readonly #options: SearchOptions;
  readonly #finder: ToneFinder;
  readonly #balance: IqBalance;
  readonly #clutter = { up: new ClutterCanceller(), down: new ClutterCanceller() };
  readonly #direct = { spurs: new SpurWatch(), pairer: new Pairer() };
  readonly #cancelled = { spurs: new SpurWatch(), pairer: new Pairer() };

  constructor(first: Sweep, options: SearchOptions) {
    const { i, q } = first.up;
    this.#options = options;
    this.#finder = new ToneFinder(i.length, q !== undefined, options.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE);
    this.#balance = new IqBalance(i.length);
  }

  solve(sweep: Sweep, expectations: readonly Expectation[]): Solution {
    const binHz = sweep.waveform.sampleRateHz / sweep.up.i.length;
    const whole = { up: this.#balance.correct(sweep.up), down: this.#balance.correct(sweep.down) };
    const up = this.#clutter.up.cancel(sweep.up, sweep.timeS);
    const down = this.#clutter.down.cancel(sweep.down, sweep.timeS);
    const changes = up && down && { up: this.#balance.correct(up), down: this.#balance.correct(down) };

    const direct = this.#options.targets === 'moving' ? undefined : this.#look(sweep, whole, false, expectations);
    const cancelled = changes && this.#look(sweep, changes, true, expectations);
    if (direct) this.#balance.learn(whole.up, direct.up.tones, binHz);
    else if (cancelled) this.#balance.learn(changes.up, cancelled.up.tones, binHz);

    const found = direct && cancelled ? merge(direct, cancelled, binHz) : ((direct ?? cancelled)?.measurements ?? []);
    const {
      minRangeM = rangeResolutionM(sweep.waveform) / 2,
      maxRangeM = Infinity,
      maxSpeedMps = Infinity,
    } = this.#options;
    return {
      measurements: found
        .filter(
          ({ rangeM, velocityMps }) =>
            rangeM >= minRangeM && rangeM <= maxRangeM && Math.abs(velocityMps) <= maxSpeedMps,
        )
        .sort((a, b) => a.rangeM - b.rangeM),
      profile: (): RangeProfile =>
        this.#profile(direct ? whole : (changes ?? whole), binHz / hzPerMetre(sweep.waveform)),
    };
  }

  #look(sweep: Sweep, signals: Ramps<Signal>, cancelled: boolean, expectations: readonly Expectation[]): View {
    const { waveform, clipped } = sweep;
    const { sampleRateHz } = waveform;
    const iq = signals.up.q !== undefined;
    const beats = expectations.filter(({ pointLike }) => pointLike).map((motion) => beatsOf(waveform, motion));
    const up = this.#finder.find(
      signals.up,
      sampleRateHz,
      beats.map(({ upHz }) => upHz),
    );
    const down = this.#finder.find(
      signals.down,
      sampleRateHz,
      beats.map(({ downHz }) => downHz),
    );

    const { spurs, pairer } = cancelled ? this.#cancelled : this.#direct;
    const tones = { up: up.tones, down: down.tones };
    const suspects = spurs.spursAmong(tones, waveform.rampS);
    const receiver = { sampleRateHz, binHz: sampleRateHz / signals.up.i.length, iq, clipped };
    for (const ramp of [up.tones, down.tones]) {
      for (const tone of ramp) if (isDistortion(tone, ramp, receiver)) suspects.add(tone);
    }
    return {
      up,
      down,
      measurements: pairer.pair(tones, { triangle: waveform, iq, cancelled, expectations, suspects }),
    };
  }

  #profile(signals: Ramps<Signal>, binM: number): RangeProfile {
    const levels = (signal: Signal, sign: number): Float32Array => {
      const spectrum = this.#finder.spectrum(signal);
      const points = new Float32Array(Math.floor(spectrum.highestBin / PROFILE_STEP_BINS));
      return points.map((_, k) => toDb(spectrum.at(sign * k * PROFILE_STEP_BINS) + fromDb(-200)));
    };
    return { stepM: binM * PROFILE_STEP_BINS, upDb: levels(signals.up, 1), downDb: levels(signals.down, -1) };
  }
}

/** Cancelling can only help where it leaves much less unexplained than the direct view does. */
const CLEARER = fromDb(6);
const OVERLAP_BINS = 1.5;
const DOMINANT = fromDb(10);

function merge(direct: View, cancelled: View, binHz: number): Measurement[] {
  const overlaps = (a: Measurement, b: Measurement): boolean =>
    Math.min(Math.abs(a.upHz - b.upHz), Math.abs(a.downHz - b.downHz)) < OVERLAP_BINS * binHz;
  const isClearer = ({ upHz, downHz }: Measurement): boolean =>
    direct.up.unexplained(upHz) + direct.down.unexplained(downHz) >
    CLEARER * (cancelled.up.unexplained(upHz) + cancelled.down.unexplained(downHz));
  const movers = cancelled.measurements.filter(isClearer);
  const others = direct.measurements.filter(
    (measurement) =>
      !movers.some((mover) => overlaps(mover, measurement) && measurement.power < DOMINANT * mover.power),
  );
  return [...movers, ...others];
}

export type { Tone };
