import type { Channel, Schema } from '@mcap/core';
import type { AdjustedCapture, SearchOptions } from '../../config/options.js';
import type { Frame } from '../../model/frame.js';
import type { Notice } from '../../model/notice.js';
import { RECORDING } from '../../model/recording.js';
import { fileDestination } from '../destination.js';
import type { Cell } from '../logs/tables.js';
import { DETECTIONS, TEXT_COLUMNS, TRACKS } from '../logs/tables.js';
import { encodeCapture } from './capture-message.js';
import { McapFile } from './mcap-file.js';

/** A chunk holds at most this much signal, and waits no longer than this, so that a kill or a flaw costs little. */
const [CHUNK_S, CHUNK_BYTES] = [0.25, 2 ** 20];

const IDS = { captures: 1, events: 2, tracks: 3, detections: 4 } as const;
const NOTICE_FIELDS = ['level', 'code', 'message'];

/** What a run was started with. */
export interface RunSettings {
  readonly source: string;
  readonly options: object;
  /** The calibration file, as it was read. */
  readonly calibration?: Uint8Array;
  /** Where in its run this file begins, unless at the start. */
  readonly startS?: number;
  /** What is added to track ids, as in the run's logs. */
  readonly idOffset?: number;
}

/** Writes a run to MCAP as it goes: the raw captures to be solved again, and the tracks and detections for viewers to plot. */
export class Recorder {
  readonly path: string;
  captures = 0;
  readonly #file: McapFile;
  readonly #idOffset: number;
  #logTime = 0n;
  #searchInForce?: SearchOptions;
  #chunk?: { readonly firstS: number; readonly timer: NodeJS.Timeout };
  /** A failure to write stays here, since a timer has nobody to tell. */
  #written: Promise<void> = Promise.resolve();

  private constructor(path: string, file: McapFile, idOffset: number) {
    this.path = path;
    this.#file = file;
    this.#idOffset = idOffset;
  }

  static async open(
    path: string,
    { source, options, calibration, startS, idOffset = 0 }: RunSettings,
  ): Promise<Recorder> {
    const fields = {
      version: String(RECORDING.version),
      source,
      options: JSON.stringify(options),
      ...(startS && { start_s: String(startS) }),
    };
    const file = new McapFile(fileDestination(path, 'w'), {
      metadata: { name: RECORDING.metadata, metadata: new Map(Object.entries(fields) as [string, string][]) },
      attachment: calibration && {
        name: RECORDING.calibration,
        mediaType: 'application/json',
        logTime: 0n,
        createTime: 0n,
        data: calibration,
      },
      schemas: [
        schemaOf(IDS.events, 'Notice', NOTICE_FIELDS),
        schemaOf(IDS.tracks, 'Track', TRACKS.columns),
        schemaOf(IDS.detections, 'Detection', DETECTIONS.columns),
      ],
      channels: Object.entries(IDS).map(
        ([name, id]): Channel => ({
          id,
          topic: RECORDING[name as keyof typeof IDS],
          ...(id === IDS.captures
            ? { schemaId: 0, messageEncoding: 'beatnote-capture' }
            : { schemaId: id, messageEncoding: 'json' }),
          metadata: new Map(),
        }),
      ),
    });
    await file.begin();
    return new Recorder(path, file, idOffset);
  }

  get bytes(): number {
    return this.#file.bytes + this.#file.waitingBytes;
  }

  /** A capture, after the notices that came before it, and then what was found in it. */
  add(capture: AdjustedCapture, notices: readonly Notice[], frame?: Frame): Promise<void> {
    const { timeS, unixTimeS, adjustment } = capture;
    this.#logTime = 1000n * BigInt(Math.round(1e6 * Math.max(0, unixTimeS ?? timeS)));
    this.#addEvents(notices);
    this.#addMessage(IDS.captures, encodeCapture(capture, this.#searchInForce));
    this.#searchInForce = adjustment?.search ?? this.#searchInForce;
    for (const [id, table] of [
      [IDS.tracks, TRACKS],
      [IDS.detections, DETECTIONS],
    ] as const)
      for (const cells of frame ? table.rows(frame, this.#idOffset, frame.gapS) : [])
        this.#addMessage(id, jsonOf(table.columns, cells));
    this.captures++;
    this.#chunk ??= { firstS: timeS, timer: setTimeout(() => this.#endChunk(), 1000 * CHUNK_S) };
    if (timeS - this.#chunk.firstS >= CHUNK_S || this.#file.waitingBytes > CHUNK_BYTES) this.#endChunk();
    return this.#written;
  }

  /** A file that could not be written to its end is left without an index, and still replays. */
  async close(notices: readonly Notice[]): Promise<void> {
    clearTimeout(this.#chunk?.timer);
    try {
      await this.#written;
      this.#addEvents(notices);
      await this.#file.end();
    } finally {
      this.#file.close();
    }
  }

  #endChunk(): void {
    clearTimeout(this.#chunk?.timer);
    this.#chunk = undefined;
    this.#written = this.#written.then(() => this.#file.endChunk());
    this.#written.catch(() => undefined);
  }

  #addEvents(notices: readonly Notice[]): void {
    for (const notice of notices) this.#addMessage(IDS.events, Buffer.from(JSON.stringify(notice)));
  }

  /** The sequence counts the captures, by which a replay knows how many a flaw has cost. */
  #addMessage(channelId: number, data: Uint8Array): void {
    const logTime = this.#logTime;
    this.#file.add({ channelId, data, sequence: this.captures % 2 ** 32, logTime, publishTime: logTime });
  }
}

function schemaOf(id: number, name: string, fields: readonly string[]): Schema {
  const typeOf = (field: string): string =>
    TEXT_COLUMNS.has(field) || NOTICE_FIELDS.includes(field) ? 'string' : 'number';
  const properties = Object.fromEntries(fields.map((field) => [field, { type: typeOf(field) }]));
  return {
    id,
    name: `beatnote.${name}`,
    encoding: 'jsonschema',
    data: Buffer.from(JSON.stringify({ type: 'object', properties })),
  };
}

/** An empty cell is left out, since viewers take a field to have one type. */
function jsonOf(columns: readonly string[], cells: readonly Cell[]): Uint8Array {
  const fields: string[] = [];
  cells.forEach((cell, k) => {
    if (cell !== undefined) fields.push(`"${columns[k]}":${TEXT_COLUMNS.has(columns[k]) ? `"${cell}"` : cell}`);
  });
  return Buffer.from(`{${fields.join(',')}}`);
}
