import { BeatnoteError } from '../../../model/errors.js';
import type { Link } from '../links/link.js';
import { Port } from '../port.js';
import {
  EndpointType,
  encodePayload,
  GAIN_ENDPOINT_TYPE,
  type InfineonMessage,
  MessageCutter,
  Status,
} from './protocol.js';

const ANSWER_MS = 800;
const QUIET_MS = 50;
const ATTEMPTS = 2;
const ENTRY_BYTES = 6;

export type Endpoint = keyof typeof EndpointType | 'discovery' | 'gain';

export interface Answer {
  readonly code: number;
  readonly payloads: Buffer[];
}

/** Requests to a board's endpoints, whose numbers it looks up. */
export class Client {
  readonly port: Port<InfineonMessage>;
  readonly #cutter = new MessageCutter();
  readonly #numbers = new Map<Endpoint, number>([['discovery', 0]]);

  constructor(link: Link) {
    this.port = new Port(link, 'distance2go', (chunk) => this.#cutter.push(chunk));
  }

  get isPosition2Go(): boolean {
    return this.#numbers.has('gain');
  }

  async discover(): Promise<void> {
    await this.settle();
    const list = await this.query('discover', 'discovery', 0x00, 0x00, 2);
    this.port.recognised = true;
    const entries = Array.from({ length: list[1] }, (_, k) =>
      list.subarray(2 + ENTRY_BYTES * k).subarray(0, ENTRY_BYTES),
    );
    const gain = entries.findIndex((entry) => entry.toString('latin1').startsWith(GAIN_ENDPOINT_TYPE));
    if (gain >= 0) this.#numbers.set('gain', gain + 1);
    for (const [endpoint, type] of Object.entries(EndpointType)) {
      const place = entries.findIndex((entry) => entry.toString('latin1') === `${type}\x01\x00`);
      if (place < 0) {
        throw new BeatnoteError('device', `${this.port.name} has no ${endpoint} endpoint; flash its FMCW firmware`);
      }
      this.#numbers.set(endpoint as Endpoint, place + 1);
    }
  }

  /** One try. After damage or silence, the line is left quiet. */
  async exchange(endpoint: Endpoint, request: Uint8Array): Promise<Answer | 'damaged' | 'silent'> {
    this.port.write(encodePayload(this.#numbers.get(endpoint) ?? 0, request));
    const payloads: Buffer[] = [];
    for (;;) {
      const message = (await this.port.next(ANSWER_MS))?.item;
      if (message?.kind === 'status' && message.endpoint === this.#numbers.get(endpoint)) {
        return { code: message.code, payloads };
      }
      if (message?.kind === 'payload' && payloads.push(message.payload) < 100) continue;
      await this.settle();
      return message ? 'damaged' : 'silent';
    }
  }

  async request(name: string, endpoint: Endpoint, request: Uint8Array): Promise<Answer> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const answer = await this.exchange(endpoint, request);
      if (typeof answer !== 'string') return answer;
    }
    throw this.port.unanswered(name);
  }

  /** The reply of the given type, which has at least `bytes` bytes. */
  async query(name: string, endpoint: Endpoint, type: number, replyType: number, bytes: number): Promise<Buffer> {
    const { code, payloads } = await this.request(name, endpoint, Uint8Array.of(type));
    const reply = payloads.find((payload) => payload[0] === replyType && payload.length >= bytes);
    if (code === Status.ok && reply) return reply;
    throw this.port.failure(`status ${code} and no usable answer to "${name}"`);
  }

  async settle(): Promise<void> {
    await this.port.drain(QUIET_MS, ANSWER_MS / 2);
    this.#cutter.reset();
  }
}
