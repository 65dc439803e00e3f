import { existsSync } from 'node:fs';
import { TomlKind } from '../../src/config/toml.js';
import { usageError } from '../../src/model/errors.js';
import type { SceneDescription } from '../../src/model/source.js';
import { parseQuantity } from '../../src/model/units.js';
import type { Scene } from './scene.js';
import { sceneSchema } from './schema.js';

const SCENES = new TomlKind('scene', 'mocks/scenes', sceneSchema);

export function suppliedScenes(): string[] {
  return SCENES.supplied();
}

/**
 * Loads a supplied scene by its name, or a TOML file by its path. An ending such as `@3m` moves its first target to
 * that range, and `@none` takes that target away.
 */
export function loadScene(nameOrPath = 'walker'): Scene {
  const [, name, place] = /^(.+)@([^@/\\]+)$/.exec(nameOrPath) ?? [];
  if (place === undefined || existsSync(nameOrPath)) return SCENES.load(nameOrPath);
  const scene = SCENES.load(name);
  const [first, ...others] = scene.targets;
  if (!first) throw usageError(`the scene ${name} has no target to move; use another, such as bench`);
  // It keeps its place in the list, so that the other targets draw the same random phases as they do beside it.
  if (place === 'none') return { ...scene, targets: [{ ...first, untilS: -1 }, ...others] };
  const rangeM = parseQuantity(place, 'length');
  if (!(rangeM > 0)) throw usageError(`a target cannot be at ${place}; put it in front, as in ${name}@3m`);
  return { ...scene, targets: [{ ...first, rangeM, path: undefined }, ...others] };
}

/** Reads a scene from TOML text. `origin` names it in errors. */
export function parseScene(toml: string, origin?: string): Scene {
  return SCENES.parse(toml, origin);
}

/** Makes a scene from a plain object with the keys of a scene file. */
export function sceneOf(description: SceneDescription): Scene {
  return SCENES.fromTables(description);
}
