import { usageError } from '../model/errors.js';
import type { Iq } from '../model/signal.js';
import { formatSi } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { turn } from './phasor.js';

const MAX_RAMP_SAMPLES = 2 ** 18;
/** With fewer range bins than this, a chirp cannot be told from noise or from its own echoes. */
const LEAST_TIME_BANDWIDTH_PRODUCT = 64;

/** A digital triangle from −B/2 to B/2 and back. Its phase is zero at both edges, so it loops without a jump. */
export class Chirp {
  readonly rampSamples: number;
  /** Rounded to whole samples. */
  readonly rampS: number;
  /** The bandwidth over the sample rate: also the range bins in one sample of delay. */
  readonly share: number;

  constructor({ bandwidthHz, rampS, sampleRateHz }: Omit<Waveform, 'carrierHz'>) {
    this.rampSamples = Math.round(rampS * sampleRateHz);
    this.rampS = this.rampSamples / sampleRateHz;
    this.share = bandwidthHz / sampleRateHz;
    const [sweep, rate] = [formatSi(bandwidthHz, 'Hz'), formatSi(sampleRateHz, 'S/s')];
    if (this.share > 1) {
      throw usageError(`a chirp of ${sweep} does not fit in ${rate}; keep --bandwidth under the rate`);
    }
    if (this.rampSamples > MAX_RAMP_SAMPLES || this.rampSamples * this.share < LEAST_TIME_BANDWIDTH_PRODUCT) {
      const [least, most] = [LEAST_TIME_BANDWIDTH_PRODUCT / bandwidthHz, MAX_RAMP_SAMPLES / sampleRateHz].map((s) =>
        formatSi(s, 's', 3),
      );
      throw usageError(`a chirp of ${sweep} at ${rate} needs a ramp of ${least} to ${most}; change --ramp`);
    }
  }

  /**
   * Multiplies samples by the up ramp (1) or the down ramp (−1), in place. The first lies `lateSamples` into the ramp,
   * and `offset` is added to its frequency, in cycles a sample.
   */
  mix(signal: Iq, direction: 1 | -1, lateSamples = 0, offset = 0): void {
    const bendRad = (direction * Math.PI * this.share) / this.rampSamples;
    const stepRad = bendRad * (2 * lateSamples - this.rampSamples) + 2 * Math.PI * offset;
    turn(signal, bendRad * lateSamples * (lateSamples - this.rampSamples), stepRad, bendRad);
  }

  ramp(direction: 1 | -1, envelope: Float64Array): Iq {
    const signal = { i: envelope.slice(), q: new Float64Array(envelope.length) };
    this.mix(signal, direction);
    return signal;
  }
}
