import type { SceneTarget } from './scene.js';
import type { Echo, World } from './world.js';

/** Over this long, a cubic follows the spokes of a wheel at 50 m/s to a micrometre. */
const LONGEST_STEP_S = 1e-3;
const LEAST_STEPS_A_SWING = 32;
/** An echo that misses its course by more than this has jumped, as when its scene repeats. */
const JUMP_M = 1e-3;

/** The echoes at any instant. They change slowly, so the world is asked only now and then, and the rest is interpolated. */
export class EchoInterpolator {
  readonly #world: World;
  readonly #stepS: number;
  #step = Number.NaN;
  #carrierHz = Number.NaN;
  #before: readonly Echo[] = [];
  #after: readonly Echo[] = [];
  /** Absent in a step in which a target comes, goes or jumps. */
  #between?: { -readonly [Key in keyof Echo]: number }[];

  constructor(world: World, targets: readonly SceneTarget[]) {
    this.#world = world;
    const swinging = targets.filter(({ swingM }) => swingM !== 0);
    this.#stepS = Math.min(LONGEST_STEP_S, ...swinging.map(({ periodS }) => periodS / LEAST_STEPS_A_SWING));
  }

  /** They hold until the next call. */
  echoesAt(timeS: number, carrierHz: number): readonly Echo[] {
    const stepS = this.#stepS;
    const step = Math.floor(timeS / stepS);
    if (step !== this.#step || carrierHz !== this.#carrierHz) this.#moveTo(step, carrierHz);
    const echoes = this.#between;
    if (!echoes) return this.#world.echoesAt(timeS, carrierHz);
    const share = timeS / stepS - step;
    for (let k = 0; k < echoes.length; k++) {
      const before = this.#before[k];
      const after = this.#after[k];
      // A cubic Hermite spline, which has the right range and velocity at both ends.
      const movedM = after.rangeM - before.rangeM;
      const curveM = (1 - share) * (before.velocityMps * stepS - movedM) - share * (after.velocityMps * stepS - movedM);
      echoes[k].rangeM = before.rangeM + share * (movedM + (1 - share) * curveM);
      echoes[k].velocityMps = before.velocityMps + share * (after.velocityMps - before.velocityMps);
      echoes[k].volts = before.volts + share * (after.volts - before.volts);
    }
    return echoes;
  }

  #moveTo(step: number, carrierHz: number): void {
    const stepS = this.#stepS;
    const isNext = step === this.#step + 1 && carrierHz === this.#carrierHz;
    const before = isNext ? this.#after : this.#world.echoesAt(step * stepS, carrierHz);
    const after = this.#world.echoesAt((step + 1) * stepS, carrierHz);
    const goesOn = ({ rangeM, velocityMps }: Echo, k: number): boolean =>
      Math.abs(after[k].rangeM - rangeM - (stepS * (velocityMps + after[k].velocityMps)) / 2) < JUMP_M;
    this.#between =
      before.length === after.length && before.every(goesOn)
        ? before.map(({ volts, rangeM, velocityMps, phaseRad }) => ({ volts, rangeM, velocityMps, phaseRad }))
        : undefined;
    this.#step = step;
    this.#carrierHz = carrierHz;
    this.#before = before;
    this.#after = after;
  }
}
