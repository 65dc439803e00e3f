import { decodeMessage, encodeMessage } from '../../../../firmware-protocol/codec.js';
import { FrameDecoder, PROTOCOL_VERSION, type WireFrame } from '../../../../firmware-protocol/framing.js';
import { type Command, type Message, Refusal, type Reply } from '../../../../firmware-protocol/messages.js';
import { BeatnoteError } from '../../../model/errors.js';
import { Mutex } from '../../mutex.js';
import { HandshakeLog } from '../handshake-log.js';
import { every } from '../links/clock.js';
import { type Link, onLoss } from '../links/link.js';

export const RETRY_MS = 250;

const REFUSALS: Record<number, string> = {
  [Refusal.unknownType]: 'it does not know the command; update its firmware',
  [Refusal.malformed]: 'it could not read the command; update its firmware',
  [Refusal.unsupported]: 'it lacks that ability; try its default settings',
  [Refusal.outOfRange]: 'a value is outside its limits; try its default settings',
  [Refusal.state]: 'it is not ready, perhaps after a reset; run again',
};

export interface SessionListener {
  /** Every message in the order received, replies too. */
  onMessage(message: Message): void;
  onFailure(error: BeatnoteError): void;
}

interface Pending {
  /** Of every attempt: the answer to an earlier one is as good. */
  readonly sequences: Set<number>;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/** Messages over a link: numbering, and commands that are repeated until answered. */
export class Session {
  /** Frames that the device numbered and that never arrived whole. */
  missingFrames = 0;
  readonly #link: Link;
  readonly #listener: SessionListener;
  readonly #decoder = new FrameDecoder();
  readonly #handshakeLog = new HandshakeLog('native');
  #sequence = 0;
  #lastHeard?: number;
  #pending?: Pending;
  readonly #requests = new Mutex();
  #failure?: BeatnoteError;

  constructor(link: Link, listener: SessionListener) {
    this.#link = link;
    this.#listener = listener;
    link.stream.on('data', (chunk: Uint8Array) => {
      this.#handshakeLog.hear(chunk);
      for (const frame of this.#decoder.push(chunk)) this.#receive(frame);
    });
    onLoss(link, (error) => this.#fail(error));
  }

  /** Whether a command waits for its answer, so that the link must be read. */
  get busy(): boolean {
    return this.#pending !== undefined;
  }

  send(command: Command): number {
    const sequence = this.#sequence;
    this.#sequence = (sequence + 1) % 256;
    if (!this.#failure) this.#link.stream.write(encodeMessage(command, sequence));
    return sequence;
  }

  /** Commands take turns, since a device answers one at a time. */
  request<T extends Reply['type']>(
    command: Command,
    answer: T,
    attempts: number,
    signal?: AbortSignal,
  ): Promise<Reply & { type: T }> {
    return this.#requests.run(async () => {
      const reply = await this.#exchange(command, attempts, signal);
      if (reply.type === answer) return reply as Reply & { type: T };
      const why = reply.type === 'refused' ? REFUSALS[reply.reason] : undefined;
      throw new BeatnoteError(
        'device',
        `${this.#link.name} refused "${command.type}": ${why ?? 'its answer makes no sense; update its firmware'}`,
      );
    });
  }

  async #exchange(command: Command, attempts: number, signal?: AbortSignal): Promise<Reply> {
    let stopTrying: (() => void) | undefined;
    try {
      return await new Promise<Reply>((resolve, reject) => {
        const sequences = new Set<number>();
        this.#pending = { sequences, resolve, reject };
        const attempt = (): void => {
          if (this.#failure || signal?.aborted) reject(this.#failure ?? signal?.reason);
          else if (sequences.size === attempts) reject(this.#unanswered(command, attempts));
          else sequences.add(this.send(command));
        };
        stopTrying = every(this.#link.clock, RETRY_MS, attempt);
        this.#link.stream.resume();
        attempt();
      });
    } finally {
      stopTrying?.();
      this.#pending = undefined;
    }
  }

  #unanswered(command: Command, attempts: number): BeatnoteError {
    const what = `no answer to "${command.type}" from ${this.#link.name} in ${(attempts * RETRY_MS) / 1000} s`;
    const why = this.#lastHeard === undefined ? this.#handshakeLog.diagnose() : 'check its cable and power';
    return new BeatnoteError('device', `${what}: ${why}`);
  }

  #receive(frame: WireFrame): void {
    // Our own commands, echoed by a loopback or a console.
    if (frame.type < 0x80) return;
    if (frame.version !== PROTOCOL_VERSION) {
      const versions = `protocol version ${frame.version}, and this beatnote speaks ${PROTOCOL_VERSION}`;
      this.#fail(new BeatnoteError('device', `${this.#link.name} speaks ${versions}; update the older one`));
      return;
    }
    if (this.#lastHeard !== undefined) this.missingFrames += (frame.sequence - this.#lastHeard - 1) & 0xff;
    this.#lastHeard = frame.sequence;

    const message = decodeMessage(frame);
    if (message.type === 'unreadable') return;
    this.#listener.onMessage(message);
    if ('request' in message && this.#pending?.sequences.has(message.request)) this.#pending.resolve(message);
  }

  #fail(error: BeatnoteError): void {
    if (this.#failure) return;
    this.#failure = error;
    this.#pending?.reject(error);
    this.#listener.onFailure(error);
  }
}
