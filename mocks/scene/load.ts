import { TomlKind } from '../../src/config/toml.js';
import type { SceneDescription } from '../../src/model/source.js';
import type { Scene } from './scene.js';
import { sceneSchema } from './schema.js';

const SCENES = new TomlKind('scene', 'mocks/scenes', sceneSchema);

export function suppliedScenes(): string[] {
  return SCENES.supplied();
}

/** Loads a supplied scene by its name, or a TOML file by its path. */
export function loadScene(nameOrPath = 'walker'): Scene {
  return SCENES.load(nameOrPath);
}

/** Reads a scene from TOML text. `origin` names it in errors. */
export function parseScene(toml: string, origin?: string): Scene {
  return SCENES.parse(toml, origin);
}

/** Makes a scene from a plain object with the keys of a scene file. */
export function sceneOf(description: SceneDescription): Scene {
  return SCENES.fromTables(description);
}
