import { checkOptions } from '../../../config/resolve.js';
import { BeatnoteError, usageError } from '../../../model/errors.js';
import { warning } from '../../../model/notice.js';
import { RECORDING } from '../../../model/recording.js';
import type { Capture } from '../../../model/sweep.js';
import type { Recorded, SourceContext, SweepSource } from '../../source.js';
import { Input } from '../input.js';
import { recordsOf } from './records.js';
import { restater } from './restate.js';
import { decodeCapture, jsonAs, noticeSchema, optionsSchema, type RecordedCapture } from './schema.js';
import { offsetOf, parseStart, type Start } from './start.js';

/** What the source said. The detector says its own things again. */
const RETOLD_CODES = new Set(['settings', 'loss', 'disconnected', 'reconnected', 'watchdog']);

type Records = ReturnType<typeof recordsOf>;
type Captures = AsyncGenerator<RecordedCapture, undefined>;

export async function openRecording(path: string, context: SourceContext): Promise<SweepSource> {
  const start = context.options.from === undefined ? undefined : parseStart(context.options.from);
  const input = await Input.open(path, context.signal);
  const records = recordsOf(input);
  try {
    return new Replay(input, records, await readOpening(input.name, records), context, start);
  } catch (error) {
    input.close();
    throw error;
  }
}

interface Opening {
  readonly recorded: Recorded;
  readonly startS: number;
  /** The first record that is not part of it. */
  readonly next: IteratorResult<Awaited<ReturnType<Records['next']>>['value']>;
}

async function readOpening(name: string, records: Records): Promise<Opening> {
  const refuse = (why: string): BeatnoteError => new BeatnoteError('format', `${name} ${why}`);
  let fields: Map<string, string> | undefined;
  let calibration: Uint8Array | undefined;
  let next = await records.next();
  for (; !next.done && !['Channel', 'cut'].includes(next.value.type); next = await records.next()) {
    const record = next.value;
    if (record.type === 'Metadata' && record.name === RECORDING.metadata) fields = record.metadata;
    if (record.type === 'Attachment' && record.name === RECORDING.calibration) calibration = record.data.slice();
    if (record.type === 'damaged') throw refuse('is damaged at its start; copy it again');
  }
  if (!fields) throw refuse('holds no beatnote recording; make one with --record');
  const version = Number(fields.get('version'));
  if (!(version >= 1 && version <= RECORDING.version))
    throw refuse(
      `is of version ${fields.get('version')}, and this beatnote reads up to ${RECORDING.version}; update it`,
    );
  const options = jsonAs(optionsSchema, fields.get('options') ?? '');
  if (!options) throw refuse('has settings that cannot be read; copy it again');
  checkOptions(options);
  return { recorded: { options, calibration }, startS: Number(fields.get('start_s')) || 0, next };
}

class Replay implements SweepSource {
  readonly recorded: Recorded;
  readonly sweeps: AsyncIterable<Capture>;
  startS: number;
  readonly #input: Input;
  #lostLive = 0;
  /** What the live source had lost before this replay begins. */
  #lostBefore = 0;
  #damaged = 0;
  #skipping = false;

  constructor(input: Input, records: Records, opening: Opening, context: SourceContext, start?: Start) {
    this.#input = input;
    this.recorded = opening.recorded;
    this.startS = opening.startS;
    this.sweeps = this.#read(this.#captures(records, opening.next, context), context, start);
  }

  get lostSweeps(): number {
    return this.#lostLive - this.#lostBefore + this.#damaged;
  }

  get progress(): number | undefined {
    return this.#input.progress;
  }

  async close(): Promise<void> {
    this.#input.close();
  }

  async *#read(captures: Captures, { options, notify }: SourceContext, start?: Start): AsyncGenerator<Capture> {
    const restate = restater(this.recorded.options, options, notify);
    let next = start ? await this.#skipTo(start, captures) : (await captures.next()).value;
    if (next && this.startS > 0) this.#lostBefore = next.lostSweeps ?? 0;
    for (; next; next = (await captures.next()).value) {
      this.#lostLive = next.lostSweeps ?? this.#lostLive;
      yield restate(next);
    }
  }

  /** Gives the first capture at or after the start, with the search that was in force then. */
  async #skipTo(start: Start, captures: Captures): Promise<RecordedCapture | undefined> {
    const { key, seconds } = start;
    const { name } = this.#input;
    let last = (await captures.next()).value;
    if (!last) return undefined;
    if (last[key] === undefined) throw usageError(`${name} has no dates; give --from a time, such as 90s`);
    this.#skipping = true;
    this.#input.seek((await offsetOf(name, start, last)) ?? 0);
    while ((last[key] ?? 0) < seconds) {
      const { value } = await captures.next();
      if (!value && this.#input.closed) return undefined;
      if (!value) {
        const date = last.unixTimeS === undefined ? '' : ` (${new Date(1000 * last.unixTimeS).toISOString()})`;
        throw usageError(`${name} ends at ${last.timeS.toFixed(1)} s${date}; give an earlier --from`);
      }
      last = value;
    }
    this.#skipping = false;
    this.startS = last.timeS;
    return last.searchInForce ? { ...last, adjustment: { search: last.searchInForce, ...last.adjustment } } : last;
  }

  /** The captures that are whole. Their numbers show how many a flaw has cost. */
  async *#captures(records: Records, first: Opening['next'], { notify }: SourceContext): Captures {
    const topics = new Map<number, string>();
    let [lastS, due] = [-Infinity, 0];
    const tell = (code: string, what: string, advice: string): void =>
      notify(warning(code, `${this.#input.name} ${what} after ${Math.max(0, lastS).toFixed(2)} s; ${advice}`));
    const tellDamage = (): void => tell('damaged-file', 'is damaged', 'that part is skipped, so copy the file again');
    for (let next = first; next.value; next = await records.next()) {
      const record = next.value;
      if (record.type === 'Channel') topics.set(record.id, record.topic);
      if (record.type === 'cut') tell('cut-file', 'breaks off', 'its run was killed, or it was not copied whole');
      if (record.type === 'damaged' && !this.#skipping) tellDamage();
      if (record.type !== 'Message') continue;
      const topic = topics.get(record.channelId);
      if (topic === RECORDING.events && !this.#skipping) {
        const notice = jsonAs(noticeSchema, Buffer.from(record.data).toString());
        if (notice && RETOLD_CODES.has(notice.code)) notify({ ...notice, message: `as recorded: ${notice.message}` });
      }
      if (topic !== RECORDING.captures) continue;

      const capture = decodeCapture(record.data);
      if (!capture || capture.timeS <= lastS) {
        tellDamage();
        continue;
      }
      const lost = this.#skipping ? 0 : Math.max(0, record.sequence - due);
      this.#damaged += lost;
      [lastS, due] = [capture.timeS, record.sequence + 1];
      yield lost > 0 && capture.kind !== 'report' ? { ...capture, followsS: undefined } : capture;
    }
  }
}
