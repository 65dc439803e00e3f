import { bestMatches } from '../dsp/assignment.js';
import type { Expectation, Measurement } from '../model/detection.js';
import type { TargetKind } from '../model/options.js';
import type { Track } from '../model/track.js';
import type { Triangle } from '../model/waveform.js';
import { rangeResolutionM } from '../physics/fmcw.js';
import { Target } from './target.js';

/** Turns measurements into tracks. Call `predict` and then `update` for each sweep. */
export class Tracker {
  readonly #kind: TargetKind;
  #targets: Target[] = [];
  #lastId = 0;

  constructor(kind: TargetKind = 'all') {
    this.#kind = kind;
  }

  predict(timeS: number, triangle: Triangle): Expectation[] {
    for (const target of this.#targets) target.predict(timeS, triangle);
    return this.#targets.filter((target) => target.confirmed && !target.contradictory).map((t) => t.expectation);
  }

  update(measurements: readonly Measurement[], timeS: number, triangle: Triangle): Track[] {
    let free = measurements;
    for (const confirmed of [true, false]) {
      free = assign(
        this.#targets.filter((target) => target.confirmed === confirmed),
        free,
      );
    }
    this.#targets = this.#targets.filter((target) => !target.ended);
    for (const target of this.#targets) target.confirmed ||= target.established;
    this.#merge(triangle);
    this.#targets.push(...free.map((measurement) => new Target(measurement, timeS, triangle)));

    return this.#targets
      .filter((target) => this.#isWanted(target))
      .map((target) => {
        target.id ??= ++this.#lastId;
        return target.report(target.id);
      })
      .sort((a, b) => a.id - b.id);
  }

  #merge(triangle: Triangle): void {
    const standing = (target: Target): number => target.levelDb - (target.lost ? 20 : 0) + 20 * Math.log10(target.hitShare + 0.01);
    const ranked = this.#targets.filter((target) => target.confirmed).sort((a, b) => standing(b) - standing(a));
    const gone = new Set<Target>();
    for (const [rank, main] of ranked.entries()) {
      for (const part of ranked.slice(rank + 1)) {
        if (gone.has(main) || gone.has(part) || !isOneObject(main, part, triangle)) continue;
        gone.add(part);
        if (part.id !== undefined) main.id = Math.min(part.id, main.id ?? Infinity);
      }
    }
    this.#targets = this.#targets.filter((target) => !gone.has(target));
  }

  #isWanted(target: Target): boolean {
    if (!target.confirmed) return false;
    if (target.moving) return this.#kind !== 'still';
    return this.#kind !== 'moving';
  }
}

function assign(targets: readonly Target[], measurements: readonly Measurement[]): Measurement[] {
  const matches = new Map(bestMatches(targets.map((target) => measurements.map((one) => target.affinity(one)))));
  targets.forEach((target, row) => {
    const column = matches.get(row);
    if (column === undefined) target.miss();
    else target.hit(measurements[column]);
  });
  const taken = new Set(matches.values());
  return measurements.filter((_, column) => !taken.has(column));
}

function isOneObject(main: Target, part: Target, triangle: Triangle): boolean {
  const [a, b] = [main.motion.estimate, part.motion.estimate];
  const speedMps = Math.abs(a.velocityMps);
  const cellM = rangeResolutionM(triangle);
  const points = main.pointLike && part.pointLike;
  if (main.changing !== part.changing && !points && !(part.lost && Math.abs(a.rangeM - b.rangeM) < cellM)) return false;
  const reachM = points ? 0.5 * cellM : 2.5 * cellM + 3 * main.motion.scatterM + 0.8 * speedMps;
  const slackMps = 0.25 * speedMps + 3 * Math.hypot(a.velocitySdMps, b.velocitySdMps);
  return Math.abs(a.rangeM - b.rangeM) < reachM && Math.abs(a.velocityMps - b.velocityMps) < slackMps;
}
