import { bestMatches } from '../../dsp/assignment.js';
import { median } from '../../dsp/statistics.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import { type Instant, InstantQueue, instantsOf, type Rows, type ScoredRow } from './rows.js';

/** The usual step of a log is judged from so many of its instants. */
const JUDGED_INSTANTS = 200;
/** Steps that are longer than this many of the usual one have something missing between them. */
const NEIGHBOUR_STEPS = 1.5;
/** A log that has rows more seldom than this has missed what lies between them. */
const LONGEST_STEP_S = 1;

export interface ScoreOptions {
  /** A row that is farther than this from every target is false. Default 1. For a log with no ranges, it is in m/s. */
  readonly gateM?: number;
  /** Sees each instant of the log, with the target that each row was matched to. */
  onInstant?(timeS: number, matches: readonly (readonly [row: ScoredRow, target?: ScoredRow])[]): void;
  /** Sees each instant of the truth. */
  onTruth?(timeS: number, targets: readonly ScoredRow[]): void;
}

export interface Score {
  /** The mean over time of GOSPA, with p = 2, α = 2 and the gate as its cut-off. */
  readonly gospaM: number;
  /** Of the truth's rows. */
  readonly missedShare: number;
  /** Of the log's rows. */
  readonly falseShare: number;
  readonly idSwitches: number;
  /** Of the rows that were matched. Each is absent if there were none with that figure. */
  readonly rangeRmsM?: number;
  readonly velocityRmsMps?: number;
}

/** What one instant of the log made of the truth at its own time. */
interface Verdict {
  readonly timeS: number;
  readonly squaredErrors: ReadonlyMap<ScoredRow['id'], number>;
  readonly falseRows: number;
}

/** The pairs of a row and a target that are within the gate, with the least sum of squared distances. */
export function pairUp<R, T>(
  rows: readonly R[],
  targets: readonly T[],
  distanceOf: (row: R, target: T) => number,
  gate: number,
): Map<R, T> {
  const gains = rows.map((row) => targets.map((target) => gate ** 2 - distanceOf(row, target) ** 2 || 0));
  return new Map(bestMatches(gains).map(([row, target]) => [rows[row], targets[target]]));
}

/**
 * Judges a log against the truth, by the generalised optimal sub-pattern assignment metric of Rahmathullah, García-Fernández
 * and Svensson: GOSPA² = Σ d² + (gate² / 2) (missed + false). Each is a CSV file, or rows in order of time.
 */
export async function score(log: Rows, truth: Rows, options: ScoreOptions = {}): Promise<Score> {
  const { gateM = 1 } = options;
  if (!(gateM > 0 && gateM < Infinity)) throw usageError(`the gate must be above zero, such as 1m, and not ${gateM}`);
  const queues = [
    new InstantQueue(instantsOf(log, 'the log')),
    new InstantQueue(instantsOf(truth, 'the truth')),
  ] as const;
  try {
    for (const queue of queues) {
      await queue.fill(JUDGED_INSTANTS);
      queue.stepS = median(queue.waiting.slice(1).map(({ timeS }, k) => timeS - queue.waiting[k].timeS)) || 0;
    }
    return await new Scorer(...queues, gateM, options).run();
  } finally {
    await Promise.all(queues.map((queue) => queue.close()));
  }
}

/** Goes through both in order of time. The truth is interpolated to each instant of the log, and each of its own takes the nearest verdict. */
class Scorer {
  readonly #log: InstantQueue;
  readonly #truth: InstantQueue;
  readonly #gateM: number;
  readonly #options: ScoreOptions;
  readonly #sums = { gospa: 0, instants: 0, truthRows: 0, missed: 0, logRows: 0, falseRows: 0, switches: 0 };
  readonly #errors = { rangeM: { sum: 0, rows: 0 }, velocityMps: { sum: 0, rows: 0 } };
  readonly #lastIds = new Map<ScoredRow['id'], ScoredRow['id']>();

  constructor(log: InstantQueue, truth: InstantQueue, gateM: number, options: ScoreOptions) {
    this.#log = log;
    this.#truth = truth;
    this.#gateM = gateM;
    this.#options = options;
  }

  async run(): Promise<Score> {
    let before: Instant | undefined;
    let last: Verdict | undefined;
    for (;;) {
      await this.#log.fill(1);
      const instant = this.#log.waiting.shift();
      // These wait for the verdict on this instant, unless the one before is nearer or this is out of their reach.
      const waiting: Instant[] = [];
      for (
        await this.#truth.fill(1);
        this.#truth.waiting[0]?.timeS <= (instant?.timeS ?? Infinity);
        await this.#truth.fill(1)
      ) {
        before = this.#truth.waiting.shift() as Instant;
        const aheadS = (instant?.timeS ?? Infinity) - before.timeS;
        if (aheadS <= this.#reachS && aheadS < before.timeS - (last?.timeS ?? -Infinity)) waiting.push(before);
        else this.#count(before, last);
      }
      if (!instant) return this.#result();
      last = this.#judge(instant, before, this.#truth.waiting[0]);
      for (const truth of waiting) this.#count(truth, last);
    }
  }

  get #reachS(): number {
    return (
      (NEIGHBOUR_STEPS / 2) *
      Math.max(Math.min(this.#log.stepS, LONGEST_STEP_S) - this.#truth.stepS / 2, this.#truth.stepS, 1e-6)
    );
  }

  #judge({ timeS, rows }: Instant, before?: Instant, after?: Instant): Verdict {
    const targets = this.#truthAt(timeS, before, after);
    const pairs = pairUp(rows, targets, distanceOf, this.#gateM);
    for (const [row, target] of pairs) {
      for (const key of ['rangeM', 'velocityMps'] as const) {
        const error = (row[key] ?? Number.NaN) - (target[key] ?? Number.NaN);
        if (!Number.isNaN(error))
          this.#errors[key] = { sum: this.#errors[key].sum + error ** 2, rows: this.#errors[key].rows + 1 };
      }
      if (row.id !== (this.#lastIds.get(target.id) ?? row.id)) this.#sums.switches++;
      this.#lastIds.set(target.id, row.id);
    }
    const falseRows = rows.length - pairs.size;
    this.#sums.logRows += rows.length;
    this.#sums.falseRows += falseRows;
    // No instant of the truth will count these.
    if (targets.length === 0 && falseRows > 0) this.#addGospa(0, falseRows);
    this.#options.onInstant?.(
      timeS,
      rows.map((row) => [row, pairs.get(row)]),
    );
    return {
      timeS,
      falseRows,
      squaredErrors: new Map([...pairs].map(([row, target]) => [target.id, distanceOf(row, target) ** 2])),
    };
  }

  #truthAt(timeS: number, before?: Instant, after?: Instant): readonly ScoredRow[] {
    const reachS = NEIGHBOUR_STEPS * this.#truth.stepS + 1e-6;
    const [nearest] = [before, after]
      .flatMap((one) => (one && Math.abs(one.timeS - timeS) <= reachS / 2 ? one : []))
      .sort((a, b) => Math.abs(a.timeS - timeS) - Math.abs(b.timeS - timeS));
    const isBetween = before && after && after.timeS - before.timeS <= reachS;
    return (nearest?.rows ?? []).map((target) => {
      const [from, to] = [before, after].map((one) => one?.rows.find(({ id }) => id === target.id));
      const carriedM = (target.rangeM ?? Number.NaN) + (target.velocityMps ?? 0) * (timeS - target.timeS);
      if (!isBetween || !from || !to || from.velocityMps === undefined || to.velocityMps === undefined)
        return { ...target, rangeM: target.rangeM && carriedM };
      // The range is carried by the velocity, since between two instants a target may have jumped.
      const share = (timeS - from.timeS) / (to.timeS - from.timeS);
      return {
        ...target,
        rangeM: target.rangeM && carriedM,
        velocityMps: from.velocityMps + share * (to.velocityMps - from.velocityMps),
      };
    });
  }

  #count({ timeS, rows }: Instant, near?: Verdict): void {
    const verdict = near && Math.abs(near.timeS - timeS) <= this.#reachS ? near : undefined;
    const found = rows.flatMap(({ id }) => verdict?.squaredErrors.get(id) ?? []);
    this.#sums.truthRows += rows.length;
    this.#sums.missed += rows.length - found.length;
    this.#addGospa(
      found.reduce((sum, squared) => sum + squared, 0),
      rows.length - found.length + (verdict?.falseRows ?? 0),
    );
    this.#options.onTruth?.(timeS, rows);
  }

  #addGospa(squaredErrors: number, unmatched: number): void {
    this.#sums.gospa += Math.sqrt(squaredErrors + (this.#gateM ** 2 / 2) * unmatched);
    this.#sums.instants++;
  }

  #result(): Score {
    const { gospa, instants, truthRows, missed, logRows, falseRows, switches } = this.#sums;
    const [rangeRmsM, velocityRmsMps] = Object.values(this.#errors).map(({ sum, rows }) =>
      rows > 0 ? Math.sqrt(sum / rows) : undefined,
    );
    return {
      gospaM: gospa / instants || 0,
      missedShare: missed / truthRows || 0,
      falseShare: falseRows / logRows || 0,
      idSwitches: switches,
      rangeRmsM,
      velocityRmsMps,
    };
  }
}

function distanceOf(row: ScoredRow, target: ScoredRow): number {
  if (target.id === undefined)
    throw new BeatnoteError('format', 'the truth has no target column; give the log first, and then the truth');
  const key = row.rangeM === undefined || target.rangeM === undefined ? 'velocityMps' : 'rangeM';
  return Math.abs((row[key] ?? Number.NaN) - (target[key] ?? Number.NaN));
}
