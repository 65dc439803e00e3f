import { remember } from '../../../dsp/statistics.js';
import type { TimeMark } from '../../timeline.js';
import { Timeline } from '../../timeline.js';
import type { Timing } from './time-column.js';
import { coarseningAt, forwardStep, precisionOf } from './time-column.js';

/** The rate is measured afresh after this long, and after this many times the rounding of the stamps. */
const [STEERING_S, STEERING_RESOLUTIONS] = [2, 100];
/** How the stamps are rounded is checked once in so many rows. It is prime, so that they are not always the round ones. */
const PRECISION_EVERY = 61;

interface TimedRow {
  readonly timeS: number;
  readonly values: readonly number[];
}

/**
 * Turns the rows of a table into evenly spaced samples, and says when each was taken. Rounded stamps only steer its
 * clock, uneven ones are resampled by cubic interpolation, and a jump is a pause.
 */
export class RowClock {
  readonly timeline: Timeline;
  /** Whether the stamps have ever gone back, and whether there has been a pause of unknown length. */
  wentBack = false;
  hasUntimedPause = false;
  /** Whether a marker or a line has begun a burst. */
  hasPaused = false;
  readonly #timing?: Timing;
  readonly #periodS: number;
  readonly #burstPeriodS?: number;
  #samples = 0;
  #pause?: TimeMark['pause'];
  #burstS = 0;
  #digits = 0;
  #coarseningS = 0;
  /** The last stamp as it was written, and as a time of the stream, with the rows since. */
  #last?: { stampS: number; timeS: number; rows: number };
  #steered = { sample: 0, timeS: 0 };
  /** The latest rows of uneven samples. */
  #recent: TimedRow[] = [];

  /** `burstPeriodS` is from one burst to the next, where no stamps say so. */
  constructor(periodS: number, timing?: Timing, burstPeriodS?: number) {
    this.timeline = new Timeline(periodS);
    this.#periodS = periodS;
    this.#timing = timing;
    this.#burstPeriodS = burstPeriodS;
  }

  /** Whether the stamps have too few significant digits left to tell one row from the next. */
  get hasRunOutOfDigits(): boolean {
    return this.#coarseningS > Math.max(1.5 * this.#periodS, 1.5 * (this.#timing?.resolutionS ?? 0));
  }

  /** The next row begins a burst. */
  pause(): void {
    this.hasPaused = true;
    if (this.#samples > 0) this.#pause = 'untimed';
  }

  /** Gives the samples that this row completes. A stamp that is not a number is taken to be on time. */
  add(values: readonly number[], stamp = Number.NaN): (readonly number[])[] {
    const dueS = this.timeline.at(this.#samples).timeS;
    const timeS = this.#timeOf(stamp, dueS);
    if (this.#pause) this.#resume(timeS, dueS);
    if (this.#timing?.isUneven)
      return this.#resampled({ timeS: timeS ?? (this.#recent.at(-1)?.timeS ?? 0) + this.#periodS, values });
    if (timeS !== undefined) this.#steer(timeS, dueS);
    this.#samples++;
    return [values];
  }

  #timeOf(stamp: number, dueS: number): number | undefined {
    const [timing, last] = [this.#timing, this.#last];
    if (last) last.rows++;
    if (!timing || !Number.isFinite(stamp)) return undefined;
    const stampS = stamp * timing.unitS;
    const stepS = last ? forwardStep(stampS - last.stampS, timing.wrapS) : 0;
    const isBack = stepS < -timing.resolutionS;
    this.wentBack ||= isBack && !this.#pause;
    if (isBack) this.#pause = 'untimed';
    else if (last && (this.#pause || this.#isLate(stepS - last.rows * this.#periodS, stamp, timing)))
      this.#pause = 'timed';
    const timeS = last && !isBack ? last.timeS + stepS : dueS;
    this.#last = { stampS, timeS, rows: 0 };
    return timeS;
  }

  #isLate(lateS: number, stamp: number, { pauseS }: Timing): boolean {
    if (this.#samples % PRECISION_EVERY === 0 || lateS > pauseS) this.#learnRounding(stamp);
    return lateS > pauseS + this.#coarseningS;
  }

  #learnRounding(stamp: number): void {
    if (!this.#timing?.precision) return;
    this.#digits = Math.max(this.#digits, this.#timing.precision.digits, precisionOf(stamp).digits);
    this.#coarseningS = this.#timing.unitS * coarseningAt(stamp, { ...this.#timing.precision, digits: this.#digits });
  }

  #resume(stampedS: number | undefined, dueS: number): void {
    const statedS = this.#pause === 'untimed' && this.#burstPeriodS ? this.#burstS + this.#burstPeriodS : undefined;
    const timeS = Math.max(dueS, statedS ?? stampedS ?? dueS);
    const pause = statedS === undefined ? this.#pause : 'timed';
    this.hasUntimedPause ||= pause === 'untimed';
    this.timeline.mark({ sample: this.#samples, timeS, periodS: this.#periodS, pause });
    if (this.#last && stampedS !== undefined) this.#last.timeS = timeS;
    this.#burstS = timeS;
    this.#steered = { sample: this.#samples, timeS };
    this.#recent = [];
    this.#pause = undefined;
  }

  /** A sketch's loop may speed up or slow down. Half of the error is taken out over the next stretch, so that time never jumps. */
  #steer(timeS: number, dueS: number): void {
    const [samples, spanS] = [this.#samples - this.#steered.sample, timeS - this.#steered.timeS];
    const resolutionS = Math.max(this.#timing?.resolutionS ?? 0, this.#coarseningS);
    if (spanS < Math.max(STEERING_S, STEERING_RESOLUTIONS * resolutionS)) return;
    this.#steered = { sample: this.#samples, timeS };
    const isOff = Math.abs(timeS - dueS) > resolutionS + this.#periodS;
    if (!isOff && this.timeline.last.periodS === this.#periodS) return;
    const periodS = Math.max(spanS / 2, spanS + (timeS - dueS) / 2) / samples;
    this.timeline.mark({ sample: this.#samples, timeS: dueS, periodS });
  }

  /** The samples that are due before the last row but one, each from the four rows around it. */
  #resampled(row: TimedRow): number[][] {
    const recent = this.#recent;
    if (row.timeS > (recent.at(-1)?.timeS ?? -Infinity)) remember(recent, row, 4);
    const samples: number[][] = [];
    while (recent.length === 4) {
      const { timeS } = this.timeline.at(this.#samples);
      if (timeS > recent[2].timeS) break;
      const weights = recent.map((own) =>
        recent.reduce(
          (product, other) => (other === own ? product : (product * (timeS - other.timeS)) / (own.timeS - other.timeS)),
          1,
        ),
      );
      samples.push(row.values.map((_, k) => recent.reduce((sum, { values }, n) => sum + weights[n] * values[k], 0)));
      this.#samples++;
    }
    return samples;
  }
}
