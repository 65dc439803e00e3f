import { stringify } from 'smol-toml';
import { parseScene } from '../../mocks/index.js';
import { openRadar, type RadarOptions } from '../../src/index.js';
import type { Frame } from '../../src/model/frame.js';
import type { Notice } from '../../src/model/notice.js';
import { tempFile } from './folder.js';

/** The tables of a scene file. */
export interface SceneKeys {
  seed?: number;
  radar?: Record<string, string | number>;
  target?: Record<string, string | number>[];
}

export const sceneOf = (keys: SceneKeys) => parseScene(stringify(keys));

export const mockOf = (keys: SceneKeys) => `mock:${tempFile('scene.toml', stringify(keys))}`;

/** Everything that a source gives. */
export async function readAll(source: string, options: RadarOptions = {}) {
  const notices: Notice[] = [];
  const radar = await openRadar(source, { ...options, onNotice: (notice) => notices.push(notice) });
  const frames: Frame[] = [];
  for await (const frame of radar) frames.push(frame);
  const warnings = notices.filter(({ level }) => level === 'warning');
  const warned = [...new Set(warnings.map(({ code }) => code))];
  return { frames, notices, warnings, warned, lostSweeps: radar.lostSweeps };
}

/** Plays a scene through the mock, the codec, the driver, the solver and the tracker. */
export async function play(keys: SceneKeys, durationS: number, options: RadarOptions = {}) {
  return { scene: sceneOf(keys), ...(await readAll(mockOf(keys), { ...options, durationS, speed: Infinity })) };
}
