import type { Complex } from '../../dsp/phasor.js';
import { dot, mean } from '../../dsp/statistics.js';
import type { Measurement, Prediction } from '../../model/measurement.js';
import { DEGREE_RAD } from '../../model/units.js';
import type { Motion } from '../../physics/fmcw.js';
import type { Geometry } from './geometry.js';

/** Limbs reach so many bins from a body's beat. Two bodies whose beats are nearer than twice that pull each other's centroids. */
const REACH_BINS = 3;
const OFFSETS = Array.from({ length: 2 * REACH_BINS + 1 }, (_, k) => k - REACH_BINS);
/** A null on one body must leave this share of the other. */
const LEAST_KEPT_SHARE = 0.15;
/** A body that is this much weaker than it was has gone. */
const GONE_SHARE = 0.01;
/** Of one centroid. The direction is hardly measured meanwhile. */
const [CENTROID_SD_BINS, AZIMUTH_SD_DEG] = [0.5, 10];

interface Listened {
  readonly body: Prediction;
  /** On each ramp, the power at each offset from the predicted beat. */
  readonly powers: Float64Array[];
  sweeps: number;
}

/**
 * Null steering. While two bodies in different directions cross in range, each is measured through a beam that has a null on the
 * other: w = a − b (bᴴa) / M, where a and b are their steering vectors.
 */
export class Crossings {
  #listened = new Map<number, Listened>();

  /** `snapshotsOf` gives the amplitudes at each antenna on each ramp, and `radPerSine` turns a direction into their phase step. */
  add(
    bodies: readonly Prediction[],
    snapshotsOf: (at: Motion) => Complex[][],
    radPerSine: number,
    geometry: Geometry,
  ): void {
    const confirmed = bodies.filter(({ status }) => status === 'confirmed');
    const stepOf = ({ azimuthDeg = 0 }: Prediction): number => radPerSine * Math.sin(azimuthDeg * DEGREE_RAD);
    const ramps = Array.from({ length: geometry.ramps }, (_, ramp) => ramp);
    const listened = new Map<number, Listened>();
    for (const body of confirmed.filter((one) => !ramps.some((ramp) => geometry.isBlind(one, ramp)))) {
      const apartBins = (other: Prediction): number =>
        Math.min(...ramps.map((ramp) => Math.abs(geometry.binOf(other, ramp) - geometry.binOf(body, ramp))));
      const [rival] = confirmed
        .filter((other) => other !== body && apartBins(other) < 2 * REACH_BINS)
        .sort((a, b) => b.power - a.power);
      if (!rival) continue;
      const snapshots = OFFSETS.map((offset) =>
        snapshotsOf({ rangeM: body.rangeM + offset * geometry.binM, velocityMps: body.velocityMps }),
      );
      const weights = weightsOf(stepOf(body), stepOf(rival), snapshots[0][0].length);
      if (!weights) continue;
      const { powers = ramps.map(() => new Float64Array(OFFSETS.length)), sweeps = 0 } =
        this.#listened.get(body.key) ?? {};
      for (const ramp of ramps)
        for (const k of OFFSETS.keys()) powers[ramp][k] += powerThrough(weights, snapshots[k][ramp]);
      listened.set(body.key, { body, powers, sweeps: sweeps + 1 });
    }
    this.#listened = listened;
  }

  /** The measurements, with those of the crossing bodies made anew from all that has been added since the last time. */
  remeasured(measurements: readonly Measurement[], geometry: Geometry): Measurement[] {
    const all = measurements.filter((one) => one.kind !== 'extended' || !this.#listened.has(one.trackKey ?? 0));
    for (const [trackKey, { body, powers, sweeps }] of this.#listened) {
      const power = mean(powers.map((own) => Math.max(...own))) / sweeps;
      if (power < GONE_SHARE * body.power) continue;
      const beats = powers.map((own, ramp) => {
        // Squared powers weigh the torso over the limbs.
        const weights = own.map((one) => one * one);
        return {
          bin: geometry.binOf(body, ramp) + dot(weights, OFFSETS) / (weights.length * mean(weights)),
          sdBins: CENTROID_SD_BINS,
        };
      });
      const { snrDb } = measurements.find((one) => one.kind === 'extended' && one.trackKey === trackKey) ?? {};
      const { extentM = geometry.binM, azimuthDeg } = body;
      const own = { kind: 'extended', status: 'clear', extentM, contrast: 1, trackKey, earlier: [] } as const;
      all.push({ ...geometry.echoOf(beats, power, 1), ...own, snrDb, azimuthDeg, azimuthSdDeg: AZIMUTH_SD_DEG });
    }
    this.#listened = new Map();
    return all;
  }
}

/** With a gain of one toward the first phase step, and none toward the second. Nothing, where the two are too alike. */
function weightsOf(ownRad: number, nullRad: number, antennas: number): Complex[] | undefined {
  const places = Array.from({ length: antennas }, (_, m) => m - (antennas - 1) / 2);
  const overlap = mean(places.map((m) => Math.cos(m * (ownRad - nullRad))));
  const keptShare = 1 - overlap ** 2;
  if (keptShare < LEAST_KEPT_SHARE) return undefined;
  return places.map((m) => ({
    re: (Math.cos(m * ownRad) - overlap * Math.cos(m * nullRad)) / (antennas * keptShare),
    im: (Math.sin(m * ownRad) - overlap * Math.sin(m * nullRad)) / (antennas * keptShare),
  }));
}

function powerThrough(weights: readonly Complex[], snapshot: readonly Complex[]): number {
  let [re, im] = [0, 0];
  for (const [m, weight] of weights.entries()) {
    re += weight.re * snapshot[m].re + weight.im * snapshot[m].im;
    im += weight.re * snapshot[m].im - weight.im * snapshot[m].re;
  }
  return re * re + im * im;
}
