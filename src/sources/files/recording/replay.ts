import { checkOptions } from '../../../config/resolve.js';
import { BeatnoteError } from '../../../model/errors.js';
import { warning } from '../../../model/notice.js';
import { RECORDING } from '../../../model/recording.js';
import type { Capture } from '../../../model/sweep.js';
import type { Recorded, SourceContext, SweepSource } from '../../source.js';
import { Input } from '../input.js';
import { recordsOf } from './records.js';
import { restater } from './restate.js';
import { decodeCapture, noticeSchema, optionsSchema, parsed } from './schema.js';

/** What the source said. The detector says its own things again. */
const RETOLD_CODES = new Set(['settings', 'loss', 'disconnected', 'reconnected', 'watchdog']);

type Records = ReturnType<typeof recordsOf>;

export async function openRecording(path: string, context: SourceContext): Promise<SweepSource> {
  const input = await Input.open(path, context.signal);
  const records = recordsOf(input);
  try {
    return new Replay(input, records, await readOpening(input.name, records), context);
  } catch (error) {
    input.close();
    throw error;
  }
}

interface Opening {
  readonly recorded: Recorded;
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
  if (fields.get('version') !== String(RECORDING.version)) {
    throw refuse(`is of version ${fields.get('version')}, and this beatnote reads ${RECORDING.version}; update it`);
  }
  const options = parsed(optionsSchema, fields.get('options') ?? '');
  if (!options) throw refuse('has settings that cannot be read; copy it again');
  checkOptions(options);
  return { recorded: { options, calibration }, next };
}

class Replay implements SweepSource {
  readonly recorded: Recorded;
  readonly sweeps: AsyncIterable<Capture>;
  readonly #input: Input;
  #lostLive = 0;
  #damaged = 0;

  constructor(input: Input, records: Records, { recorded, next }: Opening, context: SourceContext) {
    this.#input = input;
    this.recorded = recorded;
    this.sweeps = this.#read(records, next, context);
  }

  get lostSweeps(): number {
    return this.#lostLive + this.#damaged;
  }

  get progress(): number | undefined {
    return this.#input.progress;
  }

  async close(): Promise<void> {
    this.#input.close();
  }

  async *#read(records: Records, first: Opening['next'], { options, notify }: SourceContext): AsyncGenerator<Capture> {
    const restate = restater(this.recorded.options, options, notify);
    const topics = new Map<number, string>();
    let lastS = -Infinity;
    const tell = (code: string, what: string, advice: string): void =>
      notify(warning(code, `${this.#input.name} ${what} after ${Math.max(0, lastS).toFixed(2)} s; ${advice}`));
    for (let next = first; next.value; next = await records.next()) {
      const record = next.value;
      const topic = record.type === 'Message' ? topics.get(record.channelId) : undefined;
      if (record.type === 'Channel') topics.set(record.id, record.topic);
      if (record.type === 'cut') tell('cut-file', 'breaks off', 'its run was killed, or it was not copied whole');
      if (record.type === 'Message' && topic === RECORDING.events) {
        const notice = parsed(noticeSchema, Buffer.from(record.data).toString());
        if (notice && RETOLD_CODES.has(notice.code)) notify({ ...notice, message: `as recorded: ${notice.message}` });
      }
      if (record.type !== 'damaged' && topic !== RECORDING.captures) continue;

      const capture = record.type === 'Message' ? decodeCapture(record.data) : undefined;
      if (capture && capture.timeS > lastS) {
        lastS = capture.timeS;
        this.#lostLive = capture.lostSweeps ?? this.#lostLive;
        yield restate(capture);
      } else {
        this.#damaged++;
        tell('damaged-file', 'has a damaged record', 'it is skipped, so copy the file again');
      }
    }
  }
}
