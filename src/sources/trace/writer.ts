import { appendFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { makeFolderOf } from '../../config/lock.js';
import type { RadarOptions } from '../../config/options.js';
import { BeatnoteError, fileError, systemCodeOf } from '../../model/errors.js';
import { type Notify, warning } from '../../model/notice.js';
import { SYSTEM_CLOCK } from '../devices/links/clock.js';
import type { Link } from '../devices/links/link.js';
import type { SampleStream } from '../sample-stream.js';
import { TRACE, type TraceEvent, type TraceHeader } from './format.js';

type WithoutTime<E> = E extends unknown ? Omit<E, 't_s'> : never;

const base64Of = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

/** Keeps what came from a port or a sound card before any parsing, and what was sent. Each line is written at once. */
export class TraceWriter {
  readonly #path: string;
  readonly #notify: Notify;
  readonly #startMs = performance.now();
  #hasFailed = false;

  constructor(path: string, source: string, { trace, profile, batchS, ...options }: RadarOptions, notify: Notify) {
    this.#path = path;
    this.#notify = notify;
    const header: TraceHeader = {
      ...TRACE,
      beatnote: createRequire(import.meta.url)('beatnote/package.json').version,
      node: process.version,
      platform: `${process.platform} ${process.arch}`,
      time_utc: new Date().toISOString(),
      source,
      options: { ...options, signal: undefined },
    };
    try {
      makeFolderOf(path);
      writeFileSync(path, `${JSON.stringify(header)}\n`, { flag: 'wx' });
    } catch (error) {
      throw systemCodeOf(error) === 'EEXIST'
        ? new BeatnoteError('file', `${path} exists; name another file for the trace`)
        : fileError('write', path, error);
    }
  }

  tap(link: Link): Link {
    const { stream } = link;
    const clock = link.clock === SYSTEM_CLOCK ? undefined : link.clock;
    this.#write({ opened: link.name });
    // A listener of its own would set the stream flowing before the driver is ready for it.
    const [emit, write] = [stream.emit.bind(stream), stream.write.bind(stream) as (...args: unknown[]) => boolean];
    let isClosing = false;
    stream.emit = (event: string | symbol, ...args: unknown[]): boolean => {
      if (event === 'data') this.#write({ received: base64Of(args[0] as Uint8Array), clock_s: clock?.nowS() });
      if (event === 'close' && !isClosing) this.#write({ lost: true });
      return emit(event, ...args);
    };
    stream.write = (data: string | Uint8Array, ...rest: unknown[]): boolean => {
      this.#write({ sent: Buffer.from(data).toString('base64') });
      return write(data, ...rest);
    };
    const close = (): Promise<void> => {
      isClosing = true;
      return link.close();
    };
    return { ...link, close };
  }

  tapCard(stream: SampleStream): SampleStream {
    const { sampleRateHz, channelCount, commanded, blocks } = stream;
    this.#write({ card: { sampleRateHz, channelCount, commanded } });
    const write = (block: Float64Array[]): void =>
      this.#write({ samples: block.map((samples) => base64Of(Float32Array.from(samples))) });
    async function* tapped(): AsyncGenerator<Float64Array[]> {
      for await (const block of blocks) {
        write(block);
        yield block;
      }
    }
    return Object.assign(stream, { blocks: tapped() });
  }

  #write(event: WithoutTime<TraceEvent>): void {
    if (this.#hasFailed) return;
    const timeS = Math.round(performance.now() - this.#startMs) / 1000;
    try {
      appendFileSync(this.#path, `${JSON.stringify({ t_s: timeS, ...event })}\n`);
    } catch (error) {
      this.#hasFailed = true;
      this.#notify(warning('trace', `the trace ends here: ${fileError('write', this.#path, error).message}`));
    }
  }
}
