import { phaseRateOf } from '../dsp/phase-rate.js';
import { SpectrumAnalyser } from '../dsp/spectrum.js';
import { mean, median, variance } from '../dsp/statistics.js';
import { Window } from '../dsp/window.js';
import { BeatnoteError } from '../model/errors.js';
import { MIN_RAMP_SAMPLES } from '../model/sweep.js';
import { unwiredRoles } from './channel-roles.js';
import type { EdgeTiming, PhaseDetector } from './edge-loop.js';
import { EdgeLoop } from './edge-loop.js';
import type { Look, Sync, SyncRecovery } from './sync-recovery.js';

const LEAST_PERIODS = 8;
/** Stated ramp times have been wrong by a third. */
export const STATED_FACTOR = 1.5;
const LEAST_PROMINENCE = 100;
const NEIGHBOUR_BINS = [3, 4, 5, 6, 7, 8, 9, 10].flatMap((apart) => [apart, -apart]);
/** Unless the user says that two channels are I and Q, they must show an echo and not just a rhythm, as hum has. */
const LEAST_UNSTATED_CYCLES = 1;
/** Of the bandwidth. A chirp's own frequency averages a quarter of it, and no echo is so late as to beat near that. */
const MOST_BEAT_SHARE = 1 / 16;

/** A triangle in I and Q alone, from the way in which they rotate. */
export function probePhaseRate(look: Look): Sync | undefined {
  const { channels, sampleRateHz, firstSample } = look;
  const { channels: stated, rampS, swapIq, bandwidthHz = Infinity } = look.options;
  const roles = unwiredRoles(look);
  if (!roles?.includes('q')) return undefined;
  const [i, q] = [roles.indexOf(swapIq ? 'q' : 'i'), roles.indexOf(swapIq ? 'i' : 'q')];
  const rhythm = findRhythm(channels[i], channels[q], rampS && 2 * rampS * sampleRateHz);
  if (!rhythm || (!stated && rhythm.cycles < LEAST_UNSTATED_CYCLES)) return undefined;
  const { periodSamples, cycles } = rhythm;
  if (cycles > (MOST_BEAT_SHARE * bandwidthHz * periodSamples) / 2 / sampleRateHz) {
    throw new BeatnoteError('signal', 'I and Q sweep as the chirp itself does, and are no beat; add --dechirp');
  }
  return {
    source: 'I and Q, with no sync',
    roles,
    periodSamples,
    upShare: 0.5,
    newRecovery: (): SyncRecovery =>
      new EdgeLoop(phaseDetectorOn([i, q]), periodSamples, firstSample + periodSamples, false),
  };
}

/** It compares two periods of the phase rate, under a taper, with a sine that is in step with the expected triangle. */
function phaseDetectorOn(iq: readonly number[]): PhaseDetector {
  return ({ channels, start: origin }, start, period): EdgeTiming => {
    const from = Math.max(0, Math.ceil(start - period / 2) - origin);
    const [i, q] = iq.map((channel) => channels[channel].subarray(from, from + Math.floor(2 * period)));
    let [late, inStep] = [0, 0];
    phaseRateOf(i, q).forEach((phaseRate, n) => {
      const rad = (2 * Math.PI * (origin + from + n + 0.5 - start)) / period;
      const tapered = phaseRate * (1 + Math.sin(rad / 2));
      inStep += tapered * Math.sin(rad);
      late -= tapered * Math.cos(rad);
    });
    const isCut = i.length < Math.floor(2 * period);
    return {
      error: isCut ? 0 : (Math.atan2(late, inStep) * period) / (2 * Math.PI),
      strength: Math.hypot(late, inStep),
    };
  };
}

interface BeatPeriod {
  readonly periodSamples: number;
  /** Of the beat in one ramp, weighted by the power of each echo. */
  readonly cycles: number;
}

/** The period of the square wave that the phase rate is, if these samples hold one. `statedSamples` narrows the search. */
function findRhythm(i: Float64Array, q: Float64Array, statedSamples?: number): BeatPeriod | undefined {
  const phaseRate = phaseRateOf(i, q);
  if (phaseRate.length < LEAST_PERIODS * 2 * MIN_RAMP_SAMPLES) return undefined;
  const offset = mean(phaseRate);
  const spectrum = new SpectrumAnalyser(Window.hann(phaseRate.length), false).analyse({
    i: phaseRate.map((value) => value - offset),
  });
  const isPlausible = (bin: number): boolean => {
    const period = phaseRate.length / bin;
    const isNearStated = !statedSamples || Math.max(period / statedSamples, statedSamples / period) < STATED_FACTOR;
    return period >= 2 * MIN_RAMP_SAMPLES && isNearStated;
  };
  // Echoes beat against each other at higher frequencies. Weighing by the period favours the triangle's own.
  const [best] = spectrum.peaks(isPlausible).sort((a, b) => b.power / b.bin ** 2 - a.power / a.bin ** 2);
  if (!best || best.bin < LEAST_PERIODS) return undefined;
  const around = median(NEIGHBOUR_BINS.map((apart) => spectrum.at(best.bin + apart)));
  if (!(best.power > LEAST_PROMINENCE * around)) return undefined;

  const periodSamples = phaseRate.length / best.bin;
  const radPerSample = ((Math.PI / 4) * Math.sqrt(best.power)) / (variance(i) + variance(q));
  return { periodSamples, cycles: (radPerSample * periodSamples) / (4 * Math.PI) };
}
