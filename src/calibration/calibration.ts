import { fitLine, mean } from '../dsp/statistics.js';
import type { Signal } from '../model/signal.js';
import { formatSi } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { LIGHT_MPS, rangeResolutionM } from '../physics/fmcw.js';
import type { Nonlinearity } from './nonlinearity.js';

/** A measured ramp time wanders. */
const RAMP_TOLERANCE = 0.02;
/** A sound card's rate is stretched a little, to fit a whole number of samples into that ramp. */
const RATE_TOLERANCE = 0.05;
/** From distances that differ by less than this, the offset would be mostly noise. */
const LEAST_BASELINE_BINS = 2;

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
  readonly setup: Setup;
  readonly background?: Background;
  readonly points: readonly RangePoint[];
}

export interface RangeCorrection {
  readonly bandwidthHz: number;
  /** The delay in cables and circuits, as a range. Absent until two distances tell it from the bandwidth. */
  readonly offsetM?: number;
  readonly nonlinearity?: readonly Nonlinearity[];
}

export function rangeCorrectionOf({ setup, points }: Calibration): RangeCorrection | undefined {
  if (points.length === 0) return undefined;
  const distancesM = points.map(({ distanceM }) => distanceM);
  const cycles = points.map((point) => point.cycles);
  // The farthest reflector traces the ramp most finely.
  const { nonlinearity } = points.reduce((best, point) => (point.cycles > best.cycles ? point : best));
  if (Math.max(...distancesM) - Math.min(...distancesM) < LEAST_BASELINE_BINS * rangeResolutionM(setup)) {
    return { bandwidthHz: ((LIGHT_MPS / 2) * mean(cycles)) / mean(distancesM), nonlinearity };
  }
  const cyclesPerM = fitLine(distancesM, cycles).slope;
  return {
    bandwidthHz: (LIGHT_MPS / 2) * cyclesPerM,
    offsetM: mean(cycles) / cyclesPerM - mean(distancesM),
    nonlinearity,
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
