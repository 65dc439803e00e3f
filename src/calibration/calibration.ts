import type { Nonlinearity } from '../dsp/nonlinearity.js';
import type { SweepMean } from '../measure/sweep-mean.js';
import type { Signal } from '../model/signal.js';
import { signalsOf } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';

/** A measured ramp time wanders. */
const RAMP_TOLERANCE = 0.02;
/** A sound card's rate is stretched a little, to fit a whole number of samples into that ramp. */
const RATE_TOLERANCE = 0.05;

/** The settings that a calibration was made with. It is true only for those. */
export interface Setup extends Waveform {
  readonly sawtooth: boolean;
  readonly iq: boolean;
  readonly swapIq: boolean;
  readonly upWhenHigh: boolean;
}

/** The mean sweep of an empty scene. */
export interface Background {
  /** The up ramp, and for a triangle the down ramp. */
  readonly ramps: readonly Signal[];
  /** The same for each further antenna. */
  readonly others?: readonly (readonly Signal[])[];
  readonly sweeps: number;
  /** Sample periods in a whole ramp. The samples are centred in it. */
  readonly rampSamples: number;
}

/** What a reflector at a known distance showed. */
export interface RangePoint {
  readonly distanceM: number;
  /** Of its beat, over one whole ramp. */
  readonly cycles: number;
  /** Of each ramp. Absent where the reflector was too near to trace the ramp. */
  readonly nonlinearity?: readonly Nonlinearity[];
  /** Absent from the points of a file before version 3. */
  readonly quality?: PointQuality;
}

export interface PointQuality {
  /** Of the steady tone that is most like its beat, before the ramp is straightened. */
  readonly beatCycles: number;
  /** From noise and drift. */
  readonly cyclesSd: number;
  /** How far the distance may be off, at 95%. */
  readonly distanceErrorM: number;
}

/** What a metal sphere showed. Its place is kept as a beat, which later range steps leave true. */
export interface SpherePoint {
  readonly radiusM: number;
  readonly cycles: number;
  /** The echo's squared amplitude, at full scale 1. */
  readonly power: number;
}

export interface Calibration {
  readonly spheres?: readonly SpherePoint[];
  /** The phase that each antenna adds to every echo, over that of the first. */
  readonly antennaPhasesRad?: readonly number[];
  readonly setup: Setup;
  readonly background?: Background;
  readonly points: readonly RangePoint[];
  /** What the user says that cables and circuits add to every range. */
  readonly statedOffsetM?: number;
}

export function backgroundOf({ sweep, sweeps }: SweepMean): Background {
  return {
    ramps: signalsOf(sweep),
    others: sweep.row?.antennas.slice(1),
    sweeps,
    rampSamples: sweep.waveform.rampS * sweep.waveform.sampleRateHz,
  };
}

/** Names the first setting that rules a calibration out, as in `bandwidth 240 MHz, not 200 MHz`. */
export function mismatchOf(made: Setup, now: Setup): string | undefined {
  const figures = [
    ['carrier', 'carrierHz', 'Hz', 1e-6],
    ['bandwidth', 'bandwidthHz', 'Hz', 1e-6],
    ['ramp time', 'rampS', 's', RAMP_TOLERANCE],
    ['sample rate', 'sampleRateHz', 'S/s', RATE_TOLERANCE],
  ] as const;
  for (const [name, key, unit, tolerance] of figures) {
    if (key === 'carrierHz' && isOfEarlierKlc6(made, now)) continue;
    if (Math.abs(now[key] / made[key] - 1) > tolerance) {
      return `${name} ${formatSi(made[key], unit)}, not ${formatSi(now[key], unit)}`;
    }
  }
  if (made.sawtooth !== now.sawtooth)
    return made.sawtooth ? 'a sawtooth, not a triangle' : 'a triangle, not a sawtooth';
  if (made.iq !== now.iq) return made.iq ? 'I/Q channels, not one real one' : 'one real channel, not I/Q';
  if (made.swapIq !== now.swapIq) return `--swap-iq ${made.swapIq ? 'on' : 'off'}`;
  if (made.upWhenHigh !== now.upWhenHigh) return `--up-when ${made.upWhenHigh ? 'high' : 'low'}`;
  return undefined;
}

/** The k-lc6 profile once put the middle of its codes this much too high, and calibrations keep the carrier that it gave. */
const [KLC6_ERROR_HZ, KLC6_SPAN_HZ] = [24.125e9 - 24.0736e9, 97e6];

function isOfEarlierKlc6(made: Setup, now: Setup): boolean {
  const isInItsBand = Math.abs(made.carrierHz - 24.125e9) + made.bandwidthHz / 2 < 0.501 * KLC6_SPAN_HZ;
  return isInItsBand && Math.abs(made.carrierHz - now.carrierHz - KLC6_ERROR_HZ) < 2e3;
}
