import { orderedStatisticFactor } from '../../dsp/cfar.js';
import { highestIn } from '../../dsp/convolution.js';
import { LEAST_POWER, peakOffset } from '../../dsp/spectrum.js';
import { median } from '../../dsp/statistics.js';
import { HANN_NOISE_BINS, sidelobeShare } from '../../dsp/window.js';
import type { RangeProfile } from '../../model/frame.js';
import type { Measurement } from '../../model/measurement.js';
import type { PulseBurst } from '../../model/sweep.js';
import { fromDb, toDb } from '../../model/units.js';
import { dopplerVelocityMps } from '../../physics/doppler.js';
import { delayRangeM } from '../../physics/pulse.js';
import type { Detected } from '../detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detector.js';
import { plotOf } from '../reported.js';
import { leadingEdgeOf } from './leading-edge.js';
import { RangeDopplerMap } from './range-doppler.js';

/** The ringing after a pulse, and the mirror that unequal I and Q make. */
const [RINGING_SHARE, IMAGE_SHARE] = [fromDb(-30), fromDb(-15)];
/** Two echoes that overlap in opposite phase leave a stub at each end, which fills less of the gate than this. */
const LEAST_FILL = 0.75;

interface MapPeak {
  readonly row: number;
  readonly point: number;
  readonly power: number;
  readonly noise: number;
}

/**
 * Pulse-Doppler detection: a matched filter along each pulse, an FFT across the pulses, and an ordered-statistic CFAR
 * on that map. The range is R = c τ / 2 from the delay τ of an echo's leading edge. One real channel gives no velocity.
 */
export class PulseDetector {
  readonly #map: RangeDopplerMap;
  readonly #iq: boolean;
  /** On the mean noise. */
  readonly #factor: number;

  constructor(
    { samples: up, pulses, sampleRateHz, pulseWidthS }: PulseBurst,
    falseAlarmRate = DEFAULT_FALSE_ALARM_RATE,
  ) {
    this.#iq = up.q !== undefined;
    this.#map = new RangeDopplerMap(pulses, up.i.length / pulses, sampleRateHz * pulseWidthS);
    // The rate holds for a range bin, with all of its Doppler bins.
    const cells = Math.ceil(Math.max(pulses / 2, this.#map.period / this.#map.width));
    this.#factor = Math.LN2 * orderedStatisticFactor(cells, Math.ceil(cells / 2), falseAlarmRate / pulses);
  }

  detect(
    { samples: up, sampleRateHz, pulseWidthS, carrierHz, durationS }: PulseBurst,
    offsetM = 0,
  ): Detected<Measurement> {
    const map = this.#map;
    const [width, sampleM] = [sampleRateHz * pulseWidthS, delayRangeM(1 / sampleRateHz)];
    const cycleMps = dopplerVelocityMps(carrierHz, -map.pulses / durationS);
    const resolution = { rangeM: width * sampleM, velocityMps: cycleMps / map.pulses };
    map.compute(up);
    const rowNoise = map.rows.map((powers) => median(powers) / Math.LN2 + LEAST_POWER);

    const taken: MapPeak[] = [];
    const measurements: Measurement[] = [];
    for (const peak of this.#peaks(rowNoise)) {
      if (taken.some((other) => this.#isOwn(peak, other, 1))) continue;
      const cycles = this.#cyclesOf(peak);
      const { delaySamples, power, fill } = leadingEdgeOf(map, peak.row, cycles, width);
      const snr = power / peak.noise;
      const isStub = fill < (LEAST_FILL * snr) / (snr + width) && taken.some((other) => this.#isOwn(peak, other, 2));
      taken.push(peak);
      // An echo that began while the pulse was being sent has no leading edge to be measured.
      if (isStub || delaySamples < map.startOf(0)) continue;
      const rangeSdM = sampleM * Math.hypot(Math.sqrt(width / snr), 0.05);
      const velocitySdMps = (cycleMps / map.pulses) * Math.hypot(0.6 / Math.sqrt(snr), 0.01);
      const doppler = this.#iq ? { velocityMps: cycles * cycleMps, velocitySdMps } : undefined;
      const changing = Math.abs(cycles) * map.pulses > 0.5;
      const point = plotOf(delaySamples * sampleM - offsetM, rangeSdM, doppler, { resolution, fixedScale: true });
      measurements.push({ ...point, changing, power, snrDb: toDb(HANN_NOISE_BINS * snr) });
    }
    return { measurements, profile: this.#profiler(measurements, rowNoise, sampleM, offsetM) };
  }

  /** Strongest first. Each must stand above its own row, and above its column, which hum fills at every range. */
  #peaks(rowNoise: readonly number[]): MapPeak[] {
    const { rows, size } = this.#map;
    const peaks: MapPeak[] = [];
    rows.forEach((powers, row) => {
      for (let point = 0; point < (this.#iq ? size : size / 2 + 1); point++) {
        const power = powers[point];
        if (!(power > this.#factor * rowNoise[row])) continue;
        const around = [
          rows[row - 1]?.[point] ?? 0,
          rows[row + 1]?.[point] ?? 0,
          powers.at(point - 1),
          powers[(point + 1) % size],
        ];
        if (around.some((other = 0) => other > power)) continue;
        // A real signal has no imaginary part at zero Doppler, and its noise there has a longer tail.
        const tail = !this.#iq && point === 0 ? 2 : 1;
        const noise = Math.max(rowNoise[row], median(rows.map((other) => other[point])) / Math.LN2);
        if (power > tail * this.#factor * noise) peaks.push({ row, point, power, noise });
      }
    });
    return peaks.sort((a, b) => b.power - a.power);
  }

  /** Whether a peak belongs to a stronger one, within so many widths of the pulse. */
  #isOwn(peak: MapPeak, stronger: MapPeak, widths: number): boolean {
    const { size, pulses, stride, width } = this.#map;
    const binsBetween = (a: number, b: number): number =>
      (Math.abs(((a - b + 2.5 * size) % size) - size / 2) * pulses) / size;
    const [apart, share] = [(Math.abs(peak.row - stronger.row) * stride) / width, peak.power / stronger.power];
    if (apart > (share < RINGING_SHARE ? 3 : widths)) return false;
    const bins = binsBetween(peak.point, stronger.point);
    const isImage = binsBetween(peak.point, -stronger.point) < 1 && share < IMAGE_SHARE;
    return !this.#iq || bins < 2 || share < sidelobeShare(bins) || isImage;
  }

  /** From −½ to ½. */
  #cyclesOf({ row, point, power }: MapPeak): number {
    const { rows, size } = this.#map;
    const [before, after] = [size - 1, 1].map((step) => rows[row][(point + step) % size]);
    const cycles = (point + peakOffset(before, power, after)) / size;
    return cycles - Math.round(cycles);
  }

  /** The map is used again for the next burst, so each row's strongest point is taken now. */
  #profiler(
    found: readonly Measurement[],
    rowNoise: readonly number[],
    sampleM: number,
    offsetM: number,
  ): () => RangeProfile {
    const { rows, stride } = this.#map;
    const blindRows = Math.round((this.#map.startOf(0) - offsetM / sampleM) / stride);
    const strongest = rows.map((powers) => Math.max(LEAST_POWER, powers[highestIn(powers, 0, powers.length - 1)]));
    const stepM = stride * sampleM;
    const noiseAt = (rangeM: number): number => rowNoise[Math.round(rangeM / stepM) - blindRows] ?? rowNoise[0];
    return (): RangeProfile => ({
      stepM,
      upDb: Float32Array.from(
        [...new Array(Math.max(0, blindRows)).fill(rowNoise[0]), ...strongest.slice(Math.max(0, -blindRows))],
        toDb,
      ),
      thresholdDb: (rangeM): number => toDb(this.#factor * noiseAt(rangeM)),
      peaks: found.map(({ rangeM }) => ({ upM: rangeM })),
    });
  }
}
