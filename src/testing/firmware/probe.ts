import { decodeMessage, encodeMessage } from '../../../firmware-protocol/codec.js';
import { encodeFrame, FrameDecoder, PROTOCOL_VERSION, type WireFrame } from '../../../firmware-protocol/framing.js';
import type { Block, Command, Message, Reply } from '../../../firmware-protocol/messages.js';
import { remember } from '../../dsp/statistics.js';
import type { BeatnoteError } from '../../model/errors.js';
import { printable } from '../../model/text.js';
import { HandshakeLog } from '../../sources/devices/handshake-log.js';
import { sleep } from '../../sources/devices/links/clock.js';
import { type Link, onLoss } from '../../sources/devices/links/link.js';

/** A device has 100 ms to answer. One that is late is still heard out, so that it fails that rule alone. */
export const PATIENCE_S = 1;
/** For a command that is sent again, or whose answer does not matter. */
export const BRIEF_PATIENCE_S = 0.4;
const [POLL_MS, HEARTBEAT_S] = [2, 0.08];
const SHOWN_FRAMES = 4;

/** One frame from the device. Its message is absent if it cannot be read. */
export interface Heard {
  readonly atS: number;
  readonly frame: WireFrame;
  readonly message?: Message;
}

export type HeardBlock = Block & { readonly atS: number; readonly sequence: number };

export const blocksIn = (heard: readonly Heard[]): HeardBlock[] =>
  heard.flatMap(({ message, atS, frame }) =>
    message?.type === 'block' ? { ...message, atS, sequence: frame.sequence } : [],
  );

/** A host that does only as it is told: it repeats nothing, and keeps all that it hears. */
export class Probe {
  /** Since it was last cleared. */
  heard: Heard[] = [];
  /** Whether it sends keepAlive while it waits. */
  keepsAlive = false;
  readonly handshakeLog = new HandshakeLog('native');
  readonly #link: Link;
  readonly #signal?: AbortSignal;
  readonly #transcript: string[] = [];
  #sequence = 0;
  #sentS = -Infinity;
  #loss?: BeatnoteError;

  constructor(link: Link, signal?: AbortSignal) {
    this.#link = link;
    this.#signal = signal;
    const decoder = new FrameDecoder();
    link.stream.on('data', (chunk: Uint8Array) => {
      this.handshakeLog.hear(chunk);
      for (const frame of decoder.push(chunk)) this.#hear(frame);
    });
    onLoss(link, (error) => {
      this.#loss ??= error;
    });
  }

  get nowS(): number {
    return this.#link.clock.nowS();
  }

  /** The last few frames both ways, other than blocks and keepAlives. */
  get transcript(): string {
    return this.#transcript.join('; ');
  }

  /** The bytes of a command or of any frame, with the next sequence number. */
  encode(what: Command | Partial<WireFrame>): { bytes: Uint8Array; sequence: number } {
    const sequence = this.#sequence;
    this.#sequence = (sequence + 1) % 256;
    const frame = {
      version: PROTOCOL_VERSION,
      type: 1,
      payload: new Uint8Array(0),
      ...(what as Partial<WireFrame>),
      sequence,
    };
    return {
      bytes: typeof what.type === 'string' ? encodeMessage(what as Command, sequence) : encodeFrame(frame),
      sequence,
    };
  }

  write(bytes: Uint8Array, description?: string): void {
    if (description) remember(this.#transcript, `sent ${description}`, SHOWN_FRAMES);
    this.#sentS = this.nowS;
    if (!this.#loss) this.#link.stream.write(bytes);
  }

  /** The answer that names this very command, if one comes. */
  ask(what: Command | Partial<WireFrame>, patienceS = PATIENCE_S): Promise<Reply | undefined> {
    const { bytes, sequence } = this.encode(what);
    const answer = this.answerTo(sequence, patienceS);
    this.write(bytes, `#${sequence} ${describe(what)}`);
    return answer;
  }

  async answerTo(sequence: number, patienceS = PATIENCE_S): Promise<Reply | undefined> {
    const from = this.heard.length;
    const find = (): Reply | undefined =>
      this.heard.slice(from).find(({ message }) => message && 'request' in message && message.request === sequence)
        ?.message as Reply;
    await this.wait(patienceS, () => find() !== undefined);
    return find();
  }

  /** Gives what was heard meanwhile. */
  async wait(seconds: number, isDone = (): boolean => false): Promise<Heard[]> {
    const [from, untilS] = [this.heard.length, this.nowS + seconds];
    do {
      await sleep(this.#link.clock, POLL_MS);
      if (this.#loss) throw this.#loss;
      this.#signal?.throwIfAborted();
      if (this.keepsAlive && this.nowS - this.#sentS > HEARTBEAT_S)
        this.write(this.encode({ type: 'keepAlive' }).bytes);
    } while (this.nowS < untilS && !isDone());
    return this.heard.slice(from);
  }

  #hear(frame: WireFrame): void {
    // Our own commands, echoed by a loopback or a console.
    if (frame.type < 0x80) return;
    const decoded = decodeMessage(frame);
    const message = decoded.type === 'unreadable' ? undefined : decoded;
    this.heard.push({ atS: this.nowS, frame, message });
    if (message?.type !== 'block' && message?.type !== 'azimuth')
      remember(this.#transcript, `heard #${frame.sequence} ${describe(message ?? frame)}`, SHOWN_FRAMES);
  }
}

/** A message or a frame, on one line. */
export function describe(what: object): string {
  const brief = (key: string, value: unknown): unknown => {
    if (key === 'atS') return undefined;
    return key === 'words' || key === 'payload'
      ? `${(value as ArrayLike<number>).length} ${key === 'words' ? key : 'bytes'}`
      : value;
  };
  return printable(JSON.stringify(what, brief).replaceAll('"', ''));
}
