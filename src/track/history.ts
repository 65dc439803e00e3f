import { fitLine, mean } from '../dsp/statistics.js';
import type { Measurement } from '../model/detection.js';
import { toDb } from '../model/units.js';

const RECENT_LOOKS = 20;
const ACCELERATION_LOOKS = 4;
const KEPT_S = 1.5;
/** Bounds the cost at high sweep rates, where the span is then shorter. */
const MOST_LOOKS = 200;

export interface Look extends Measurement {
  readonly timeS: number;
  /** Whether it fell as near to the prediction as a steady point's would. */
  readonly tight: boolean;
}

/** How far the Doppler says that a target has gone by each look, since the first. */
export function travelsM(looks: readonly Look[]): number[] {
  let travelM = 0;
  return looks.map(({ timeS, velocityMps }, n) => {
    if (n > 0) travelM += ((velocityMps + looks[n - 1].velocityMps) / 2) * (timeS - looks[n - 1].timeS);
    return travelM;
  });
}

/** The latest measurements of one target. */
export class History {
  readonly looks: Look[];

  constructor(first: Look) {
    this.looks = [first];
  }

  get last(): Look {
    return this.looks[this.looks.length - 1];
  }

  get levelDb(): number {
    return this.recentMean(({ power }) => toDb(power));
  }

  get changing(): boolean {
    return this.recentMean(({ changing }) => changing) >= 0.5;
  }

  add(look: Look): void {
    const { looks } = this;
    looks.push(look);
    while (looks.length > MOST_LOOKS || (looks.length > RECENT_LOOKS && look.timeS - looks[0].timeS > KEPT_S))
      looks.shift();
  }

  /** From the last few Doppler speeds and a new one, where they are all clean. Otherwise it is taken as none. */
  accelerationMps2(next: Measurement, timeS: number): number {
    const looks = [...this.looks.slice(1 - ACCELERATION_LOOKS), { ...next, timeS }];
    if (
      looks.length < ACCELERATION_LOOKS ||
      looks.some((look) => look.patch || look.doubtful || look.rangeOnly || look.reported)
    )
      return 0;
    return fitLine(
      looks.map((look) => look.timeS),
      looks.map((look) => look.velocityMps),
    ).slope;
  }

  /** Of all the looks kept. */
  share(test: (look: Look) => boolean): number {
    return this.looks.filter(test).length / this.looks.length;
  }

  /** Over the last few looks. Of a test, it is the share that pass. */
  recentMean(figure: (look: Look) => number | boolean): number {
    return mean(this.looks.slice(-RECENT_LOOKS).map((look) => Number(figure(look))));
  }
}
