import type { Writable } from 'node:stream';
import type { Adjustment, Controls, SearchOptions, SweepRequest } from '../../config/options.js';
import { BeatnoteError } from '../../model/errors.js';
import type { Processed } from '../../model/frame.js';
import type { Notice } from '../../model/notice.js';
import type { SpeedUnit } from '../../model/units.js';
import { FORMATS } from '../logs/formats.js';
import { LogText } from '../logs/log-text.js';
import { TRACKS } from '../logs/tables.js';
import { type ColumnOptions, columnOf } from '../picture/column.js';
import { Spool } from '../spool.js';
import type { Tally } from '../tally.js';
import { Feed } from './feed.js';
import type { Command, Status } from './protocol.js';
import { type PageServer, type Site, servePage } from './server.js';
import { snapshotOf } from './snapshot.js';

const PICTURE_MS = 66;
/** Of signal. One clipped sweep would be gone before anyone saw it. */
const CLIPPING_SHOWN_S = 1;

/** The radar, as far as the page sees and steers it. */
export interface Steerable {
  readonly live: boolean;
  readonly connected: boolean;
  readonly controls: Controls | undefined;
  readonly search: SearchOptions;
  readonly backgroundState: Status['background'];
  configure(request: SweepRequest): Promise<unknown>;
  adjust(adjustment: Adjustment): void;
}

export interface PageOptions {
  readonly title: string;
  readonly speedUnit: SpeedUnit;
  readonly idOffset: number;
  readonly radar: Steerable;
  readonly tally: Tally;
  /** What the user should know of the signal now. */
  notices(): readonly Notice[];
}

/** Shows a run in any number of browser tabs, and takes their commands. */
export class LivePage implements Site {
  readonly #options: PageOptions;
  readonly #feed = new Feed();
  readonly #spool = new Spool();
  readonly #text: LogText;
  #server?: PageServer;
  #timer?: NodeJS.Timeout;
  #clippedS = -Infinity;
  #pause?: { readonly over: Promise<void>; end(): void };
  #last?: Processed;
  #ended = false;

  constructor(options: PageOptions) {
    this.#options = options;
    this.#text = new LogText(TRACKS, FORMATS.csv, options.idOffset);
    this.#spool.append(FORMATS.csv.header(TRACKS.columns));
  }

  /** Resolves to the page's address. */
  async serve(port: number | undefined): Promise<string> {
    this.#server = await servePage(this, port);
    this.#timer = setInterval(() => {
      const last = this.#last;
      this.#feed.send(() => ({ status: this.#status(), snapshot: last && snapshotOf(last, this.#columnOptions) }));
    }, PICTURE_MS);
    return this.#server.url;
  }

  /** Resolves when the next frame is wanted, which for a paused file is once it plays again. */
  async add(processed: Processed): Promise<void> {
    const { frame } = processed;
    this.#last = processed;
    if (frame.clipped) this.#clippedS = frame.timeS;
    this.#feed.add(columnOf(frame, this.#feed.last, this.#columnOptions));
    const lines = this.#text.linesOf(frame);
    if (lines) this.#spool.append(lines);
    await this.#pause?.over;
  }

  /** No more frames will come, and the page stays as it is. */
  end(): void {
    this.#ended = true;
    this.#pause?.end();
    this.#feed.flush();
    this.#feed.touch();
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#server?.close();
    this.#spool.close();
  }

  watch(stream: Writable): void {
    this.#feed.watch(stream);
  }

  tracksCsv(): Iterable<Buffer> {
    return this.#spool.read();
  }

  async execute(command: Command): Promise<void> {
    const { radar } = this.#options;
    if (this.#ended) throw new BeatnoteError('usage', 'the source has ended; run it again to try other settings');
    if ('configure' in command) await radar.configure(command.configure);
    else if ('adjust' in command) radar.adjust(command.adjust);
    else if (radar.live) throw new BeatnoteError('usage', 'a live source cannot wait; the page can hold its picture');
    else this.#setPaused(command.pause);
    this.#feed.touch();
  }

  #setPaused(paused: boolean): void {
    this.#pause?.end();
    let end = (): void => undefined;
    const over = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.#pause = paused ? { over, end } : undefined;
  }

  get #columnOptions(): ColumnOptions {
    return { idOffset: this.#options.idOffset, maxRangeM: this.#options.radar.search.maxRangeM };
  }

  #status(): Status {
    const { title, speedUnit, radar, tally, notices } = this.#options;
    const [ofLink, ofFile] = [radar.connected ? 'live' : 'reconnecting', this.#pause ? 'paused' : 'playing'] as const;
    return {
      title,
      speedUnit,
      state: this.#ended ? 'ended' : radar.live ? ofLink : ofFile,
      sweepsPerS: tally.sweepsPerS,
      lostSweeps: tally.health.lostSweeps,
      clipping: (tally.last?.timeS ?? 0) - this.#clippedS < CLIPPING_SHOWN_S,
      progress: tally.health.progress,
      notices: notices(),
      controls: radar.controls,
      search: radar.search,
      background: radar.backgroundState,
    };
  }
}
