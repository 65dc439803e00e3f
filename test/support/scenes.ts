import { stringify } from 'smol-toml';
import { parseScene } from '../../mocks/index.js';
import { Simulator } from '../../mocks/scene/simulator.js';
import type { SearchOptions } from '../../src/config/options.js';
import { openRadar, type RadarOptions } from '../../src/index.js';
import type { Frame } from '../../src/model/frame.js';
import type { Notice } from '../../src/model/notice.js';
import { isClipped } from '../../src/model/signal.js';
import type { FmcwSweep } from '../../src/model/sweep.js';
import { Processor } from '../../src/pipeline/processor.js';
import { tempFile } from './folder.js';

/** The tables of a scene file. */
export interface SceneKeys {
  seed?: number;
  radar?: Record<string, string | number>;
  clutter?: Record<string, string | number>;
  target?: Record<string, string | number>[];
}

export const sceneOf = (keys: SceneKeys) => parseScene(stringify(keys));

export const mockOf = (keys: SceneKeys) => `mock:${tempFile('scene.toml', stringify(keys))}`;

/** The sweeps that the mock's converter takes of a scene, with no wire in between. */
export function* sweepsIn(keys: SceneKeys, durationS: number, mode = 'fmcw'): Generator<FmcwSweep> {
  const scene = sceneOf(keys);
  const { waveform, frontEnd } = scene;
  const simulator = new Simulator(scene);
  const length = Math.round(waveform.rampS * waveform.sampleRateHz);
  const rampFrom = (startS: number, rising: boolean) => {
    const [i, q] = [new Float64Array(length), new Float64Array(length)];
    for (let n = 0; n < length; n++) {
      const along = (n + 0.5) / length;
      const height = rising ? along : 1 - along;
      const codes = simulator.sample({ timeS: startS + along * waveform.rampS, waveform, height, rising });
      [i[n], q[n]] = codes.map((code) => code / 2 ** (frontEnd.adcBits - 1) - 1);
    }
    return frontEnd.iq ? { i, q } : { i };
  };
  const periodS = (mode === 'sawtooth' ? 1 : 2) * waveform.rampS;
  for (let sweep = 0; (sweep + 1) * periodS <= durationS + 1e-9; sweep++) {
    const [timeS, up] = [(sweep + 0.5) * periodS, rampFrom(sweep * periodS, true)];
    const common = { timeS, waveform, up, followsS: sweep > 0 ? periodS : undefined };
    if (mode === 'sawtooth') yield { ...common, kind: 'sawtooth', clipped: isClipped(up) };
    else {
      const down = rampFrom(timeS, false);
      yield { ...common, kind: 'triangle', down, clipped: isClipped(up, down) };
    }
  }
}

function heard(notices: Notice[]) {
  const warnings = notices.filter(({ level }) => level === 'warning');
  return { notices, warnings, warned: [...new Set(warnings.map(({ code }) => code))] };
}

/** Solves and tracks those sweeps, which is much quicker than playing the scene. */
export function solve(keys: SceneKeys, durationS: number, { mode, ...search }: SearchOptions & { mode?: string } = {}) {
  const notices: Notice[] = [];
  const processor = new Processor(search, (notice) => notices.push(notice));
  const frames = Array.from(sweepsIn(keys, durationS, mode), (sweep) => processor.process(sweep));
  return { scene: sceneOf(keys), frames, ...heard(notices) };
}

/** Everything that a source gives. */
export async function readAll(source: string, options: RadarOptions = {}) {
  const notices: Notice[] = [];
  const radar = await openRadar(source, { ...options, onNotice: (notice) => notices.push(notice) });
  const frames: Frame[] = [];
  for await (const frame of radar) frames.push(frame);
  return { frames, ...heard(notices), lostSweeps: radar.lostSweeps };
}

/** Plays a scene through the mock, the codec, the driver, the solver and the tracker. */
export async function play(keys: SceneKeys, durationS: number, options: RadarOptions = {}) {
  return { scene: sceneOf(keys), ...(await readAll(mockOf(keys), { ...options, durationS, speed: Infinity })) };
}
