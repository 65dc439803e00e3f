import { stepSdRad } from '../dsp/beamformer.js';
import type { Complex } from '../dsp/phasor.js';
import { LEAST_POWER, type Peak, SpectrumAnalyser } from '../dsp/spectrum.js';
import { mean, median, wrapAngle } from '../dsp/statistics.js';
import { HANN_NOISE_BINS, hannResponse, sidelobeShare, Window } from '../dsp/window.js';
import type { Plot } from '../model/measurement.js';
import { mapSignal } from '../model/signal.js';
import type { FskFrame } from '../model/sweep.js';
import { fromDb, toDb } from '../model/units.js';
import { LIGHT_MPS, wavelengthM } from '../physics/fmcw.js';
import type { Detected } from './detector.js';
import { azimuthOf } from './fmcw/azimuth.js';
import { plotOf } from './reported.js';

/** What is still lies within this of zero, and so cannot be seen. */
const LEAST_BINS = 0.75;
/** An imbalance of I and Q puts an image at the opposite speed, which is this much weaker or more. */
const IMAGE_SHARE = fromDb(-15);
/** The parts of a body share a bin, so its range and speed wander by these shares of the top range and of a bin. */
const [WANDER_RANGE_SHARE, WANDER_BINS] = [0.002, 0.1];
/** A phase must be good to about 20° before its range means anything. */
const LEAST_SNR = fromDb(12);
const MOST_TARGETS = 16;
/** A range from a phase has no resolution. The tracker takes what is within about this of a mover for a part of it. */
const BODY_M = 0.5;
/** A part lies this far from zero, and this far over the noise. It differs from a leak by this share, and by so many standard deviations. */
const [LEAST_PART_BINS, LEAST_PART_SNR, PART_SHARE, PART_SDS] = [2, fromDb(22), 0.05, 3.5];

/** How far the phase of `b` is ahead of that of `a`. */
const leadRad = (a: Complex, b: Complex): number => Math.atan2(b.im * a.re - b.re * a.im, b.re * a.re + b.im * a.im);

/**
 * Frequency-shift keying. Each mover is a Doppler line, v = f λ / 2. Its phase is ahead by 4π R Δf / c on the higher carrier, which
 * gives its range, and differs between the antennas, which gives its azimuth. Two at one speed cannot be told apart.
 */
export class FskDetector {
  /** One for each of a frame's signals. */
  readonly #analysers: SpectrumAnalyser[];
  readonly #factor: number;

  constructor({ samples }: FskFrame, falseAlarmRate: number) {
    const window = Window.hann(samples.i.length);
    this.#analysers = [0, 1, 2].map(() => new SpectrumAnalyser(window, true, 1));
    this.#factor = Math.max(LEAST_SNR, -Math.log(falseAlarmRate));
  }

  detect(frame: FskFrame, offsetM = 0): Detected<Plot> {
    const [own, hopped, beside] = [frame.samples, frame.hopped, frame.beside].map((signal, k) => {
      const spectrum = this.#analysers[k].analyse(mapSignal(signal, withoutMean));
      const { transform } = this.#analysers[k];
      return {
        spectrum,
        at: (bin: number): Complex => ({
          re: transform[2 * spectrum.indexOf(bin)],
          im: transform[2 * spectrum.indexOf(bin) + 1],
        }),
      };
    });
    const { spectrum } = own;
    const noise = median(spectrum.power) / Math.LN2 + LEAST_POWER;
    const { carrierHz, stepHz, durationS, spacingM } = frame;
    const [topM, binMps] = [LIGHT_MPS / (2 * stepHz), wavelengthM(carrierHz) / (2 * durationS)];
    const sensor = { resolution: { rangeM: BODY_M, velocityMps: binMps } };
    const plotAt = (bin: number): Plot => {
      const [cell, power] = [Math.round(bin), spectrum.at(bin)];
      const sdRad = stepSdRad(2, power / noise);
      const turns = (leadRad(own.at(cell), hopped.at(cell)) / (2 * Math.PI) + 1) % 1;
      const doppler = { velocityMps: bin * binMps, velocitySdMps: binMps * Math.hypot(sdRad / 2, WANDER_BINS) };
      return {
        ...plotOf(
          turns * topM - offsetM,
          topM * Math.hypot(sdRad / (2 * Math.PI), WANDER_RANGE_SHARE),
          doppler,
          sensor,
        ),
        ...azimuthOf(leadRad(own.at(cell), beside.at(cell)), sdRad, spacingM, carrierHz),
        changing: true,
        power,
        snrDb: toDb((HANN_NOISE_BINS * power) / noise),
        upHz: bin / durationS,
      };
    };

    const peaks = spectrum
      .peaks((bin) => Math.abs(bin) > LEAST_BINS, this.#factor * noise)
      .sort((a, b) => b.power - a.power);
    const isNoImage = (bin: number): boolean => spectrum.at(bin) > IMAGE_SHARE * spectrum.at(-bin);
    const isNoSidelobe = ({ bin, power }: Peak): boolean =>
      peaks.every((loud) => loud.power <= power || power > loud.power * sidelobeShare(Math.abs(bin - loud.bin)));
    const lines = peaks.filter((peak) => isNoImage(peak.bin) && isNoSidelobe(peak)).slice(0, MOST_TARGETS);
    // A cell holds a part of its own if it is not what the lines leak into it, in its level or in its phases.
    const isPart = (cell: number): boolean => {
      if (Math.abs(cell) < LEAST_PART_BINS || spectrum.at(cell) < LEAST_PART_SNR * noise || !isNoImage(cell))
        return false;
      if (lines.some(({ bin }) => Math.round(bin) === cell)) return false;
      const leakOf = ({ bin, power }: Peak): number =>
        (Math.sqrt(power) * hannResponse(cell - bin)) / hannResponse(Math.round(bin) - bin);
      const [source] = lines.toSorted((a, b) => leakOf(b) - leakOf(a));
      if (!source) return false;
      const slack = Math.max(PART_SHARE, PART_SDS * stepSdRad(2, spectrum.at(cell) / noise));
      const at = Math.round(source.bin);
      const turnsRad = [hopped, beside].map((other) =>
        wrapAngle(leadRad(own.at(cell), other.at(cell)) - leadRad(own.at(at), other.at(at))),
      );
      return (
        Math.max(Math.abs(leakOf(source) / Math.sqrt(spectrum.at(cell)) - 1) / 2, ...turnsRad.map(Math.abs)) > slack
      );
    };
    const cells = Array.from(spectrum.power.keys(), (k) => k + spectrum.lowestBin);
    return { measurements: lines.map(({ bin }) => plotAt(bin)), parts: cells.filter(isPart).map(plotAt) };
  }
}

function withoutMean(samples: Float64Array): Float64Array {
  const level = mean(samples);
  return samples.map((sample) => sample - level);
}
