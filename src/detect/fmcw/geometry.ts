import type { Kinematics } from '../../model/kinematics.js';
import { jointSd } from '../../model/kinematics.js';
import type { Echo, Sensor } from '../../model/measurement.js';
import { UNKNOWN_VELOCITY } from '../../model/measurement.js';
import type { FmcwSweep } from '../../model/sweep.js';
import { toDb } from '../../model/units.js';
import type { Motion } from '../../physics/fmcw.js';
import { dopplerCouplingS, hzPerMetre, hzPerMps, resolutionOf, wavelengthM } from '../../physics/fmcw.js';

/** Where a target's beat lies on one ramp, in bins. */
export interface Beat {
  readonly bin: number;
  readonly sdBins: number;
}

/** Within this many bins of zero, a beat is lost in the leakage. */
const BLIND_BINS = 2.5;
/** The error given to a beat that cannot be measured. It keeps its sign for many sweeps, so a filter must all but ignore it. */
export const UNMEASURED_SD_BINS = 4;

/**
 * Converts between beats and motion for one sweep. The detector reverses the down ramp in time, which makes a still
 * echo the same on both ramps. A target then shows at the range R + κv on ramp 0 and R − κv on ramp 1, where
 * κ = carrier × ramp time ÷ bandwidth is the range-Doppler coupling.
 */
export class Geometry {
  readonly length: number;
  readonly iq: boolean;
  /** Two for a triangle, and one for a sawtooth. */
  readonly ramps: number;
  readonly binHz: number;
  readonly binM: number;
  readonly couplingS: number;
  /** What cables and circuits add to every range. */
  readonly offsetM: number;
  readonly rampS: number;
  readonly bandwidthHz: number;
  readonly sensor: Sensor;

  constructor({ kind, up, waveform, followsS, fixedSlope }: FmcwSweep, offsetM = 0) {
    const isTriangle = kind === 'triangle';
    const couplingS = isTriangle ? hzPerMps(waveform) / hzPerMetre(waveform) : dopplerCouplingS(waveform);
    this.length = up.i.length;
    this.iq = up.q !== undefined;
    this.ramps = isTriangle ? 2 : 1;
    this.binHz = waveform.sampleRateHz / this.length;
    this.binM = this.binHz / hzPerMetre(waveform);
    this.couplingS = couplingS;
    this.offsetM = offsetM;
    this.rampS = waveform.rampS;
    this.bandwidthHz = waveform.bandwidthHz;
    this.sensor = {
      resolution: resolutionOf(waveform),
      wavelengthM: wavelengthM(waveform.carrierHz),
      rangeOnly: isTriangle ? undefined : { couplingS },
      followsS,
      accelerationLagS2: isTriangle ? (couplingS * waveform.rampS) / 2 : 0,
      fixedScale: fixedSlope,
    };
  }

  /** It is negative where the Doppler shift outweighs the range beat. */
  binOf({ rangeM, velocityMps }: Motion, ramp: number): number {
    return (rangeM + this.offsetM + (ramp === 0 ? 1 : -1) * this.couplingS * velocityMps) / this.binM;
  }

  /** One real channel shows every beat at a positive frequency. With I and Q, one beyond the Nyquist frequency aliases. */
  seenBinOf(motion: Motion, ramp: number): number {
    const bin = this.binOf(motion, ramp);
    return this.iq ? bin - this.length * Math.round(bin / this.length) : Math.abs(bin);
  }

  /** Of a still target with this beat. */
  rangeOf(bin: number): number {
    return bin * this.binM - this.offsetM;
  }

  /** Whether the Doppler shift cancels the range beat on this ramp, while the other ramp still shows the target. */
  isBlind(motion: Motion, ramp: number): boolean {
    return (
      this.ramps === 2 &&
      Math.abs(this.binOf(motion, ramp)) < BLIND_BINS &&
      Math.abs(this.binOf(motion, 1 - ramp)) > BLIND_BINS + 0.5
    );
  }

  /** From a beat on each ramp. A sawtooth's one beat gives a range with the Doppler shift still in it. */
  kinematicsOf(beats: readonly Beat[]): Kinematics {
    const up = beats[0];
    const { binM, couplingS } = this;
    if (beats.length === 1) {
      const { velocityMps, velocitySdMps, correlation } = UNKNOWN_VELOCITY;
      return { rangeM: this.rangeOf(up.bin), velocityMps, rangeSdM: up.sdBins * binM, velocitySdMps, correlation };
    }
    const down = beats[1];
    const sdBins = jointSd(up.sdBins, down.sdBins);
    return {
      rangeM: this.rangeOf((up.bin + down.bin) / 2),
      velocityMps: ((up.bin - down.bin) * binM) / (2 * couplingS),
      rangeSdM: (sdBins * binM) / 2,
      velocitySdMps: (sdBins * binM) / (2 * couplingS),
      correlation: (up.sdBins ** 2 - down.sdBins ** 2) / sdBins ** 2,
    };
  }

  /** What every measurement takes from its beats. */
  echoOf(beats: readonly Beat[], power: number, snr: number): Echo {
    const { rangeM, velocityMps, rangeSdM, velocitySdMps, correlation } = this.kinematicsOf(beats);
    const upHz = beats[0].bin * this.binHz;
    const downHz = beats.length > 1 ? -beats[1].bin * this.binHz : undefined;
    return {
      rangeM,
      velocityMps,
      rangeSdM,
      velocitySdMps,
      correlation,
      upHz,
      downHz,
      sensor: this.sensor,
      power,
      snrDb: toDb(snr),
    };
  }
}
