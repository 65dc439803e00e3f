import { wrapAngle } from '../dsp/statistics.js';
import { endPhaseVariance, phaseAt, type Tone } from './tone.js';

const MAINS_HZ = [50, 60];
const HIGHEST_MAINS_HARMONIC = 13;
/** Of the grid's frequency and the sample clock together. */
const MAINS_TOLERANCE = 0.005;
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
  looks: number;
  lastLook: number;
  unbroken: number;
  cos: number;
  sin: number;
}

/**
 * Recognises hum and other interference in one real channel. An echo turns back at the apex; interference runs on through it unbroken.
 * A still echo whose phase there is near 0 or π does both, so a line must also be at a multiple of the mains
 * frequency, or drift against the sweep.
 */
export class SpurWatch {
  #lines: Line[] = [];
  #look = 0;

  /** Takes the tones of one sweep, and returns the frequencies that are interference. */
  learn(up: readonly Tone[], down: readonly Tone[], rampS: number): number[] {
    const isNear = (a: { hz: number }, b: { hz: number }): boolean => Math.abs(a.hz - b.hz) * rampS < SAME_LINE_BINS;
    this.#look++;
    for (const rising of up) {
      const falling = down.find((tone) => isNear(tone, rising));
      if (!falling) continue;
      let line = this.#lines.find((known) => isNear(known, rising));
      if (!line) {
        line = { hz: rising.hz, looks: 0, lastLook: 0, unbroken: 0, cos: 0, sin: 0 };
        this.#lines.push(line);
      }
      this.#follow(line, rising, falling, rampS);
    }
    this.#lines = this.#lines.filter(({ lastLook }) => this.#look - lastLook < FORGET_AFTER_LOOKS);
    return this.#lines.filter((line) => isSpur(line, rampS)).map(({ hz }) => hz);
  }

  #follow(line: Line, up: Tone, down: Tone, rampS: number): void {
    const apexRad = phaseAt(up, rampS / 2);
    const breakRad = wrapAngle(apexRad - phaseAt(down, -rampS / 2));
    const sdRad = Math.sqrt(endPhaseVariance(up, rampS) + endPhaseVariance(down, rampS));
    const sameHz = Math.abs(up.hz - down.hz) < 3 * Math.hypot(up.sdHz, down.sdHz) + 0.05 / rampS;
    const unbroken = sameHz && Math.abs(breakRad) < PHASE_SLACK_RAD + Math.min(2.5 * sdRad, 1);

    const weight = 1 / Math.min(++line.looks, MEMORY_LOOKS);
    line.lastLook = this.#look;
    line.hz += weight * ((up.hz + down.hz) / 2 - line.hz);
    line.unbroken += weight * (Number(unbroken) - line.unbroken);
    line.cos += weight * (Math.cos(apexRad) - line.cos);
    line.sin += weight * (Math.sin(apexRad) - line.sin);
  }
}

function isSpur({ hz, unbroken, cos, sin, looks }: Line, rampS: number): boolean {
  if (unbroken < LEAST_UNBROKEN_SHARE) return false;
  const isMains = MAINS_HZ.some((mainsHz) => {
    const harmonic = Math.round(Math.abs(hz) / mainsHz);
    const toleranceHz = MAINS_TOLERANCE * Math.abs(hz) + 0.05 / rampS;
    return harmonic <= HIGHEST_MAINS_HARMONIC && Math.abs(Math.abs(hz) - harmonic * mainsHz) < toleranceHz;
  });
  return isMains || (looks >= 3 && Math.hypot(cos, sin) < LOCKED_RESULTANT);
}
