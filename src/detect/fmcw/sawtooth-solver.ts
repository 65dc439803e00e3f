import type { SearchOptions } from '../../config/options.js';
import { type Expectation, type Measurement, UNKNOWN_VELOCITY } from '../../model/detection.js';
import type { RangeProfile } from '../../model/frame.js';
import type { Ramps } from '../../model/ramps.js';
import type { SawtoothSweep } from '../../model/sweep.js';
import { dopplerCouplingS, hzPerMetre, rangeResolutionM } from '../../physics/fmcw.js';
import { CLEAR_SNR, DEFAULT_FALSE_ALARM_RATE, type Solution, type Solver, sought } from '../detector.js';
import { ChangeFinder } from './change/change-finder.js';
import { IqBalance } from './iq-balance.js';
import { mergeFindings } from './merge.js';
import type { ScoredPair } from './pairing/pairing.js';
import { profileOf } from './profile.js';
import { SuspectScreen } from './screen/suspects.js';
import { clearestOf, negated, type Tone } from './tone.js';
import { ToneFinder } from './tone-finder.js';
import type { ChangeView, View } from './view.js';

const POINT_NOISES = 10;
const POINT_LEFTOVER = 1e-4;
const POINT_CLEARANCE = 3;

/**
 * Solves up ramps alone. One beat cannot tell range from Doppler, so each measurement is their sum, and the tracker
 * takes them apart. Every tone stands as a pair with its own mirror, which lets the triangle's later steps serve.
 */
export class SawtoothSolver implements Solver {
  readonly #options: SearchOptions;
  readonly #offsetM: number;
  readonly #balance: IqBalance;
  readonly #toneFinder: ToneFinder;
  readonly #changeFinder: ChangeFinder;
  readonly #screen: SuspectScreen;

  constructor({ up }: SawtoothSweep, options: SearchOptions, offsetM: number) {
    const [length, iq] = [up.i.length, up.q !== undefined];
    const { falseAlarmRate = DEFAULT_FALSE_ALARM_RATE } = options;
    this.#options = options;
    this.#offsetM = offsetM;
    this.#balance = new IqBalance(length);
    this.#toneFinder = new ToneFinder(length, iq, falseAlarmRate);
    this.#changeFinder = new ChangeFinder(length, iq, falseAlarmRate, this.#balance);
    this.#screen = new SuspectScreen(length);
  }

  solve(sweep: SawtoothSweep, tracked: readonly Expectation[], turning = false): Solution {
    const { waveform, timeS, followsS } = sweep;
    const [metreHz, couplingS] = [hzPerMetre(waveform), dopplerCouplingS(waveform)];
    const binHz = waveform.sampleRateHz / sweep.up.i.length;
    const beatOf = ({ rangeM, velocityMps }: Expectation): number =>
      metreHz * (rangeM + this.#offsetM + couplingS * velocityMps);

    const signal = this.#balance.correct(sweep.up);
    const direct = this.#toneFinder.find(signal, binHz, tracked.filter(({ pointLike }) => pointLike).map(beatOf));
    this.#changeFinder.take(sweep.up, timeS, binHz, turning);
    const change = this.#changeFinder.search();
    this.#balance.learn(signal, direct.tones, binHz);

    const views = { direct: mirrored(direct), change: mirroredChange(change) };
    this.#screen.learn(sweep, views.direct);
    this.#screen.mark(sweep, views.direct);
    this.#screen.mark(sweep, views.change);
    const pairsOf = (found: readonly Tone[]): ScoredPair[] =>
      found.flatMap((up) => {
        const [expectation] = tracked
          .filter((one) => Math.abs(beatOf(one) - up.hz) < up.reachHz)
          .sort((a, b) => Number(b.pointLike) - Number(a.pointLike));
        const doubtful = up.suspect || up.margin < 1;
        if (doubtful && !(up.suspect ? expectation?.pointLike : expectation)) return [];
        const reading = { ...UNKNOWN_VELOCITY, rangeM: up.hz / metreHz - this.#offsetM, rangeSdM: up.sdHz / metreHz };
        const proven = isPoint(up, found);
        return { up, down: negated(up), reading, expectation, doubtful, proven, ...UNPAIRED };
      });
    const measurements = mergeFindings(
      { views: views.direct, pairs: pairsOf(direct.tones) },
      { views: views.change, pairs: pairsOf(change.tones) },
    ).map((one): Measurement => {
      const [rad] = one.phasesRad;
      return { ...one, downHz: undefined, phasesRad: [rad, rad], rangeOnly: { couplingS, followsS } };
    });

    const strongest = clearestOf(direct.tones);
    const shown = this.#options.targets === 'moving' ? views.change : views.direct;
    const found = sought(measurements, this.#options, rangeResolutionM(waveform) / 2);
    return {
      measurements: found,
      mirrored:
        !!strongest && strongest.snr > CLEAR_SNR && strongest.hz < -binHz && !direct.tones.some(({ hz }) => hz > 0),
      profile: (): RangeProfile => profileOf(shown, found, sweep, this.#offsetM),
    };
  }
}

const UNPAIRED = { score: 0, coherent: false, unsigned: false } as const;

/** With no second ramp to agree with, a point shows by standing alone and by fitting down to the noise. */
function isPoint(tone: Tone, all: readonly Tone[]): boolean {
  const { leftover, snr, hz, reachHz } = tone;
  const isAlone = all.every((other) => other === tone || Math.abs(other.hz - hz) > POINT_CLEARANCE * reachHz);
  return isAlone && snr > CLEAR_SNR && leftover < POINT_LEFTOVER + POINT_NOISES / snr;
}

function mirrored(view: View): Ramps<View> {
  return { up: view, down: { ...view, tones: [], powerAt: (hz: number): number => view.powerAt(-hz) } };
}

function mirroredChange(view: ChangeView): Ramps<ChangeView> {
  return { up: view, down: { ...mirrored(view).down, noiseAt: (hz: number): number => view.noiseAt(-hz) } };
}
