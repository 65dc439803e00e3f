import type { Waveform } from '../../src/model/waveform.js';
import type { Scene } from '../scene/scene.js';
import { Simulator } from '../scene/simulator.js';

/** Flat out, a module's clock moves in steps of this, which is the grain of its time stamps. */
export const MODULE_STEP_S = 0.005;

export interface Codes {
  readonly i: number[];
  readonly q: number[];
}

/** A scene before a module's 12-bit converter. It begins with the first look after each `rewind`. */
export class ModuleSampler {
  /** The module's own clock. */
  nowS = 0;
  readonly scene: Scene;
  /** By antenna, made when first needed. */
  #simulators: Simulator[] = [];
  #startS?: number;

  constructor(scene: Scene) {
    this.scene = { ...scene, frontEnd: { ...scene.frontEnd, adcBits: 12 } };
  }

  get sceneS(): number {
    this.#startS ??= this.nowS - (this.scene.resumeS?.() ?? 0);
    return this.nowS - this.#startS;
  }

  rewind(): void {
    this.#simulators = [];
    this.#startS = undefined;
  }

  /** Samples one ramp that begins `afterS` from now. Samples beyond its end see the sweep turn back. */
  ramp(waveform: Waveform, samples: number, rising = true, afterS = 0, antenna = 0): Codes {
    this.#simulators[antenna] ??= new Simulator(this.scene, undefined, antenna);
    const startS = this.sceneS + afterS;
    const pairs = Array.from({ length: samples }, (_, n) => {
      const intoS = (n + 0.5) / waveform.sampleRateHz;
      const along = intoS / waveform.rampS;
      const covered = Math.min(along, 2 - along);
      const height = rising ? covered : 1 - covered;
      return this.#simulators[antenna].sample({
        timeS: startS + intoS,
        waveform,
        height,
        rising: rising === along <= 1,
      });
    });
    return { i: pairs.map(([i]) => i), q: pairs.map(([, q]) => q) };
  }
}
