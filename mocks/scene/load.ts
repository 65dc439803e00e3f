import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { BeatnoteError, fileError } from '../../src/model/errors.js';
import { encodingOf } from '../../src/model/text.js';
import type { Scene } from './scene.js';
import { sceneSchema } from './schema.js';

// Found from the package's root, which is the same place whether this runs from source or from dist/.
const SUPPLIED_FOLDER = join(
  dirname(createRequire(import.meta.url).resolve('beatnote/package.json')),
  'mocks',
  'scenes',
);

export function suppliedScenes(): string[] {
  return readdirSync(SUPPLIED_FOLDER)
    .map((file) => basename(file, '.toml'))
    .sort();
}

/** Loads a supplied scene by its name, or a TOML file by its path. */
export function loadScene(nameOrPath = 'walker'): Scene {
  const supplied = suppliedScenes();
  const path = supplied.includes(nameOrPath) ? join(SUPPLIED_FOLDER, `${nameOrPath}.toml`) : nameOrPath;
  if (!/[./\\]/.test(path) && !existsSync(path)) {
    throw new BeatnoteError('usage', `unknown scene "${nameOrPath}"; use ${supplied.join(', ')}, or a TOML file`);
  }
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw fileError('read', path, error);
  }
  return parseScene(new TextDecoder(encodingOf(bytes)).decode(bytes), path);
}

/** Reads a scene from TOML text. `origin` names it in errors. */
export function parseScene(toml: string, origin = 'scene'): Scene {
  const result = sceneSchema.safeParse(parseToml(toml, origin));
  if (result.success) return result.data;
  // A misspelt key also shows up as a missing one, and is the better thing to report.
  const { issues } = result.error;
  const { path, message } = issues.find((issue) => issue.code === 'unrecognized_keys') ?? issues[0];
  const place = path.map((key) => (typeof key === 'number' ? key + 1 : String(key))).join(' ');
  throw new BeatnoteError('format', `${origin}${place && `, ${place}`}: ${message}`);
}

function parseToml(toml: string, origin: string): unknown {
  try {
    return parse(toml);
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    const fault = cause.message.split('\n')[0].replace('Invalid TOML document: ', '');
    const advice = 'write key = value, with units in quotes, as in range = "8m"';
    throw new BeatnoteError('format', `${origin}, line ${cause.line}: ${fault}; ${advice}`, { cause });
  }
}
