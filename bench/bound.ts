import { parseScene, type Scene, truthAt } from '../mocks/index.js';
import { Random } from '../mocks/scene/random.js';
import { Simulator } from '../mocks/scene/simulator.js';
import { FmcwDetector } from '../src/detect/fmcw/fmcw-detector.js';
import { mean } from '../src/dsp/statistics.js';
import type { Signal } from '../src/model/signal.js';
import type { TriangleSweep } from '../src/model/sweep.js';
import { fromDb } from '../src/model/units.js';
import { hzPerMetre, hzPerMps, type Motion, resolutionOf } from '../src/physics/fmcw.js';
import { noiseW, receivedW } from '../src/physics/link-budget.js';

export interface Trial {
  /** RMS, of the sweeps in which the target was found. */
  readonly error: Motion;
  readonly bound: Motion;
  readonly foundShare: number;
}

/**
 * Solves single sweeps with a new solver each, so that no track helps. Each has one target at a random range and
 * velocity, whose echo is `snrDb` over the noise in one sample.
 */
export function measureAgainstBound(channels: 'iq' | 'real', snrDb: number, sweeps: number): Trial {
  const base = parseScene(`radar = { channels = "${channels}", adc_bits = 16, receiver_gain = "55dB" }
    target = [{ range = 1 }]`);
  const { waveform, frontEnd } = base;
  const resolution = resolutionOf(waveform);
  const echoW = fromDb(snrDb) * noiseW(waveform.sampleRateHz, frontEnd.noiseFactor);
  const random = new Random(snrDb + 1000);

  const errors = Array.from({ length: sweeps }, (_, seed): Motion[] => {
    const [rangeM, velocityMps] = [random.uniform(10, 25), random.uniform(-3, 3)];
    const rcsM2 = echoW / receivedW({ ...frontEnd, carrierHz: waveform.carrierHz, rcsM2: 1, rangeM });
    const scene = { ...base, seed, targets: [{ ...base.targets[0], rangeM, velocityMps, rcsM2 }] };
    const sweep = sweepOf(scene);
    const [truth] = truthAt(scene, sweep.timeS);
    return new FmcwDetector(sweep)
      .detect(sweep, [])
      .measurements.map((one) => ({ rangeM: one.rangeM - truth.rangeM, velocityMps: one.velocityMps - velocityMps }))
      .filter((off) => Math.abs(off.rangeM) < resolution.rangeM && Math.abs(off.velocityMps) < resolution.velocityMps)
      .slice(0, 1);
  }).flat();

  const rms = (figure: keyof Motion): number => Math.sqrt(mean(errors.map((error) => error[figure] ** 2)));
  return {
    error: { rangeM: rms('rangeM'), velocityMps: rms('velocityMps') },
    bound: boundOf(base, fromDb(snrDb)),
    foundShare: errors.length / sweeps,
  };
}

/** The Cramér-Rao bound on the range and the velocity from one triangle, each ramp being a tone of unknown phase. */
function boundOf({ frontEnd, waveform }: Scene, snr: number): Motion {
  const samples = waveform.rampS * waveform.sampleRateHz;
  const variance = (frontEnd.iq ? 6 : 12) / (snr * samples * (samples ** 2 - 1));
  const meanOfRampsHz = (Math.sqrt(variance / 2) * waveform.sampleRateHz) / (2 * Math.PI);
  return { rangeM: meanOfRampsHz / hzPerMetre(waveform), velocityMps: meanOfRampsHz / hzPerMps(waveform) };
}

function sweepOf(scene: Scene): TriangleSweep {
  const { waveform, frontEnd } = scene;
  const simulator = new Simulator(scene);
  const length = Math.round(waveform.rampS * waveform.sampleRateHz);
  const ramp = (rising: boolean): Signal => {
    const samples = Array.from({ length }, (_, n) => {
      const along = (n + 0.5) / length;
      const timeS = (along + (rising ? 0 : 1)) * waveform.rampS;
      return simulator.sample({ timeS, waveform, height: rising ? along : 1 - along, rising });
    });
    const channel = (k: number): Float64Array =>
      Float64Array.from(samples, (codes) => codes[k] / 2 ** (frontEnd.adcBits - 1) - 1);
    return { i: channel(0), q: frontEnd.iq ? channel(1) : undefined };
  };
  return { kind: 'triangle', timeS: waveform.rampS, waveform, up: ramp(true), down: ramp(false), clipped: false };
}
