import { wrapAngle } from '../../../dsp/statistics.js';
import { endPhaseVariance, phaseAt, type Tone } from '../tone.js';
import { HUM_FAMILIES_HZ } from './hum.js';

/** Of the grid's frequency and the sample clock together. */
const MAINS_TOLERANCE = 0.003;
const HUM_HZ = HUM_FAMILIES_HZ.flat();
const IN_STEP_CYCLES = 0.02;
const SAME_HZ_BINS = 0.05;
const SAME_LINE_BINS = 0.5;
const PHASE_SLACK_RAD = 0.25;
const MEMORY_LOOKS = 16;
const FORGET_AFTER_LOOKS = 50;
const LEAST_UNBROKEN_SHARE = 0.65;
/** Above this, the phase at the apex is the same in every sweep, as a still echo's is. */
const LOCKED_RESULTANT = 0.8;

/** A frequency that has been seen on both ramps. Its figures are running means. */
interface Line {
  hz: number;
  power: number;
  looks: number;
  lastLook: number;
  unbroken: number;
  cos: number;
  sin: number;
}

/**
 * Recognises steady interference in one real channel. An echo turns back at the apex; interference runs on through it
 * unbroken. A still echo whose phase there is near 0 or π does both, so a line must also be at a multiple of the mains
 * frequency, or drift against the sweep.
 */
export class SpurWatch {
  #lines: Line[] = [];
  #look = 0;

  /** Takes the tones of one sweep, and returns the lines that are interference. */
  learn(up: readonly Tone[], down: readonly Tone[], rampS: number): Pick<Tone, 'hz' | 'power'>[] {
    const isNear = (a: { hz: number }, b: { hz: number }): boolean => Math.abs(a.hz - b.hz) * rampS < SAME_LINE_BINS;
    this.#look++;
    for (const rising of up) {
      const falling = down.find((tone) => isNear(tone, rising));
      if (!falling) continue;
      let line = this.#lines.find((known) => isNear(known, rising));
      if (!line) {
        line = { hz: rising.hz, power: 0, looks: 0, lastLook: 0, unbroken: 0, cos: 0, sin: 0 };
        this.#lines.push(line);
      }
      this.#follow(line, rising, falling, rampS);
    }
    this.#lines = this.#lines.filter(
      ({ looks, lastLook }) => this.#look - lastLook < Math.min(3 * looks, FORGET_AFTER_LOOKS),
    );
    return this.#lines.filter((line) => isSpur(line, rampS));
  }

  #follow(line: Line, up: Tone, down: Tone, rampS: number): void {
    const apexRad = phaseAt(up, rampS / 2);
    const breakRad = wrapAngle(apexRad - phaseAt(down, -rampS / 2));
    const sdRad = Math.sqrt(endPhaseVariance(up, rampS) + endPhaseVariance(down, rampS));
    const sameHz = Math.abs(up.hz - down.hz) < 3 * Math.hypot(up.sdHz, down.sdHz) + SAME_HZ_BINS / rampS;
    const unbroken = sameHz && Math.abs(breakRad) < PHASE_SLACK_RAD + Math.min(2.5 * sdRad, 1);

    const weight = 1 / Math.min(++line.looks, MEMORY_LOOKS);
    line.lastLook = this.#look;
    line.hz += weight * ((up.hz + down.hz) / 2 - line.hz);
    line.power += weight * ((up.power + down.power) / 2 - line.power);
    line.unbroken += weight * (Number(unbroken) - line.unbroken);
    line.cos += weight * (Math.cos(apexRad) - line.cos);
    line.sin += weight * (Math.sin(apexRad) - line.sin);
  }
}

function isSpur({ hz, unbroken, cos, sin, looks }: Line, rampS: number): boolean {
  if (unbroken < LEAST_UNBROKEN_SHARE) return false;
  if (looks >= 3 && Math.hypot(cos, sin) < LOCKED_RESULTANT) return true;
  return HUM_HZ.some((humHz) => {
    const cycles = 2 * rampS * humHz;
    // Hum that is not in step with the sweep soon shows its drift, so a line that does not is an echo.
    const mayHoldStill =
      looks < MEMORY_LOOKS || Math.abs(cycles - Math.round(cycles)) < IN_STEP_CYCLES + MAINS_TOLERANCE * cycles;
    return mayHoldStill && Math.abs(hz - humHz) < MAINS_TOLERANCE * humHz + SAME_HZ_BINS / rampS;
  });
}
