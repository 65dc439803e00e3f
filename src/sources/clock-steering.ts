import { type Notify, warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import type { Clock } from './devices/links/clock.js';

/** The clocks are compared by the earliest arrival in each stretch of this length, since a link only ever delays a sweep. */
const STRETCH_S = 1;
/** Only a sweep after which the next had to be waited for this long was the newest. Others may have lain in a queue. */
const LEAST_WAIT_S = 0.001;
/** Dates are slewed by at most this share of the time that passes, and stepped when they are off by more than the second figure. */
const [MOST_SLEW, STEP_S] = [0.02, 2];
/** An error of less than this is the link's own delay. */
const DELAY_S = 0.05;
/** A ceramic resonator is within 0.5%. The rates differ if they do by more than this share, and by this much in all. */
const [RATE_SHARE, LEAST_APART_S] = [0.01, 0.5];
/** They must part in this many stretches running. A stall or an outage parts them once. */
const LEAST_STRETCHES = 3;

/** When a sweep came, and how far its time and its date then lay behind the computer's. */
interface Arrival {
  readonly nowS: number;
  readonly lagS: number;
  readonly dateLagS: number;
}

/** Steers the dates of a device's sweeps to the computer's clock, and leaves their `timeS` on the device's own. */
export class ClockSteering {
  readonly #name: string;
  readonly #notify: Notify;
  readonly #host: Pick<Clock, 'nowS' | 'unixS'>;
  /** What is added to the device's dates, and what should be. */
  #offsetS = 0;
  #wantedS = 0;
  #stretch?: { readonly fromS: number; dateLagS: number; lagS: number };
  #parted?: { readonly fromS: number; readonly fromLagS: number; lagS: number; atS: number; stretches: number };
  #lastS = 0;
  #hasWarned = false;

  constructor(name: string, notify: Notify, host: Pick<Clock, 'nowS' | 'unixS'>) {
    this.#name = name;
    this.#notify = notify;
    this.#host = host;
  }

  async *steered(captures: AsyncIterable<Capture>): AsyncGenerator<Capture> {
    let latest: Arrival | undefined;
    let askedS = 0;
    for await (const capture of captures) {
      const { timeS, unixTimeS } = capture;
      const nowS = this.#host.nowS();
      if (latest && nowS - askedS > LEAST_WAIT_S) this.#observe(latest);
      if (unixTimeS !== undefined) latest = { nowS, lagS: nowS - timeS, dateLagS: this.#host.unixS() - unixTimeS };
      yield this.#steer(capture);
      askedS = this.#host.nowS();
    }
  }

  #steer(capture: Capture): Capture {
    const { timeS, unixTimeS } = capture;
    if (unixTimeS === undefined) return capture;
    const [errorS, mostS] = [this.#wantedS - this.#offsetS, MOST_SLEW * (timeS - this.#lastS)];
    this.#offsetS += Math.abs(errorS) > STEP_S ? errorS : Math.max(-mostS, Math.min(mostS, errorS));
    this.#lastS = timeS;
    return this.#offsetS === 0 ? capture : Object.assign({}, capture, { unixTimeS: unixTimeS + this.#offsetS });
  }

  #observe({ nowS, lagS, dateLagS }: Arrival): void {
    this.#stretch ??= { fromS: nowS, dateLagS: Infinity, lagS: Infinity };
    const stretch = this.#stretch;
    stretch.dateLagS = Math.min(stretch.dateLagS, dateLagS);
    stretch.lagS = Math.min(stretch.lagS, lagS);
    if (nowS - stretch.fromS < STRETCH_S) return;
    this.#stretch = undefined;
    if (Math.abs(stretch.dateLagS - this.#wantedS) > DELAY_S) this.#wantedS = stretch.dateLagS;
    this.#compareRates(stretch.lagS, nowS);
  }

  #compareRates(lagS: number, nowS: number): void {
    const parted = this.#parted;
    const rate = parted ? (lagS - parted.lagS) / (nowS - parted.atS) : 0;
    const isParting = parted && Math.abs(rate) > RATE_SHARE && rate * (parted.lagS - parted.fromLagS) >= 0;
    this.#parted = isParting
      ? { ...parted, lagS, atS: nowS, stretches: parted.stretches + 1 }
      : { fromS: nowS, fromLagS: lagS, lagS, atS: nowS, stretches: 0 };
    const { fromS, fromLagS, stretches } = this.#parted;
    if (this.#hasWarned || stretches < LEAST_STRETCHES || Math.abs(lagS - fromLagS) < LEAST_APART_S) return;
    this.#hasWarned = true;
    const pace = 1 - (lagS - fromLagS) / (nowS - fromS);
    const found = `the clock of ${this.#name} runs at ${pace.toPrecision(3)} times the rate of this computer's`;
    const advice = 'check the clock rate in its firmware, or --sample-rate';
    this.#notify(
      warning('clock', `${found}, so velocities read ${(1 / pace).toPrecision(3)} times their size; ${advice}`),
    );
  }
}
