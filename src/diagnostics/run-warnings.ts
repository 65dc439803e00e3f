import { type Notify, warning } from '../model/notice.js';
import type { FmcwSweep, Sweep } from '../model/sweep.js';
import { isFmcw } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import type { Scale } from '../track/odometer.js';

const MIRRORED_SWEEPS = 20;
const NOTABLE_SCALE_ERROR = 0.1;
const SURE_SDS = 3;
/** Beyond a factor of three, a track is more likely a ghost than the bandwidth is wrong. */
const MOST_SCALE = 3;

/** Watches the results for signs that the radar or its options are set up wrongly. */
export class RunWarnings {
  readonly #notify: Notify;
  #mirroredSweeps = 0;

  constructor(notify: Notify) {
    this.#notify = notify;
  }

  review(sweep: Sweep, mirrored: boolean, scales: readonly Scale[]): void {
    if (sweep.clipped) {
      const advice = 'lower the gain, or move the strongest reflector away';
      this.#warn('clipping', `the signal clips at ${sweep.timeS.toFixed(2)} s, which hides fainter targets; ${advice}`);
    }
    this.#mirroredSweeps = mirrored ? this.#mirroredSweeps + 1 : 0;
    if (this.#mirroredSweeps === MIRRORED_SWEEPS) {
      const advice = 'try --swap-iq, or --up-when low if the sync is inverted';
      this.#warn('mirrored', `the strongest echo lies at a negative range, so targets are missed; ${advice}`);
    }
    if (isFmcw(sweep)) for (const scale of scales) this.#checkScale(scale, sweep);
  }

  #checkScale({ ratio, sd }: Scale, { waveform, up }: FmcwSweep): void {
    const size = Math.abs(ratio);
    if (!(size < MOST_SCALE && size > 1 / MOST_SCALE && size > SURE_SDS * sd)) return;
    if (ratio < 0) {
      const advice = `the ramps are taken for each other, so try --up-when low${up.q ? ' with --swap-iq' : ''}`;
      this.#warn('direction', `a target's range changes against its Doppler: ${advice}`);
    } else if (Math.abs(ratio - 1) > Math.max(NOTABLE_SCALE_ERROR, SURE_SDS * sd)) {
      const likely = formatSi(ratio * waveform.bandwidthHz, 'Hz', 3);
      const found = `a target's range changes ${ratio.toFixed(2)} times as fast as its Doppler says`;
      const meaning = `the bandwidth is likely ${likely}, not ${formatSi(waveform.bandwidthHz, 'Hz')}`;
      this.#warn('bandwidth', `${found}, so ${meaning}; correct --bandwidth, or run \`beatnote calibrate range\``);
    }
  }

  #warn(code: string, message: string): void {
    this.#notify(warning(code, message));
  }
}
