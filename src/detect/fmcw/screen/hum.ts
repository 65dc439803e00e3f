import { type Complex, transformAt } from '../../../dsp/phasor.js';
import { Window } from '../../../dsp/window.js';
import { both, RAMPS, type Ramps, rampOf } from '../../../model/ramps.js';
import type { Signal } from '../../../model/signal.js';
import { silence } from '../../../model/signal.js';
import type { FmcwSweep } from '../../../model/sweep.js';
import type { Tone } from '../tone.js';

/** Pick-up has odd harmonics, and a rectifier's ripple the second. */
export const HUM_FAMILIES_HZ: readonly number[][] = [50, 60].map((mainsHz) =>
  [1, 2, 3, 5, 7, 9, 11, 13].map((multiple) => multiple * mainsHz),
);

/** Short enough for a grid that is a few tenths of a hertz off. */
const MEMORY_S = 0.25;
/** Nearer than this to a multiple of the sweep rate, hum repeats as a still echo does. */
const LEAST_DRIFT_HZ = 1;
/** A mover can mimic one line, but hardly the fundamental too. */
const MOST_OVER_FUNDAMENTAL = 2;
const REACH_BINS = 1.5;
const MARGIN = 2;

interface Line {
  readonly hz: number;
  /** Its running mean on each ramp, turned back to time zero. */
  readonly means: Ramps<{ re: number; im: number }>;
  amplitude: number;
}

/**
 * Measures mains hum in one real channel. A short ramp cannot tell the harmonics apart, and their mix passes for an
 * echo. Across sweeps they stand out, since each keeps time with the mains and not with the sweep.
 */
export class HumMeter {
  readonly #window: Window;
  readonly #families: Line[][] = HUM_FAMILIES_HZ.map((family) =>
    family.map((hz) => ({ hz, means: both(() => ({ re: 0, im: 0 })), amplitude: 0 })),
  );
  readonly #lines = this.#families.flat();
  readonly #changes: Ramps<Signal>;
  #previous?: FmcwSweep;
  #looks = 0;

  constructor(length: number) {
    this.#window = Window.hann(length);
    this.#changes = both(() => silence(length, false));
  }

  /** For a sweep in which no tone could be hum. */
  skip(sweep: FmcwSweep): void {
    this.#previous = sweep;
  }

  learn(sweep: FmcwSweep): void {
    const previous = this.#previous;
    this.#previous = sweep;
    if (!previous) return;
    const { rampS, sampleRateHz } = sweep.waveform;
    const { weights, length, sum } = this.#window;
    const apartS = sweep.timeS - previous.timeS;
    const weight = Math.min(1, Math.max(1 / ++this.#looks, apartS / MEMORY_S));
    const changes = this.#changes;
    for (const ramp of RAMPS) {
      const [change, now, before] = [changes[ramp].i, rampOf(sweep, ramp).i, rampOf(previous, ramp).i];
      for (let n = 0; n < length; n++) change[n] = now[n] - before[n];
    }

    for (const line of this.#lines) {
      // Taking one sweep from the next scales a steady tone by this, and delays it by half their distance.
      const gain = 2 * Math.sin(Math.PI * line.hz * apartS);
      if (Math.abs(gain) < 2 * Math.PI * LEAST_DRIFT_HZ * apartS) continue;
      for (const ramp of RAMPS) {
        const middleS = sweep.timeS + (sweep.kind === 'sawtooth' ? 0 : ramp === 'up' ? -rampS : rampS) / 2 - apartS / 2;
        const value = transformAt(
          changes[sweep.kind === 'sawtooth' ? 'up' : ramp],
          (line.hz * length) / sampleRateHz,
          weights,
        );
        const look = turned(value, -2 * Math.PI * line.hz * middleS, 2 / (sum * gain));
        const mean = line.means[ramp];
        mean.re += weight * (look.re - mean.re);
        mean.im += weight * (look.im - mean.im);
      }
      const { up, down } = line.means;
      line.amplitude = Math.sqrt(Math.max(0, up.re * down.re + up.im * down.im));
    }
  }

  /** Whether the hum near a tone is strong enough to have made it. */
  explains(tone: Tone, binHz: number): boolean {
    for (const lines of this.#families) {
      const most = MOST_OVER_FUNDAMENTAL * Math.max(lines[0].amplitude, lines[1].amplitude);
      let near = 0;
      for (const { hz, amplitude } of lines)
        if (Math.abs(hz - tone.hz) < REACH_BINS * binHz) near += Math.min(amplitude, most);
      if (tone.power < (MARGIN * near) ** 2) return true;
    }
    return false;
  }
}

function turned({ re, im }: Complex, rad: number, scale: number): Complex {
  const [cos, sin] = [scale * Math.cos(rad), scale * Math.sin(rad)];
  return { re: re * cos - im * sin, im: re * sin + im * cos };
}
