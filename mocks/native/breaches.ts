import { decodeMessage, encodeMessage } from '../../firmware-protocol/codec.js';
import { encodeFrame, FrameDecoder, type WireFrame } from '../../firmware-protocol/framing.js';
import { Ability, type Command, type Message, Refusal } from '../../firmware-protocol/messages.js';
import type { WireDevice } from '../wire-device.js';

type Outcome = { obeys?: Command[]; answers?: Message } | false;

/** One way to get a rule of the protocol wrong. Each part is optional, and stands between the host and a good device. */
interface Breach {
  /** What the device obeys in place of a command, or answers without obeying it. */
  command?(frame: WireFrame, command: ReturnType<typeof decodeMessage>): Outcome;
  reply?(message: Message, asked?: Command): Message | false;
}

const done = ({ sequence }: WireFrame): { obeys: Command[]; answers: Message } => ({
  obeys: [],
  answers: { type: 'done', request: sequence },
});
const allowing = (reason: number): Breach => ({
  reply: (message): Message | false =>
    message.type === 'refused' && message.reason === reason && { type: 'done', request: message.request },
});

/** By the names that `beatnote check` gives its rules. Those with no parts are in `BreachingDevice` itself. */
export const BREACHES = {
  identity: {
    reply: (one): Message | false => one.type === 'identity' && { ...one, limits: { ...one.limits, adcBits: 24 } },
  },
  boot: allowing(Refusal.state),
  'answer-time': {},
  sequence: {},
  framing: {},
  'damaged-frames': {},
  version: allowing(Refusal.version),
  'unknown-type': allowing(Refusal.unknownType),
  silence: { command: (frame): Outcome => frame.type >= 0x80 && done(frame) },
  'short-payload': allowing(Refusal.malformed),
  growth: { command: (frame, { type }): Outcome => type === 'identify' && frame.payload.length > 0 && { obeys: [] } },
  configure: {
    reply: (one): Message | false =>
      one.type === 'configured' && one.firstSample === 0 && { ...one, qDelayTicks: 2 ** 31 },
  },
  'repeated-configure': {
    reply: (one, asked): Message | false =>
      one.type === 'configured' && asked?.type === 'configure' && { ...one, settings: asked.settings },
  },
  limits: allowing(Refusal.outOfRange),
  abilities: allowing(Refusal.unsupported),
  start: {},
  blocks: { reply: (one): Message | false => one.type === 'block' && { ...one, flags: 0 } },
  'repeated-start': {
    command: (_, { type }): Outcome => type === 'start' && { obeys: [{ type: 'stop' }, { type: 'start' }] },
  },
  reconfigure: { reply: (one): Message | false => one.type === 'configured' && { ...one, firstSample: 0 } },
  'pll-while-running': {
    command: (frame, { type }): Outcome => type === 'writePll' && done(frame),
    reply: (one): Message | false =>
      one.type === 'identity' && {
        ...one,
        limits: { ...one.limits, abilities: one.limits.abilities | Ability.pllRegisters },
      },
  },
  stop: { command: (frame, { type }): Outcome => type === 'stop' && done(frame) },
  watchdog: {},
  clock: {},
} satisfies Record<string, Breach>;

export type RuleName = keyof typeof BREACHES;

const [LATE_S, SLOW_SHARE] = [0.2, 0.9];

/** A device that breaks some rules of the protocol, so that each check of them can be seen to fail. */
export class BreachingDevice implements WireDevice {
  readonly #device: WireDevice;
  readonly #rules: readonly RuleName[];
  #commands = new FrameDecoder();
  readonly #replies = new FrameDecoder();
  #sequence = 0;
  #late: { leftS: number; readonly frames: Uint8Array[] }[] = [];

  constructor(device: WireDevice, rules: readonly RuleName[]) {
    this.#device = device;
    this.#rules = rules;
  }

  get running(): boolean {
    return this.#device.running;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    if (this.#breaks('framing')) this.#commands = new FrameDecoder();
    const frames = this.#commands.push(bytes);
    const isDamaged = frames.length === 0 && bytes.length > 5 && this.#breaks('damaged-frames');
    const answers = isDamaged
      ? [this.#encode({ type: 'done', request: 0 })]
      : frames.flatMap((frame) => this.#obey(frame));
    if (!this.#breaks('answer-time') || this.running) return answers;
    this.#late.push({ leftS: LATE_S, frames: answers });
    return [];
  }

  advance(signalS: number, hostS: number): Uint8Array[] {
    for (const one of this.#late) one.leftS -= hostS;
    const due = this.#late.filter(({ leftS }) => leftS <= 0).flatMap(({ frames }) => frames);
    this.#late = this.#late.filter(({ leftS }) => leftS > 0);
    const sent = this.#device.advance(
      this.#breaks('clock') ? SLOW_SHARE * signalS : signalS,
      this.#breaks('watchdog') ? 0 : hostS,
    );
    return [...due, ...this.#relay(sent)];
  }

  #breaks(rule: RuleName): boolean {
    return this.#rules.includes(rule);
  }

  #obey(frame: WireFrame): Uint8Array[] {
    const command = decodeMessage(frame);
    const [changed] = this.#rules.flatMap((rule) => (BREACHES[rule] as Breach).command?.(frame, command) || []);
    if (changed?.answers) return [this.#encode(changed.answers)];
    const given = changed?.obeys?.map((one) => encodeMessage(one, frame.sequence)) ?? [encodeFrame(frame)];
    const answers = given.map((bytes) => this.#device.receive(bytes)).at(-1) ?? [];
    // The first sweep is lost, so the first block that is sent does not begin at zero.
    if (command.type === 'start' && this.#breaks('start')) this.#device.advance(0.02, 0);
    return this.#relay(answers, command as Command);
  }

  #relay(frames: readonly Uint8Array[], asked?: Command): Uint8Array[] {
    return this.#replies
      .push(Buffer.concat(frames))
      .map((frame) =>
        this.#encode(
          this.#rules.reduce(
            (message, rule) => (BREACHES[rule] as Breach).reply?.(message, asked) || message,
            decodeMessage(frame) as Message,
          ),
        ),
      );
  }

  #encode(message: Message): Uint8Array {
    if (!this.#breaks('sequence')) this.#sequence = (this.#sequence + 1) % 256;
    return encodeMessage(message, this.#sequence);
  }
}
