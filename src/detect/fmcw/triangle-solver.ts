import type { SearchOptions } from '../../config/options.js';
import type { Expectation, Measurement } from '../../model/detection.js';
import type { RangeProfile } from '../../model/frame.js';
import { both, RAMPS, type Ramps } from '../../model/ramps.js';
import type { Signal } from '../../model/signal.js';
import type { TriangleSweep } from '../../model/sweep.js';
import { beatsOf, rangeResolutionM } from '../../physics/fmcw.js';
import { CLEAR_SNR, DEFAULT_FALSE_ALARM_RATE, type Solution, type Solver, sought } from '../detector.js';
import { ChangeFinder } from './change/change-finder.js';
import { Vigil } from './change/vigil.js';
import { IqBalance } from './iq-balance.js';
import { mergeFindings, pointsOf } from './merge.js';
import { blurBlindPatches, withStandIns } from './pairing/blind-zone.js';
import { Pairer, type PairingScene, type ScoredPair } from './pairing/pairing.js';
import { SecondSlope } from './pairing/second-slope.js';
import { shareAmongTracks } from './pairing/shared-tones.js';
import { profileOf } from './profile.js';
import { SuspectScreen } from './screen/suspects.js';
import { clearestOf, type Tone } from './tone.js';
import { ToneFinder } from './tone-finder.js';
import type { ChangeView, View } from './view.js';

type Tones = Ramps<readonly Tone[]>;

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
  readonly #vigil = new Vigil();

  /** `offsetM` is the delay in cables and circuits, by which beats put every target too far. */
  constructor(first: TriangleSweep, options: SearchOptions, offsetM: number) {
    const length = first.up.i.length;
    const iq = first.up.q !== undefined;
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE } = options;
    this.#options = options;
    this.#offsetM = offsetM;
    this.#balance = new IqBalance(length);
    this.#screen = new SuspectScreen(length);
    this.#secondSlope = new SecondSlope(falseAlarmRate);
    this.#toneFinder = new ToneFinder(length, iq, falseAlarmRate);
    this.#changeFinders = both(() => new ChangeFinder(length, iq, falseAlarmRate, this.#balance));
  }

  solve(sweep: TriangleSweep, tracked: readonly Expectation[], turning = false): Solution {
    const { waveform, timeS } = sweep;
    const binHz = waveform.sampleRateHz / sweep.up.i.length;
    const balance = (signal: Signal): Signal => this.#balance.correct(signal);
    const expectations = shifted(tracked, this.#offsetM);
    const witness = this.#secondSlope.witness(sweep, balance);
    const scene = { triangle: waveform, iq: sweep.up.q !== undefined, expectations, witness };

    const up = balance(sweep.up);
    const pointsHz = beatsWhere(scene, ({ pointLike }) => pointLike);
    const direct = {
      up: this.#toneFinder.find(up, binHz, pointsHz.up, this.#vigil.wasCalm),
      down: this.#toneFinder.find(balance(sweep.down), binHz, pointsHz.down, this.#vigil.wasCalm),
    };
    this.#changeFinders.up.take(sweep.up, timeS, binHz, turning);
    this.#changeFinders.down.take(sweep.down, timeS, binHz, turning);
    this.#balance.learn(up, direct.up.tones, binHz);
    this.#screen.learn(sweep, direct, this.#vigil.wasCalm);
    this.#screen.mark(sweep, direct);
    const cleanMoversHz = beatsWhere(scene, ({ pointLike, moving }) => pointLike && moving);
    const pairs = paired(this.#tonePairer, withStandIns(tonesOf(direct), cleanMoversHz, binHz), pointsHz, scene);

    const showsChange = this.#options.targets === 'moving';
    let shown: Ramps<View> = direct;
    let measurements: Measurement[];
    if (this.#vigil.mayRest(timeS, direct, expectations, pairs) && !showsChange && !turning) {
      measurements = pointsOf(pairs, this.#changeFinders);
    } else {
      const change = both((ramp) => this.#changeFinders[ramp].search());
      this.#screen.mark(sweep, change);
      const patches = this.#pairPatches(change, scene, cleanMoversHz, binHz);
      measurements = mergeFindings({ views: direct, pairs }, { views: change, pairs: patches });
      this.#vigil.searched(timeS, measurements.length > expectations.length);
      if (showsChange) shown = change;
    }

    const found = sought(shifted(measurements, -this.#offsetM), this.#options, rangeResolutionM(waveform) / 2);
    return {
      measurements: found,
      mirrored: isMirrored(direct, binHz),
      profile: (): RangeProfile => profileOf(shown, found, sweep, this.#offsetM),
    };
  }

  #pairPatches(
    change: Ramps<ChangeView>,
    scene: PairingScene,
    cleanMoversHz: Ramps<number[]>,
    binHz: number,
  ): ScoredPair[] {
    const moversHz = beatsWhere(scene, ({ moving }) => moving);
    const patches = withStandIns(blurBlindPatches(tonesOf(change), binHz), moversHz, binHz);
    // The centre of a patch that holds several points is none of them.
    const isOneEcho = (patch: ScoredPair): boolean =>
      RAMPS.every(
        (ramp) => cleanMoversHz[ramp].filter((hz) => Math.abs(hz - patch[ramp].hz) < patch[ramp].maskHz).length < 2,
      );
    return paired(this.#changePairer, patches, moversHz, scene).filter(isOneEcho);
  }
}

const tonesOf = ({ up, down }: Ramps<View>): Tones => ({ up: up.tones, down: down.tones });

function shifted<T extends { readonly rangeM: number }>(places: readonly T[], byM: number): readonly T[] {
  return byM === 0 ? places : places.map((one) => ({ ...one, rangeM: one.rangeM + byM }));
}

/** Where some of the confirmed tracks expect their beats. */
function beatsWhere(
  { triangle, iq, expectations }: PairingScene,
  test: (one: Expectation) => boolean,
): Ramps<number[]> {
  const beats: Ramps<number[]> = { up: [], down: [] };
  for (const one of expectations) {
    if (one.standing !== 'confirmed' || !test(one)) continue;
    const { upHz, downHz } = beatsOf(triangle, one);
    beats.up.push(iq ? upHz : Math.abs(upHz));
    beats.down.push(iq ? downHz : Math.abs(downHz));
  }
  return beats;
}

function paired(pairer: Pairer, { up, down }: Tones, expectedHz: Ramps<number[]>, scene: PairingScene): ScoredPair[] {
  return pairer.pair({ up: shareAmongTracks(up, expectedHz.up), down: shareAmongTracks(down, expectedHz.down) }, scene);
}

function isMirrored(views: Ramps<View>, binHz: number): boolean {
  const up = clearestOf(views.up.tones);
  const down = clearestOf(views.down.tones);
  if (!up || !down || Math.min(up.snr, down.snr) < CLEAR_SNR) return false;
  return up.hz < -binHz && down.hz > binHz;
}
