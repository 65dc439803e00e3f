import { stat } from 'node:fs/promises';
import { Duplex } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import type { RadarOptions } from '../../config/options.js';
import { checkOptions } from '../../config/resolve.js';
import { BeatnoteError, usageError } from '../../model/errors.js';
import { note } from '../../model/notice.js';
import { printable } from '../../model/text.js';
import { SYSTEM_CLOCK } from '../devices/links/clock.js';
import type { Link } from '../devices/links/link.js';
import { findDevice } from '../devices/registry.js';
import { Input } from '../files/input.js';
import { linesOf } from '../files/lines.js';
import { parsedJson } from '../files/text/blocks.js';
import type { SampleStream } from '../sample-stream.js';
import type { SourceContext, SweepSource } from '../source.js';
import { TRACE, type TraceEvent, type TraceHeader } from './format.js';

/** An answer waits for the driver to ask again, but no more than this beyond the time that it first took. */
const [PATIENCE_S, POLL_MS] = [0.5, 2];
/** What a run was told that belongs to that run, or to the computer that it ran on. */
const OF_THAT_RUN = [
  'baudRate',
  'rampGenerator',
  'durationS',
  'speed',
  'faults',
  'reconnect',
  'calibration',
  'trace',
  'profile',
];

async function* eventsIn(path: string): AsyncGenerator<TraceEvent> {
  const input = await Input.open(path);
  try {
    // A run that was killed leaves its last line cut.
    for await (const { text } of linesOf(input)) yield { t_s: 0, ...Object(parsedJson(text)) };
  } finally {
    input.close();
  }
}

/** Nothing, for a file that is no trace. */
export async function traceHeaderOf(path: string): Promise<TraceHeader | undefined> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) return undefined;
  const input = await Input.open(path);
  const head = await input.peek(64).finally(() => input.close());
  if (!head.includes(`{"format":"${TRACE.format}"`)) return undefined;
  for await (const event of eventsIn(path)) {
    const header = event as unknown as TraceHeader;
    if (header.version !== TRACE.version)
      throw new BeatnoteError(
        'format',
        `${path} is a trace that is damaged, or of a later version; update beatnote, or copy it again`,
      );
    const options: RadarOptions = Object.fromEntries(
      Object.entries(Object(header.options)).filter(([key]) => !OF_THAT_RUN.includes(key)),
    );
    checkOptions(options);
    return { ...header, options };
  }
  return undefined;
}

/** Plays a trace to the real driver or framer, as far as the end of its first connection. */
export async function openTrace(
  path: string,
  header: TraceHeader,
  context: SourceContext,
): Promise<SweepSource | SampleStream> {
  const { source, beatnote, node, platform } = header;
  context.notify(
    note('trace', printable(`a trace of ${source}, by beatnote ${beatnote} with Node ${node} on ${platform}`)),
  );
  if (/^iio:/i.test(source))
    throw usageError(`${path} is a trace of an SDR, which can be read but not played; open it as text`);
  if (/^audio/.test(source)) return openCard(path);
  let opened: SweepSource | SampleStream | undefined;
  let hasEnded = false;
  const link = linkOf(path, () => {
    hasEnded = true;
    void opened?.close();
  });
  opened = await findDevice(context.options.device).connect(link, { ...context, simulated: true });
  if (hasEnded) void opened.close();
  return opened;
}

async function openCard(path: string): Promise<SampleStream> {
  const events = eventsIn(path);
  for (let next = await events.next(); !next.done; next = await events.next()) {
    if (!('card' in next.value && next.value.card?.sampleRateHz > 0 && next.value.card.channelCount > 0)) continue;
    const { sampleRateHz, channelCount, commanded } = next.value.card;
    async function* blocks(): AsyncGenerator<Float64Array[]> {
      for await (const event of events) {
        if ('card' in event) return;
        const block = 'samples' in event && Array.isArray(event.samples) ? event.samples.map(floatsIn) : [];
        if (block.length === channelCount && block.every(({ length }) => length === block[0].length)) yield block;
      }
    }
    return {
      name: path,
      sampleRateHz,
      channelCount,
      commanded,
      blocks: blocks(),
      close: async (): Promise<void> => void (await events.return(undefined)),
    };
  }
  throw new BeatnoteError('signal', `the sound card never opened in ${path}; see what that run said`);
}

function floatsIn(base64: string): Float64Array {
  const bytes = Buffer.from(String(base64), 'base64');
  return Float64Array.from({ length: bytes.length >> 2 }, (_, n) => bytes.readFloatLE(4 * n));
}

/** Gives each chunk once the driver has sent as many messages as had been sent before it. */
function linkOf(path: string, onEnd: () => void): Link {
  let [written, nowS] = [0, 0];
  const stream = new Duplex({
    read: (): void => undefined,
    write(_chunk, _encoding, done): void {
      written++;
      done();
    },
  });
  const play = async (): Promise<void> => {
    let [sent, openings, lastS] = [0, 0, 0];
    for await (const event of eventsIn(path)) {
      if (stream.destroyed || ('opened' in event && ++openings > 1)) break;
      if ('sent' in event) sent++;
      if (!('received' in event || 'lost' in event)) continue;
      const untilMs = performance.now() + 1000 * (event.t_s - lastS + PATIENCE_S);
      lastS = event.t_s;
      const isHeld = (): boolean => stream.readableLength > 0 || (written < sent && performance.now() < untilMs);
      do await setTimeout(isHeld() ? POLL_MS : 0);
      while (!stream.destroyed && isHeld());
      nowS = Number(('clock_s' in event ? event.clock_s : undefined) ?? event.t_s);
      if ('lost' in event) stream.destroy();
      else if (!stream.destroyed) stream.push(Buffer.from(String(event.received), 'base64'));
    }
    while (!stream.destroyed && stream.readableLength > 0) await setTimeout(POLL_MS);
    await setTimeout(POLL_MS);
  };
  void play().then(onEnd, (error) => stream.destroy(error));
  const clock = { ...SYSTEM_CLOCK, nowS: (): number => nowS };
  return { name: path, stream, clock, close: async (): Promise<void> => void stream.destroy() };
}
