import { fstatSync, type Stats, statSync } from 'node:fs';
import { join } from 'node:path';
import { BeatnoteError, usageError } from '../model/errors.js';

export interface FilePolicy {
  readonly force?: boolean;
  /** The paths that are read, the source first, which must never be written. */
  readonly inputs?: readonly string[];
}

/** Refuses a file that is written whole, such as a plot, unless it has one of any endings given and may be replaced. */
export function checkNewFile(path: string, policy: FilePolicy, endings?: readonly string[]): void {
  if (endings && !endings.some((ending) => path.toLowerCase().endsWith(ending))) {
    throw usageError(`cannot write ${path}: its name must end in ${endings.join(' or ')}`);
  }
  const found = statOf(path);
  if (!found?.isFile()) return;
  refuseInput(path, found, policy);
  if (!policy.force) throw new BeatnoteError('file', `${path} exists; add --force, or name another file`);
}

/** A command that adds to its log is run again and again, and draws its picture anew each time. */
export function checkPlot(path: string, policy: FilePolicy & { readonly append?: boolean }): void {
  checkNewFile(path, { ...policy, force: policy.force || policy.append }, ['.svg']);
}

export function refuseInput(path: string, found: Stats, { inputs = [] }: FilePolicy): void {
  // Some file systems, as on a memory card under Windows, give every file the same number.
  const isSame = (input?: Stats): boolean =>
    input?.ino === found.ino && input.dev === found.dev && input.size === found.size && input.mtimeMs === found.mtimeMs;
  const index = inputs.map((input) => (input === '-' ? fstatSync(0) : statOf(input))).findIndex(isSame);
  if (index >= 0)
    throw usageError(
      `${path} is ${index === 0 ? 'the source' : 'an input of this run'}, and writing to it would destroy it; name another file`,
    );
}

export const isFolder = (target: string): boolean => /[/\\]$/.test(target) || !!statOf(target)?.isDirectory();

/** A name in a folder that no file has yet, such as `tracks-2026-10-01T08-00-00Z.csv`. */
export function stampedPath(folder: string, name: string, ending: string, unixTimeS = Date.now() / 1000): string {
  const stamp = new Date(1000 * unixTimeS).toISOString().replace(/\.\d+/, '').replaceAll(':', '-');
  for (let copy = 1; ; copy++) {
    const path = join(folder, `${name}-${stamp}${copy > 1 ? `-${copy}` : ''}${ending}`);
    if (!statOf(path)) return path;
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
