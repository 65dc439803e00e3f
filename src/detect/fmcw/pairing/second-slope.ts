import { both, RAMPS } from '../../../model/ramps.js';
import type { Signal } from '../../../model/signal.js';
import type { TriangleSweep } from '../../../model/sweep.js';
import { fromDb } from '../../../model/units.js';
import { ToneFinder } from '../tone-finder.js';
import type { Pair } from './pair.js';

const SLACK_BINS = 0.1;
const MATCH_SDS = 4;
/** An echo this strong on the first triangle cannot be missed on the second. */
const SURE_SNR = fromDb(20);
/** Natural logarithms of odds, as the pairer's scores are. */
const [MATCHED_SCORE, UNMATCHED_SCORE] = [2, -12];

/** A steeper triangle scales the range beat and leaves the Doppler shift. Only a true pair's beats are found there. */
export class SecondSlope {
  readonly #falseAlarmRate: number;
  #finder?: ToneFinder;

  constructor(falseAlarmRate: number) {
    this.#falseAlarmRate = falseAlarmRate;
  }

  /** What this sweep's second triangle, if it has one, adds to the score of a pair. */
  witness(
    { second, waveform }: TriangleSweep,
    balance: (signal: Signal) => Signal,
  ): ((pair: Pair) => number) | undefined {
    if (!second) return undefined;
    this.#finder ??= new ToneFinder(second.up.i.length, second.up.q !== undefined, this.#falseAlarmRate);
    const finder = this.#finder;
    const binHz = waveform.sampleRateHz / second.up.i.length;
    const tones = both((ramp) => finder.find(balance(second[ramp]), binHz, []).tones);

    return ({ up, down }: Pair): number => {
      const dopplerHz = (up.hz + down.hz) / 2;
      const rangeHz = ((up.hz - down.hz) / 2) * (waveform.rampS / second.rampS);
      const matches = RAMPS.filter((ramp) =>
        tones[ramp].some(({ hz, sdHz }) => {
          const offHz = hz - (dopplerHz + (ramp === 'up' ? rangeHz : -rangeHz));
          return Math.abs(offHz) < SLACK_BINS * binHz + MATCH_SDS * Math.hypot(sdHz, up.sdHz, down.sdHz);
        }),
      ).length;
      if (matches === RAMPS.length) return MATCHED_SCORE;
      return matches === 0 && Math.min(up.snr, down.snr) > SURE_SNR ? UNMATCHED_SCORE : 0;
    };
  }
}
