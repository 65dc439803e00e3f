import { loadScene } from '../../../mocks/scene/load.js';
import { alongPathAt, azimuthRadOf, type Scene, truthAt } from '../../../mocks/scene/scene.js';
import { fixed } from '../../model/text.js';
import { DEGREE_RAD } from '../../model/units.js';

export type { Scene };

/** Each target is given a name of its own, by which the truth tells them apart. */
export function namedScene(name: string): Scene {
  const scene = loadScene(name.replace(/^mock:/, ''));
  const targets = scene.targets.map((target, k, all) => {
    const before = all.slice(0, k).filter((other) => other.name === target.name).length;
    return before > 0 ? { ...target, name: `${target.name}-${before + 1}` } : target;
  });
  return { ...scene, targets };
}

export const TRUTH_COLUMNS = ['t_s', 'target', 'range_m', 'velocity_mps', 'azimuth_deg'];

/** The rows for a sweep at `timeS`, which the scene saw at `sceneS`. */
export function truthRowsOf(scene: Scene, timeS: number, sceneS: number): string[][] {
  return truthAt(scene, sceneS).map(({ name, rangeM, velocityMps }) => {
    const target = scene.targets.find((one) => one.name === name);
    const azimuthRad = target ? azimuthRadOf(target, alongPathAt(target, sceneS)?.rangeM ?? 0) : 0;
    return [fixed(timeS, 6), name, fixed(rangeM, 6), fixed(velocityMps, 6), fixed(azimuthRad / DEGREE_RAD, 3)];
  });
}
