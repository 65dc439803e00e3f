import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import { ALIVE_EVERY_S } from '../model/run-event.js';
import { count } from '../model/text.js';
import { Input } from '../sources/files/input.js';
import { isAmbiguousDate, numberIn, unixTimeIn } from '../sources/files/log-cells.js';
import { type LogRow, logRowsOf } from '../sources/files/log-rows.js';
import { leftOutText } from '../track/passes/pass-counter.js';
import { type Counted, TrafficCount } from '../track/passes/traffic.js';
import { isWithinGates } from '../track/selection.js';
import { type Gates, TrackRows } from './track-rows.js';

/** A run's tracks go on for up to this long before its first pass begins, and after its last one does. */
const SAME_RUN_S = 60;
/** A log that is newest first is held in memory to be turned round, up to this many rows. */
const MOST_HELD_ROWS = 250_000;
/** Its time goes back only where a run was appended, and so in under this share of its steps. */
const MOST_BACK_SHARE = 0.1;

interface Row {
  readonly figures: Counted;
  readonly cells: LogRow['cells'];
}

const isLogHeader = (names: readonly string[]): boolean =>
  (names.includes('event') && names.includes('time_utc')) ||
  (names.includes('velocity_mps') &&
    (names.includes('pass_id') || (names.includes('track_id') && names.includes('t_s'))));

/** Sums up logs of passes, or of tracks, which are first joined into passes. A folder stands for the logs in it. */
export async function countLogs(targets: readonly string[], gates: Gates, notify: Notify): Promise<TrafficCount> {
  const traffic = new TrafficCount();
  const tracks = new TrackRows(gates, traffic);
  const passSpans: (readonly [fromS: number, untilS: number])[] = [];
  const addTracks = async (name: string, rows: AsyncIterable<Row>): Promise<void> => {
    let doubled = 0;
    for await (const { figures, cells } of inOrder(name, rows, notify)) {
      const { unixTimeS: timeS } = figures;
      if (passSpans.some(([fromS, untilS]) => timeS === undefined || (timeS > fromS && timeS < untilS))) doubled++;
      else tracks.add(figures, cells);
    }
    const fault = `${name}: left out ${count(doubled, 'row')} of tracks from the same run as a log of passes, so as not to count it twice`;
    if (doubled > 0) notify(warning('same-run', `${fault}; report it by itself if it is another radar's`));
  };

  // Passes are read first, since they say which tracks have been counted already.
  const ofTracks: (() => Promise<void>)[] = [];
  for (const path of await distinctLogsAt(targets, notify)) {
    const name = path === '-' ? 'standard input' : path;
    const rows = rowsOf(path, notify);
    const first = await rows.next();
    if (first.done) continue;
    if ('event' in first.value.cells) {
      await addEvents(startingWith(first.value, rows), traffic);
      continue;
    }
    if ('pass_id' in first.value.cells) {
      let [fromS, untilS] = [Infinity, -Infinity];
      for await (const { figures } of startingWith(first.value, rows)) {
        fromS = Math.min(fromS, figures.unixTimeS ?? -Infinity);
        untilS = Math.max(untilS, figures.unixTimeS ?? Infinity);
        if (isWithinGates(figures, gates)) traffic.add(figures);
      }
      passSpans.push([fromS - SAME_RUN_S, untilS + SAME_RUN_S]);
      continue;
    }
    // A file is opened again in its turn, so that a year of logs are not all open at once.
    if (path !== '-') await rows.return(undefined);
    ofTracks.push(() => addTracks(name, path === '-' ? startingWith(first.value, rows) : rowsOf(path, notify)));
  }
  for (const add of ofTracks) await add();
  tracks.endRun();
  if (tracks.leftOut > 0) notify(note('passes', leftOutText(tracks.leftOut)));
  return traffic;
}

/** The radar was watching between two signs of life, unless one of them says otherwise. */
async function addEvents(rows: AsyncIterable<Row>, traffic: TrafficCount): Promise<void> {
  let sinceS: number | undefined;
  for await (const { figures, cells } of rows) {
    const [kind, { unixTimeS }] = [cells.event?.toLowerCase() ?? '', figures];
    if (kind === 'warning' || unixTimeS === undefined) continue;
    // A clock that was set in between says nothing of how long it was.
    const isWatched =
      !['start', 'back'].includes(kind) && sinceS !== undefined && unixTimeS - sinceS < 2 * ALIVE_EVERY_S;
    if (isWatched) traffic.addWatch(sinceS ?? unixTimeS, unixTimeS);
    sinceS = ['stop', 'outage'].includes(kind) ? undefined : unixTimeS;
  }
}

async function* startingWith<T>(first: T, rest: AsyncIterable<T>): AsyncGenerator<T> {
  yield first;
  yield* rest;
}

/** The rows that can be read. At the end it warns of the others. */
async function* rowsOf(path: string, notify: Notify): AsyncGenerator<Row, undefined> {
  const input = await Input.open(path);
  const bad = { rows: 0, firstLine: 0 };
  let isAmbiguous = false;
  try {
    for await (const { line, cells } of logRowsOf(input, isLogHeader)) {
      isAmbiguous ||= isAmbiguousDate(cells.time_utc);
      const figures = figuresOf(cells);
      if (figures) yield { figures, cells };
      else Object.assign(bad, { rows: bad.rows + 1, firstLine: bad.firstLine || line });
    }
  } finally {
    input.close();
  }
  if (isAmbiguous)
    notify(
      warning(
        'dates',
        `${input.name} has dates such as 10/11, and the month is taken to come first; save them as 2026-10-11 to be sure`,
      ),
    );
  if (bad.rows > 0)
    notify(
      warning(
        'rows',
        `${input.name}: left out ${count(bad.rows, 'row')} that cannot be read, the first on line ${bad.firstLine}; check its time and its velocity`,
      ),
    );
}

/** Turns round a log of tracks that a spreadsheet has sorted newest first, and warns of any other order. */
async function* inOrder(name: string, rows: AsyncIterable<Row>, notify: Notify): AsyncGenerator<Row> {
  const held: Row[] = [];
  const steps = { forward: 0, back: 0 };
  let lastS: number | undefined;
  for await (const row of rows) {
    const { firstS } = row.figures;
    if (lastS !== undefined && firstS !== lastS) steps[firstS > lastS ? 'forward' : 'back']++;
    lastS = firstS;
    held.push(row);
    if (steps.forward > steps.back) yield* held.splice(0);
    if (held.length > MOST_HELD_ROWS)
      throw new BeatnoteError(
        'format',
        `${name} is not in order of time, and is too long to sort; sort it oldest first`,
      );
  }
  const isReversed = steps.back > steps.forward;
  yield* isReversed ? held.reverse() : held;
  if (Math.min(steps.back, steps.forward) > 1 + MOST_BACK_SHARE * Math.max(steps.back, steps.forward))
    notify(
      warning('order', `${name} is not in order of time, which breaks its tracks into pieces; sort it by time_utc`),
    );
}

async function distinctLogsAt(targets: readonly string[], notify: Notify): Promise<string[]> {
  const paths = new Map<string, string>();
  for (const path of (await Promise.all(targets.map(logsAt))).flat()) {
    const real = await realpath(path).catch(() => path);
    if (paths.has(real)) notify(note('same-run', `${path} is named twice, and is counted once`));
    else paths.set(real, path);
  }
  return [...paths.values()];
}

/** A folder may hold both kinds of log of one run, and then only its passes count. */
async function logsAt(target: string): Promise<string[]> {
  if (!(await stat(target).catch(() => undefined))?.isDirectory()) return [target];
  const names = (await readdir(target)).filter((name) => /\.(csv|jsonl)$/i.test(name)).sort();
  const [logs] = ['passes', 'tracks', 'events']
    .map((kind) => names.filter((name) => name.startsWith(kind)))
    .filter(({ length }) => length > 0);
  if (!logs)
    throw new BeatnoteError(
      'file',
      `${target} has no file that begins with passes or tracks; name the logs themselves`,
    );
  return [...logs, ...names.filter((name) => name.startsWith('events') && !logs.includes(name))].map((name) =>
    join(target, name),
  );
}

function figuresOf(cells: LogRow['cells']): Counted | undefined {
  if (cells.event !== undefined) {
    const unixTimeS = unixTimeIn(cells.time_utc);
    return Math.abs(unixTimeS ?? 0) < 1e11 ? { unixTimeS, firstS: 0, velocityMps: 0 } : undefined;
  }
  const [velocityMps = Number.NaN, firstS = 0] = [cells.velocity_mps, cells.first_t_s ?? cells.t_s].map(numberIn);
  // A spreadsheet's row of totals has a velocity, but is no one's.
  const id = cells.pass_id ?? cells.track_id;
  if (!/\d/.test(id ?? '') || ('first_t_s' in cells && !cells.first_t_s && !cells.time_utc)) return undefined;
  if ('track_id' in cells && cells.t_s === undefined) return undefined;
  const unixTimeS = unixTimeIn(cells.time_utc);
  if (!(Math.abs(velocityMps) < 1e4 && Math.abs(firstS) < 1e10 && Math.abs(unixTimeS ?? 0) < 1e11)) return undefined;
  const stated = (['toward', 'away'] as const).find((word) => word === cells.direction?.toLowerCase());
  const isSigned = !('direction' in cells) || cells.first_range_m !== undefined;
  return {
    unixTimeS,
    firstS,
    velocityMps,
    direction: stated ?? (velocityMps < 0 ? 'toward' : isSigned ? 'away' : undefined),
  };
}
