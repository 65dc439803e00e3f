import type { Background, Calibration } from '../calibration/calibration.js';
import { Corrector } from '../calibration/corrector.js';
import { type CalibrationGuard, setupOf } from '../calibration/guard.js';
import { SweepMean } from '../calibration/sweep-mean.js';
import type { SearchOptions } from '../config/options.js';
import type { Solution, Solver } from '../detect/detector.js';
import { SawtoothSolver } from '../detect/fmcw/sawtooth-solver.js';
import { TriangleSolver } from '../detect/fmcw/triangle-solver.js';
import { PulseSolver } from '../detect/pulsed/pulse-solver.js';
import type { Expectation } from '../model/detection.js';
import { type Notify, note } from '../model/notice.js';
import type { FmcwSweep, PulseBurst } from '../model/sweep.js';
import { hasSameSettings, isFmcw, type Sweep } from '../model/sweep.js';

const BACKGROUND_S = 2;
const SOLVERS = { triangle: TriangleSolver, sawtooth: SawtoothSolver };

export type BackgroundState = 'none' | 'taking' | 'applied';

/** All that holds for one shape of sweep, one search and one calibration. Tracks outlive it. */
interface Stage {
  readonly first: Sweep;
  readonly search: SearchOptions;
  readonly calibration?: Calibration;
  readonly background?: Background;
  readonly corrector?: Corrector;
  readonly solver: Solver;
}

interface Prepared {
  readonly sweep: Sweep;
  solve(tracked: readonly Expectation[], turning?: boolean): Solution;
}

/** Keeps the solver and the corrections that suit each sweep, as settings change under it. */
export class Ranger {
  readonly #notify: Notify;
  readonly #guard?: CalibrationGuard;
  #stage?: Stage;
  #taking?: { mean?: SweepMean; fromS?: number };
  #background?: Background;

  constructor(notify: Notify, guard?: CalibrationGuard) {
    this.#notify = notify;
    this.#guard = guard;
  }

  get backgroundState(): BackgroundState {
    return this.#taking ? 'taking' : this.#background ? 'applied' : 'none';
  }

  /** One that is taken here stands in for the calibration's, until the sweep changes. */
  setBackground(action: 'take' | 'drop'): void {
    this.#taking = action === 'take' ? {} : undefined;
    this.#background = undefined;
  }

  /** The sweep as corrected, and the way to solve it. */
  prepare(raw: Sweep, search: SearchOptions): Prepared {
    const reshaped = !this.#stage || !hasSameSettings(this.#stage.first, raw);
    if (!isFmcw(raw)) return this.#preparePulses(raw as PulseBurst, search, reshaped);
    this.#learnBackground(raw, reshaped);
    const calibration = this.#guard?.calibrationFor(raw, reshaped);
    const background = this.#background;
    let stage = reshaped ? undefined : this.#stage;
    if (stage?.search !== search || stage.calibration !== calibration || stage.background !== background) {
      const applied = background ? { setup: setupOf(raw, {}), points: [], ...calibration, background } : calibration;
      const corrector = applied && new Corrector(applied, raw);
      const Kind = SOLVERS[raw.kind];
      const maxRangeM = raw.reachM ? Math.min(raw.reachM, search.maxRangeM ?? Infinity) : search.maxRangeM;
      const solver = new Kind(raw as never, { ...search, maxRangeM }, corrector?.offsetM ?? 0);
      stage = { first: raw, search, calibration, background, corrector, solver };
      this.#stage = stage;
    }
    const { corrector, solver } = stage;
    const sweep = corrector?.apply(raw) ?? raw;
    const { azimuthDeg, fixedSlope } = sweep;
    const solve = (tracked: readonly Expectation[], turning?: boolean): Solution => {
      const solution = solver.solve(sweep, tracked, turning);
      if (!corrector && azimuthDeg === undefined && !fixedSlope) return solution;
      const measurements = solution.measurements.map((one) => ({
        ...one,
        azimuthDeg,
        fixedSlope,
        rcsM2: corrector?.rcsM2Of(one.power, one.rangeM),
      }));
      return { ...solution, measurements };
    };
    return { sweep, solve };
  }

  #preparePulses(sweep: PulseBurst, search: SearchOptions, reshaped: boolean): Prepared {
    if (reshaped || this.#stage?.search !== search)
      this.#stage = { first: sweep, search, solver: new PulseSolver(sweep, search) };
    const { solver } = this.#stage;
    return { sweep, solve: (): Solution => solver.solve(sweep, []) };
  }

  #learnBackground(raw: FmcwSweep, reshaped: boolean): void {
    if (reshaped && (this.#background || this.#taking?.mean)) {
      this.setBackground('drop');
      this.#notify(note('background', 'the sweep changed, so the background was dropped; take it again'));
    }
    const taking = this.#taking;
    if (!taking) return;
    taking.fromS ??= raw.timeS;
    taking.mean ??= new SweepMean(raw);
    taking.mean.add(raw);
    if (raw.timeS - taking.fromS < BACKGROUND_S) return;
    this.#background = taking.mean.background;
    this.#taking = undefined;
    this.#notify(note('background', `subtracting a background of ${taking.mean.sweeps} sweeps`));
  }
}
