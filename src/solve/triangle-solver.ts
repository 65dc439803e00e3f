import type { Expectation } from '../model/detection.js';
import type { RangeProfile } from '../model/frame.js';
import type { SearchOptions } from '../model/options.js';
import type { Signal, Sweep } from '../model/sweep.js';
import { beatsOf, rangeResolutionM } from '../physics/fmcw.js';
import { blurBlindPatches, withStandIns } from './blind-zone.js';
import { ChangeFinder } from './change-finder.js';
import { IqBalance } from './iq-balance.js';
import { mergeFindings } from './merge.js';
import { Pairer, type ScoredPair } from './pairing.js';
import { profileOf } from './profile.js';
import { both, RAMPS, type Ramps } from './ramps.js';
import { SecondSlope } from './second-slope.js';
import { shareAmongTracks } from './shared-tones.js';
import { CLEAR_SNR, DEFAULT_FALSE_ALARM_RATE, type Solution, type Solver, sought } from './solver.js';
import { SuspectScreen } from './suspects.js';
import type { Tone } from './tone.js';
import { ToneFinder } from './tone-finder.js';
import type { View } from './view.js';

/** Turns triangles of one shape into measurements. docs/solver.md explains the steps. */
export class TriangleSolver implements Solver {
  readonly #options: SearchOptions;
  readonly #offsetM: number;
  readonly #balance: IqBalance;
  readonly #toneFinder: ToneFinder;
  readonly #changeFinders: Ramps<ChangeFinder>;
  readonly #screen: SuspectScreen;
  readonly #secondSlope: SecondSlope;
  readonly #tonePairer = new Pairer();
  readonly #changePairer = new Pairer();

  /** `offsetM` is the delay in cables and circuits, by which beats put every target too far. */
  constructor(first: Sweep, options: SearchOptions, offsetM: number) {
    const [length, iq] = [first.up.i.length, first.up.q !== undefined];
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE } = options;
    this.#options = options;
    this.#offsetM = offsetM;
    this.#balance = new IqBalance(length);
    this.#screen = new SuspectScreen(length);
    this.#secondSlope = new SecondSlope(falseAlarmRate);
    this.#toneFinder = new ToneFinder(length, iq, falseAlarmRate);
    this.#changeFinders = both(() => new ChangeFinder(length, iq, falseAlarmRate));
  }

  solve(sweep: Sweep, tracked: readonly Expectation[], turning = false): Solution {
    const expectations = tracked.map((one) => ({ ...one, rangeM: one.rangeM + this.#offsetM }));
    const { waveform, timeS } = sweep;
    const iq = sweep.up.q !== undefined;
    const binHz = waveform.sampleRateHz / sweep.up.i.length;
    const beatsWhere = (test: (expectation: Expectation) => boolean): Ramps<number[]> => {
      const beats = expectations
        .filter((one) => one.standing === 'confirmed' && test(one))
        .map((motion) => beatsOf(waveform, motion));
      return both((ramp) => beats.map((beat) => (iq ? beat[`${ramp}Hz`] : Math.abs(beat[`${ramp}Hz`]))));
    };
    const pointsHz = beatsWhere(({ pointLike }) => pointLike);
    const cleanMoversHz = beatsWhere(({ pointLike, moving }) => pointLike && moving);
    const moversHz = beatsWhere(({ moving }) => moving);

    const balance = (signal: Signal): Signal => this.#balance.correct(signal);
    const signals = both((ramp) => balance(sweep[ramp]));
    const direct = both((ramp) => this.#toneFinder.find(signals[ramp], binHz, pointsHz[ramp]));
    const change = both((ramp) => this.#changeFinders[ramp].find(sweep[ramp], timeS, binHz, balance, turning));
    this.#balance.learn(signals.up, direct.up.tones, binHz);

    const [tones, patches] = this.#screen.screen(sweep, direct, change);
    const witness = this.#secondSlope.witness(sweep, balance);
    const pair = (pairer: Pairer, found: Ramps<readonly Tone[]>, expectedHz: Ramps<number[]>): ScoredPair[] =>
      pairer.pair(
        both((ramp) => shareAmongTracks(found[ramp], expectedHz[ramp])),
        { triangle: waveform, iq, expectations, witness },
      );
    // The centre of a patch that holds several points is none of them.
    const isOneEcho = (patch: ScoredPair): boolean =>
      RAMPS.every(
        (ramp) => cleanMoversHz[ramp].filter((hz) => Math.abs(hz - patch[ramp].hz) < patch[ramp].maskHz).length < 2,
      );
    const measurements = mergeFindings(
      { views: direct, pairs: pair(this.#tonePairer, withStandIns(tones, cleanMoversHz, binHz), pointsHz) },
      {
        views: change,
        pairs: pair(
          this.#changePairer,
          withStandIns(blurBlindPatches(patches, binHz), moversHz, binHz),
          moversHz,
        ).filter(isOneEcho),
      },
    );

    const unshifted = measurements.map((one) => ({ ...one, rangeM: one.rangeM - this.#offsetM }));
    const found = sought(unshifted, this.#options, rangeResolutionM(waveform) / 2);
    return {
      measurements: found,
      mirrored: isMirrored(direct, binHz),
      profile: (): RangeProfile =>
        profileOf(this.#options.targets === 'moving' ? change : direct, found, sweep, this.#offsetM),
    };
  }
}

function isMirrored(views: Ramps<View>, binHz: number): boolean {
  const { up, down } = both((ramp) => views[ramp].tones.toSorted((a, b) => b.snr - a.snr).at(0));
  if (!up || !down || Math.min(up.snr, down.snr) < CLEAR_SNR) return false;
  return up.hz < -binHz && down.hz > binHz;
}
