import { createReadStream } from 'node:fs';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { BeatnoteError, fileError, usageError } from '../../model/errors.js';
import type { Frame } from '../../model/frame.js';
import { type FilePolicy, isFolder, refuseInput, stampedPath, statOf } from '../new-file.js';
import { FORMATS, type FormatName, type LogFormat } from './formats.js';
import { differenceOf, resavedCsv } from './resaved.js';
import { type Table, versionWith } from './tables.js';

const MAX_HEADER_BYTES = 4096;

export interface LogRequest<T = Frame> {
  readonly table: Table<T>;
  /** A file, a folder, or `-` for standard output. */
  readonly target: string;
}

export interface LogPolicy extends FilePolicy {
  /** Default: JSON lines for a name that ends in .jsonl, and otherwise CSV. */
  readonly format?: FormatName;
  readonly append?: boolean;
}

export interface LogPlan<T = Frame> {
  readonly table: Table<T>;
  readonly format: LogFormat;
  readonly path: string;
  readonly flags: 'wx' | 'w' | 'a';
  /** What to write before the first row. */
  readonly preamble: string;
  /** The highest id in the file that is continued. */
  readonly lastId: number;
  /** Where the path was made up, if the user named only this. */
  readonly folder?: string;
}

/** Decides where each log goes, or refuses. It touches nothing, so a run that then fails to start has cost nothing. */
export async function planLogs(requests: readonly LogRequest[], policy: LogPolicy): Promise<LogPlan[]> {
  const plans: LogPlan[] = [];
  for (const request of requests) {
    const plan = await planLog(request, policy);
    if (plans.some(({ path }) => resolve(path) === resolve(plan.path))) {
      const place = plan.path === '-' ? 'standard output' : plan.path;
      throw usageError(`two outputs both go to ${place}; give each its own`);
    }
    plans.push(plan);
  }
  return plans;
}

export async function planLog<T>({ table, target }: LogRequest<T>, policy: LogPolicy): Promise<LogPlan<T>> {
  const format = FORMATS[policy.format ?? (target.toLowerCase().endsWith(FORMATS.jsonl.extension) ? 'jsonl' : 'csv')];
  const fresh = {
    table,
    format,
    path: target,
    flags: 'wx',
    preamble: format.header(table.columns),
    lastId: 0,
  } as const;
  if (target === '-') return fresh;

  if (isFolder(target)) return { ...fresh, folder: target, path: stampedPath(target, table.name, format.extension) };
  const found = statOf(target);
  if (!found) return fresh;
  // A named pipe or /dev/null has nothing to lose.
  if (!found.isFile()) return { ...fresh, flags: 'w' };

  refuseInput(target, found, policy);
  if (policy.force) return { ...fresh, flags: 'w' };
  if (!policy.append)
    throw new BeatnoteError('file', `${target} exists; add --append or --force, or name another file`);
  return found.size === 0
    ? { ...fresh, flags: 'a' }
    : { ...fresh, flags: 'a', ...(await continuation(fresh, found.size)) };
}

/** What to add to every id of one kind, so that appended rows reuse none. */
export function idOffsetOf(plans: readonly LogPlan[], name = 'tracks'): number {
  return Math.max(0, ...plans.filter(({ table }) => table.name === name).map(({ lastId }) => lastId));
}

async function continuation<T>(
  { path, table, format }: LogPlan<T>,
  size: number,
): Promise<Pick<LogPlan<T>, 'table' | 'format' | 'preamble' | 'lastId'>> {
  let head = '';
  let columns: string[] = [];
  let lastId = 0;
  let endsInNewline = false;
  try {
    for await (const bytes of createReadStream(path, { end: MAX_HEADER_BYTES })) head += bytes;
    columns = format.columnsOf(head.split('\n')[0].trim());
    if (table.idColumn && versionWith(table, columns)) {
      for await (const line of createInterface({ input: createReadStream(path), crlfDelay: Infinity })) {
        lastId = Math.max(lastId, format.idOf(line, columns, table.idColumn) || 0);
      }
    }
    for await (const last of createReadStream(path, { start: size - 1 })) endsInNewline = String(last) === '\n';
  } catch (error) {
    throw fileError('read', path, error);
  }
  const preamble = endsInNewline ? '' : '\n';
  const version = versionWith(table, columns);
  const oldestColumns = table.columns.slice(0, table.earlierWidths?.[0]);
  const resaved = table.isEdited && format === FORMATS.csv ? resavedCsv(head, oldestColumns) : undefined;
  if (resaved) return { table, format: resaved, preamble, lastId };
  if (version) return { table: version, format, preamble, lastId };
  const expected = `a ${format.extension} log of ${table.name}`;
  const fault = `it does not begin as ${expected} does, since ${differenceOf(head, table.isEdited ? oldestColumns : table.columns)}`;
  throw new BeatnoteError('format', `cannot append to ${path}: ${fault}; name another file`);
}
