import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';

/** A path within the package, which is the same whether this runs from source or from dist/. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve('beatnote/package.json')), ...parts);
}

/** The names of the TOML files that the package supplies in one of its folders. */
export function suppliedNames(folder: string): string[] {
  return readdirSync(packagePath(folder))
    .map((file) => basename(file, '.toml'))
    .sort();
}
