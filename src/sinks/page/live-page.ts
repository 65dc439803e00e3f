import type { Writable } from 'node:stream';
import { noticeOf } from '../../config/advice.js';
import { BeatnoteError } from '../../model/errors.js';
import type { Frame, Processed } from '../../model/frame.js';
import type { Pass } from '../../model/pass.js';
import { FORMATS } from '../logs/formats.js';
import { LogText } from '../logs/log-text.js';
import { PASSES, type Table, TRACKS } from '../logs/tables.js';
import { type ColumnOptions, columnOf } from '../picture/column.js';
import { Spool } from '../spool.js';
import { Feed } from './feed.js';
import { MaxHold } from './max-hold.js';
import type { PageCommand, PlainMap, Snapshot, Status } from './protocol.js';
import { type Content, type Download, type PageServer, type Site, servePage } from './server.js';
import { mapOf, snapshotOf } from './snapshot.js';
import { pageNotice } from './wording.js';

const PICTURE_MS = 66;
/** In time of the signal. A map costs far more than a sweep does, so it is made less often than the pictures. */
const MAP_S = 0.25;
/** In time of the signal. One clipped sweep would be gone before anyone saw it. */
const CLIPPING_SHOWN_S = 1;
const LISTED_PASSES = 50;
const SPOOLED_CHARACTERS = 16_384;

/** What steers the run on behalf of the page. */
export interface Steered {
  status(): Omit<Status, 'clipping'>;
  execute(command: Exclude<PageCommand, { maxHold: boolean }>): Promise<void>;
  /** The settings in force, as the text of a profile. */
  profile(): string;
  /** The log of all of a file, wherever it is being played. Nothing, for a source that cannot be read again. */
  wholeLog(table: Table): AsyncIterable<string> | undefined;
}

/** Shows a run in any number of browser tabs, and hands their commands to its controller. */
export class LivePage implements Site {
  readonly #controller: Steered;
  readonly #idOffset: number;
  readonly #feed = new Feed();
  #logs: Record<'tracks' | 'passes', SpooledLog>;
  #server?: PageServer;
  #timer?: NodeJS.Timeout;
  #maxHold?: MaxHold;
  #shown: Shown = nothingShown();

  constructor(controller: Steered, idOffset: number) {
    this.#controller = controller;
    this.#idOffset = idOffset;
    this.#logs = this.#newLogs();
  }

  /** Resolves to the page's address. */
  async serve(port: number | undefined): Promise<string> {
    this.#server = await servePage(this, port);
    this.#timer = setInterval(() => {
      this.#feed.send(() => {
        const { last, clippedS } = this.#shown;
        const clipping = (last?.frame.timeS ?? 0) - clippedS < CLIPPING_SHOWN_S;
        const status = { ...this.#controller.status(), clipping };
        return { status, snapshot: last && this.#snapshot(last, status.search.maxRangeM) };
      });
    }, PICTURE_MS);
    return this.#server.url;
  }

  add(processed: Processed, maxRangeM?: number): void {
    const { frame } = processed;
    this.#shown.last = processed;
    if (frame.clipped) this.#shown.clippedS = frame.timeS;
    this.#feed.add(columnOf(frame, this.#feed.last, this.#columnOptions(maxRangeM)));
    this.#maxHold?.add(frame);
    this.#logs.tracks.add(frame);
    this.#addPasses(frame, frame.passes);
  }

  /** No more frames will come, and the page stays as it is. */
  end(openPasses: readonly Pass[]): void {
    const { last } = this.#shown;
    if (last) this.#addPasses(last.frame, openPasses);
    this.#feed.flush();
    this.#feed.touch();
  }

  /** Forgets all that was shown, since a file is about to be played again. */
  clear(): void {
    for (const log of Object.values(this.#logs)) log.spool.close();
    this.#logs = this.#newLogs();
    this.#shown = nothingShown();
    this.#maxHold &&= new MaxHold();
    this.#feed.clear();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#server?.close();
    for (const log of Object.values(this.#logs)) log.spool.close();
  }

  watch(stream: Writable): void {
    this.#feed.watch(stream);
  }

  async download(name: Download): Promise<Content> {
    if (name === 'profile') return [this.#controller.profile()];
    return this.#controller.wholeLog(name === 'tracks' ? TRACKS : PASSES) ?? this.#logs[name].read();
  }

  async execute(command: PageCommand): Promise<void> {
    try {
      if ('maxHold' in command) this.#hold(command.maxHold);
      else await this.#controller.execute(command);
    } catch (error) {
      throw error instanceof BeatnoteError ? new BeatnoteError(error.code, pageNotice(noticeOf(error)).message) : error;
    }
    this.#feed.touch();
  }

  #hold(isOn: boolean): void {
    this.#maxHold = isOn ? new MaxHold() : undefined;
    if (this.#shown.last) this.#maxHold?.add(this.#shown.last.frame);
  }

  #addPasses(frame: Frame, passes: readonly Pass[]): void {
    if (passes.length === 0) return;
    this.#logs.passes.add({ ...frame, passes });
    this.#shown.passes = [...passes.toReversed(), ...this.#shown.passes].slice(0, LISTED_PASSES);
  }

  #snapshot(last: Processed, maxRangeM?: number): Snapshot {
    const shown = this.#shown;
    const { timeS } = last.frame;
    if (timeS - shown.mapS >= MAP_S) [shown.map, shown.mapS] = [mapOf(last.frame, maxRangeM), timeS];
    const snapshot = snapshotOf(last, this.#columnOptions(maxRangeM), this.#maxHold?.strips);
    const passes = shown.passes.map((pass) => ({ ...pass, id: pass.id + this.#idOffset }));
    return { ...snapshot, map: shown.map, passes, passCount: this.#logs.passes.text.rows };
  }

  #columnOptions(maxRangeM?: number): ColumnOptions {
    return { idOffset: this.#idOffset, maxRangeM, withMovingStrip: true };
  }

  #newLogs(): Record<'tracks' | 'passes', SpooledLog> {
    return { tracks: new SpooledLog(TRACKS, this.#idOffset), passes: new SpooledLog(PASSES, this.#idOffset) };
  }
}

interface Shown {
  last?: Processed;
  clippedS: number;
  passes: readonly Pass[];
  map?: PlainMap;
  mapS: number;
}

const nothingShown = (): Shown => ({ clippedS: -Infinity, passes: [], mapS: -Infinity });

/** A CSV log that waits on disk to be downloaded. */
class SpooledLog {
  readonly spool = new Spool();
  readonly text: LogText;
  #waiting = '';

  constructor(table: Table, idOffset: number) {
    this.text = new LogText(table, FORMATS.csv, idOffset);
    this.spool.append(FORMATS.csv.header(table.columns));
  }

  add(frame: Frame): void {
    this.#waiting += this.text.linesOf(frame);
    if (this.#waiting.length > SPOOLED_CHARACTERS) this.#flush();
  }

  read(): Iterable<Buffer> {
    this.#flush();
    return this.spool.read();
  }

  #flush(): void {
    this.spool.append(this.#waiting);
    this.#waiting = '';
  }
}
