/** From one sample on, samples are evenly spaced in time. */
export interface TimeMark {
  readonly sample: number;
  readonly timeS: number;
  readonly periodS: number;
  /** Whether capture stopped just before it, for a time that is known or is only assumed. */
  readonly pause?: 'timed' | 'untimed';
}

/** When each sample of a stream was taken. A source marks it before it gives the samples that a mark is for. */
export class Timeline {
  #marks: TimeMark[];

  constructor(periodS: number) {
    this.#marks = [{ sample: 0, timeS: 0, periodS }];
  }

  get last(): TimeMark {
    return this.#marks[this.#marks.length - 1];
  }

  mark(mark: TimeMark): void {
    this.#marks.push(mark);
  }

  /** The time of a sample, which may have a fraction, and the time between samples there. */
  at(sample: number): { timeS: number; periodS: number } {
    const { sample: from, timeS, periodS } = this.#marks[this.#indexOf(sample)];
    return { timeS: timeS + (sample - from) * periodS, periodS };
  }

  /** After one sample, and up to another. */
  marksIn(after: number, until: number): TimeMark[] {
    return this.#marks.slice(this.#indexOf(after) + 1, this.#indexOf(until) + 1);
  }

  /** Those of them that follow a pause. */
  pausesIn(after: number, until: number): TimeMark[] {
    return this.marksIn(after, until).filter(({ pause }) => pause);
  }

  /** One that can forget by itself. */
  copy(): Timeline {
    const copy = new Timeline(0);
    copy.#marks = [...this.#marks];
    return copy;
  }

  forgetBefore(sample: number): void {
    this.#marks.splice(0, this.#indexOf(sample));
  }

  #indexOf(sample: number): number {
    let [low, high] = [0, this.#marks.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.#marks[middle].sample <= sample) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}
