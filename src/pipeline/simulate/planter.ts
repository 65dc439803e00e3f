import { Random } from '../../../mocks/scene/random.js';
import { motionAt, type Scene } from '../../../mocks/scene/scene.js';
import { World } from '../../../mocks/scene/world.js';
import { LeakageFilter } from '../../detect/fmcw/leakage.js';
import { type Spectrum, SpectrumAnalyser } from '../../dsp/spectrum.js';
import { mean } from '../../dsp/statistics.js';
import { Window } from '../../dsp/window.js';
import { addScaled, type Signal } from '../../model/signal.js';
import { type Sweep, signalsOf, waveformOf } from '../../model/sweep.js';
import { LIGHT_MPS } from '../../physics/fmcw.js';

/** The clutter around a target is the mean of so many bins to each side. */
const REACH_BINS = 3;
/** Over this long, even a wheel's echo is a plain tone. */
const STEP_S = 5e-4;

/** Some samples of one ramp, with when they were taken. */
export interface Stretch {
  readonly signal: Signal;
  /** Of the first sample, and from one to the next. */
  readonly firstS: number;
  readonly stepS: number;
  /** When the frequency is at the carrier, and which way it goes. */
  readonly middleS: number;
  readonly slope: number;
}

/** Adds the echoes of a scene's targets to the ramps of a recording. */
export class Planter {
  readonly #scene: Scene;
  readonly #worlds: World[];
  /** The power of the recording's first ramps, summed. */
  #clutter?: {
    readonly sum: Spectrum;
    readonly length: number;
    readonly analyser: SpectrumAnalyser;
    readonly leakage: LeakageFilter;
    sweeps: number;
  };

  constructor(scene: Scene) {
    const random = new Random(scene.seed);
    this.#scene = scene;
    this.#worlds = scene.targets.map((target) => new World({ ...scene, targets: [target] }, random));
  }

  /** Takes each sweep of the recording, before any is added to. */
  learn(sweep: Sweep): void {
    const [signal] = signalsOf(sweep);
    const [{ length }, iq] = [signal.i, signal.q !== undefined];
    if (!this.#clutter) {
      const analyser = new SpectrumAnalyser(Window.hann(length), iq);
      this.#clutter = { sum: analyser.blank(), length, analyser, leakage: new LeakageFilter(length, iq), sweeps: 0 };
    }
    const clutter = this.#clutter;
    if (length !== clutter.length || iq !== clutter.sum.lowestBin < 0) return;
    addScaled(clutter.sum.power, clutter.analyser.analyse(clutter.leakage.remove(signal)).power, 1);
    clutter.sweeps++;
  }

  /** A stretch may reach beyond its ramp, into a rest. */
  addTo({ signal: { i, q }, firstS, stepS, middleS, slope }: Stretch, sweep: Sweep): void {
    const { carrierHz, bandwidthHz, rampS } = waveformOf(sweep);
    const samples = Math.max(1, Math.floor(STEP_S / stepS));
    for (const [target, world] of this.#worlds.entries()) {
      for (let from = 0; from < i.length; from += samples) {
        const atS = Math.max(0, firstS + (from + samples / 2) * stepS);
        const echoes = world.echoesAt(atS, carrierHz);
        const scale = this.#scaleOf(target, Math.hypot(...echoes.map(({ volts }) => volts)), atS, sweep);
        for (let n = from; n < Math.min(i.length, from + samples); n++) {
          const timeS = firstS + n * stepS;
          const sentHz = carrierHz + slope * bandwidthHz * Math.max(-0.5, Math.min(0.5, (timeS - middleS) / rampS));
          for (const { volts, rangeM, velocityMps, phaseRad } of echoes) {
            const rad = (4 * Math.PI * sentHz * (rangeM + velocityMps * (timeS - atS))) / LIGHT_MPS + phaseRad;
            i[n] += scale * volts * Math.cos(rad);
            if (q) q[n] += scale * volts * Math.sin(rad);
          }
        }
      }
    }
  }

  /** From volts to full scale: by the target's `over_clutter`, or else as the scene's own radar would hear it. */
  #scaleOf(index: number, volts: number, timeS: number, sweep: Sweep): number {
    const target = this.#scene.targets[index];
    const motion = motionAt(target, timeS);
    if (!target.overClutter || !this.#clutter || !motion || volts === 0) return 2 / this.#scene.frontEnd.adcRangeV;
    const { sum, length, sweeps } = this.#clutter;
    const { carrierHz, bandwidthHz, rampS, sampleRateHz } = waveformOf(sweep);
    const hz =
      (2 / LIGHT_MPS) * (bandwidthHz > 0 ? (bandwidthHz * motion.rangeM) / rampS : carrierHz * motion.velocityMps);
    const bins = Array.from({ length: 2 * REACH_BINS + 1 }, (_, k) => (hz * length) / sampleRateHz + k - REACH_BINS);
    return Math.sqrt((target.overClutter * mean(bins.map((bin) => sum.at(bin)))) / sweeps) / volts;
  }
}
