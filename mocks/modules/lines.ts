import type { Scene } from '../scene/scene.js';
import { Simulator } from '../scene/simulator.js';
import { inputGainAt } from '../scene/wiring.js';
import type { WireDevice } from '../wire-device.js';

const BANNER = 'FMCW sketch\r\nready\r\n';

/** A first sketch: a banner, and then the sync and the ADC codes of each sample, at the scene's own settings. */
export class LinesMock implements WireDevice {
  readonly running = true;
  readonly hasSync = true;
  readonly stepS = 0.02;
  readonly #scene: Scene;
  readonly #simulator: Simulator;
  readonly #startS: number;
  #nowS = 0;
  #printed = 0;

  constructor(scene: Scene) {
    this.#scene = scene;
    this.#startS = scene.resumeS?.() ?? 0;
    this.#simulator = new Simulator(scene);
  }

  receive(): Uint8Array[] {
    return [];
  }

  advance(signalS: number): Uint8Array[] {
    const { waveform, frontEnd } = this.#scene;
    let text = this.#nowS === 0 && signalS > 0 ? BANNER : '';
    this.#nowS += signalS;
    for (; this.#printed + 1 < this.#nowS * waveform.sampleRateHz; this.#printed++) {
      const timeS = this.#startS + (this.#printed + 0.5) / waveform.sampleRateHz;
      const ramps = (timeS / waveform.rampS) % 2;
      const codes = this.#simulator.sample({ timeS, waveform, height: Math.min(ramps, 2 - ramps), rising: ramps < 1 });
      text += `${[this.#syncAt(ramps < 1, timeS), ...codes.slice(0, frontEnd.iq ? 2 : 1)].join(',')}\r\n`;
    }
    return text ? [Buffer.from(text)] : [];
  }

  #syncAt(isUp: boolean, timeS: number): number {
    const { wiring } = this.#scene;
    if (!wiring) return Number(isUp);
    const level = Number(!wiring.has('no-sync') && isUp !== wiring.has('inverted-sync'));
    return Number((level * inputGainAt(wiring, timeS)).toFixed(3));
  }
}
