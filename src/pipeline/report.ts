import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { SearchOptions } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import { count } from '../model/text.js';
import { Input } from '../sources/files/input.js';
import { isAmbiguousDate, numberIn, unixTimeIn } from '../sources/files/log-cells.js';
import { type LogRow, logRowsOf } from '../sources/files/log-rows.js';
import { type KeyedTrack, leftOutText, PassCounter } from '../track/passes/pass-counter.js';
import { type Counted, TrafficCount } from '../track/passes/traffic.js';
import { isWithinGates } from '../track/selection.js';

type Gates = Pick<SearchOptions, 'minSpeedMps' | 'maxSpeedMps'>;

const isLogHeader = (names: readonly string[]): boolean =>
  names.includes('velocity_mps') &&
  (names.includes('pass_id') || (names.includes('track_id') && names.includes('t_s')));

/** Sums up logs of passes, or of tracks, which are first joined into passes. A folder stands for the logs in it. */
export async function countLogs(targets: readonly string[], gates: Gates, notify: Notify): Promise<TrafficCount> {
  const traffic = new TrafficCount();
  const tracks = new TrackRows(gates, traffic);
  for (const path of (await Promise.all(targets.map(logsAt))).flat()) {
    const input = await Input.open(path);
    const bad = { rows: 0, firstLine: 0 };
    let isAmbiguous = false;
    try {
      for await (const { line, cells } of logRowsOf(input, isLogHeader)) {
        isAmbiguous ||= isAmbiguousDate(cells.time_utc);
        const row = figuresOf(cells);
        if (!row) Object.assign(bad, { rows: bad.rows + 1, firstLine: bad.firstLine || line });
        else if (!('pass_id' in cells)) tracks.add(row, cells);
        else if (isWithinGates(row, gates)) traffic.add(row);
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
  tracks.endRun();
  if (tracks.leftOut > 0) notify(note('passes', leftOutText(tracks.leftOut)));
  return traffic;
}

/** A folder may hold both kinds of log of one run, and then only its passes count. */
async function logsAt(target: string): Promise<string[]> {
  if (!(await stat(target).catch(() => undefined))?.isDirectory()) return [target];
  const names = (await readdir(target)).filter((name) => /\.(csv|jsonl)$/i.test(name)).sort();
  const [logs] = ['passes', 'tracks']
    .map((kind) => names.filter((name) => name.startsWith(kind)))
    .filter(({ length }) => length > 0);
  if (!logs)
    throw new BeatnoteError(
      'file',
      `${target} has no file that begins with passes or tracks; name the logs themselves`,
    );
  return logs.map((name) => join(target, name));
}

function figuresOf(cells: LogRow['cells']): Counted | undefined {
  const [velocityMps = Number.NaN, firstS = 0] = [cells.velocity_mps, cells.first_t_s ?? cells.t_s].map(numberIn);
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

/** Gives the rows of tracks logs to a pass counter, an instant at a time. */
class TrackRows {
  leftOut = 0;
  readonly #gates: Gates;
  readonly #traffic: TrafficCount;
  #counter = new PassCounter();
  #instant?: { readonly timeS: number; readonly unixTimeS?: number; readonly tracks: KeyedTrack[] };

  constructor(gates: Gates, traffic: TrafficCount) {
    this.#gates = gates;
    this.#traffic = traffic;
  }

  add({ firstS: timeS, unixTimeS, velocityMps }: Counted, cells: LogRow['cells']): void {
    // The time begins again with each run that was appended.
    if (this.#instant && timeS < this.#instant.timeS) this.endRun();
    if (timeS !== this.#instant?.timeS) {
      this.#endInstant();
      this.#instant = { timeS, unixTimeS, tracks: [] };
    }
    const [rangeM, snrDb, velocitySdMps = 0] = [cells.range_m, cells.snr_db, cells.velocity_sd_mps].map(numberIn);
    const state = cells.state === 'coasting' ? 'coasting' : 'measured';
    this.#counter.isSigned ||= velocityMps < -1;
    this.#instant?.tracks.push({ key: cells.track_id, figures: { state, rangeM, velocityMps, velocitySdMps, snrDb } });
  }

  endRun(): void {
    this.#endInstant();
    for (const pass of this.#counter.open()) this.#traffic.add(pass);
    this.leftOut += this.#counter.leftOut;
    this.#counter = new PassCounter();
  }

  #endInstant(): void {
    if (!this.#instant) return;
    const { timeS, unixTimeS, tracks } = this.#instant;
    this.#instant = undefined;
    this.#counter.gates = this.#gates;
    for (const pass of this.#counter.add(timeS, unixTimeS, tracks)) this.#traffic.add(pass);
  }
}
