import { fromCodes, isClipped, type Signal } from '../../src/model/signal.js';
import type { FmcwSweep } from '../../src/model/sweep.js';
import type { Waveform } from '../../src/model/waveform.js';
import type { Scene } from './scene.js';
import { Simulator } from './simulator.js';

/** The sweeps of a scene with several antennas, for ever. No wire protocol carries those. */
export function* rowSweeps(scene: Scene, asked: Waveform, isSawtooth: boolean): Generator<FmcwSweep> {
  const { antennas: length = 1, antennaSpacingM: spacingM = 0, adcBits, iq } = scene.frontEnd;
  const simulators = Array.from({ length }, (_, antenna) => new Simulator(scene, undefined, antenna));
  const samples = Math.round(asked.rampS * asked.sampleRateHz);
  const waveform = { ...asked, rampS: samples / asked.sampleRateHz };
  const slopes = isSawtooth ? [true] : [true, false];
  for (let index = 0; ; index++) {
    const antennas = simulators.map((simulator) =>
      slopes.map((rising, ramp): Signal => {
        const codes = Array.from({ length: samples }, (_, n) => {
          const along = (n + 0.5) / samples;
          return simulator.sample({
            timeS: (index * slopes.length + ramp + along) * waveform.rampS,
            waveform,
            height: rising ? along : 1 - along,
            rising,
          });
        });
        const channel = (k: number): Float64Array =>
          fromCodes(
            codes.map((pair) => pair[k]),
            adcBits,
          );
        return { i: channel(0), q: iq ? channel(1) : undefined };
      }),
    );
    const [[up, down]] = antennas;
    const followsS = slopes.length * waveform.rampS;
    const common = {
      timeS: (index + 0.5) * followsS,
      waveform,
      up,
      followsS,
      clipped: isClipped(...antennas[0]),
      row: { spacingM, antennas },
    };
    yield isSawtooth ? { kind: 'sawtooth', ...common } : { kind: 'triangle', down, ...common };
  }
}
