import type { Writable } from 'node:stream';
import { type Column, joined } from '../picture/column.js';
import { HEARTBEAT_MS, HISTORY_S, type Picture, type PlainMap } from './protocol.js';
import { plain } from './snapshot.js';

const COLUMN_S = 0.045;
/** Enough to show a vibration of some tens of hertz. */
const POINT_GAP_S = 0.005;

interface Viewer {
  /** The end of the last column that it was sent. */
  untilS?: number;
  /** The map that it has. */
  map?: PlainMap;
  sentMs: number;
  stale: boolean;
}

/** The recent past, and the pages that watch it. A page that reads slowly is sent fewer pictures, and none are queued. */
export class Feed {
  readonly #columns: Column[] = [];
  readonly #viewers = new Map<Writable, Viewer>();
  #open?: Column;

  get last(): Column | undefined {
    return this.#open ?? this.#columns.at(-1);
  }

  add(column: Column): void {
    // Lost time stays blank.
    if (this.#open && column.fromS > this.#open.untilS) this.flush();
    this.#open = this.#open ? joined(this.#open, column, POINT_GAP_S) : column;
    if (this.#open.untilS - this.#open.fromS >= COLUMN_S) this.flush();
    this.touch();
  }

  /** Completes the column that is being gathered. */
  flush(): void {
    const open = this.#open;
    if (!open) return;
    this.#columns.push({
      ...open,
      strip: open.strip && plain(open.strip),
      movingStrip: open.movingStrip && plain(open.movingStrip),
    });
    while (this.#columns[0].untilS < open.untilS - HISTORY_S) this.#columns.shift();
    this.#open = undefined;
  }

  /** Forgets the past, here and on every page. */
  clear(): void {
    this.#columns.length = 0;
    this.#open = undefined;
    for (const viewer of this.#viewers.values()) Object.assign(viewer, { untilS: undefined, stale: true });
  }

  /** Something has changed that every page should see. */
  touch(): void {
    for (const viewer of this.#viewers.values()) viewer.stale = true;
  }

  watch(stream: Writable): void {
    this.#viewers.set(stream, { sentMs: 0, stale: true });
    stream.on('close', () => this.#viewers.delete(stream));
  }

  /** `present` is asked only if some page is ready for a picture. */
  send(present: () => Pick<Picture, 'status' | 'snapshot'>): void {
    const nowMs = performance.now();
    let now: ReturnType<typeof present> | undefined;
    for (const [stream, { untilS, map, sentMs, stale }] of this.#viewers) {
      if (stream.writableNeedDrain || (!stale && nowMs - sentMs < HEARTBEAT_MS)) continue;
      now ??= present();
      const { status, snapshot } = now;
      const columns = this.#columns.slice(
        this.#columns.findLastIndex((one) => one.untilS <= (untilS ?? -Infinity)) + 1,
      );
      const keepsMap = map !== undefined && map === snapshot?.map;
      const picture: Picture = {
        status,
        snapshot: keepsMap ? { ...snapshot, map: undefined } : snapshot,
        keepsMap,
        first: untilS === undefined,
        columns,
      };
      stream.write(`data: ${JSON.stringify(picture)}\n\n`);
      this.#viewers.set(stream, {
        untilS: this.#columns.at(-1)?.untilS ?? -Infinity,
        map: snapshot?.map,
        sentMs: nowMs,
        stale: false,
      });
    }
  }
}
