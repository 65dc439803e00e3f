import {
  Ability,
  type Configured,
  type Identity,
  Refusal,
  type Reply,
  type Settings,
} from '../../../firmware-protocol/messages.js';
import { BRIEF_PATIENCE_S, blocksIn, describe, PATIENCE_S, type Probe } from './probe.js';

/** Short, so that a device that ignores `stop` does not transmit for long. */
export const WATCHDOG_MS = 400;
/** After an answer to `stop`, a device that is silent for this long beyond one block has stopped. */
const QUIET_S = 0.12;

export const MODE_ABILITIES = [Ability.triangle, Ability.sawtooth, Ability.cw];
export const CHANNEL_ABILITIES = [Ability.rampOnly, Ability.real, Ability.iq];
export const TUNING_ABILITIES = [Ability.deviceTuning, Ability.dacCodes, Ability.pllRegisters];

/** A rule of firmware-protocol/README.md, and how to try it. */
export interface Rule {
  readonly name: string;
  readonly text: string;
  /** Gives what was found. It throws a `Breach` or a `Skip`. */
  run(device: DeviceUnderTest): Promise<string>;
}

export class Breach extends Error {}
export class Skip extends Error {}

export function expectThat(holds: unknown, expected: string, found?: object): asserts holds {
  if (!holds) throw new Breach(`Expected ${expected}${found ? `, but found ${describe(found)}` : ''}`);
}

export function expectReply<T extends Reply['type']>(
  reply: Reply | undefined,
  type: T,
  to: string,
): Reply & { type: T } {
  expectThat(reply, `${type} in answer to ${to}, but none named that request`);
  expectThat(reply.type === type, `${type} in answer to ${to}`, reply);
  return reply as Reply & { type: T };
}

export function expectRefusal(reply: Reply | undefined, reason: keyof typeof Refusal, to: string): void {
  expectThat(
    expectReply(reply, 'refused', to).reason === Refusal[reason],
    `reason ${Refusal[reason]} in answer to ${to}`,
    reply,
  );
}

/** A device, with the steps that many rules share. It is only ever started with settings that are known to be safe. */
export class DeviceUnderTest {
  readonly probe: Probe;
  /** As it first answered. */
  readonly identity: Identity;
  readonly #safe?: Settings;
  #pllWords?: readonly number[];
  #generation: number;

  constructor(probe: Probe, identity: Identity, safe?: Settings, pllWords?: readonly number[]) {
    this.probe = probe;
    this.identity = identity;
    this.#safe = safe;
    this.#pllWords = pllWords;
    this.#generation = identity.settings.generation;
  }

  can(ability: number): boolean {
    return (this.identity.limits.abilities & ability) !== 0;
  }

  /** Safe settings of a new generation, with these changes. */
  async settings(change: Partial<Settings> = {}): Promise<Settings> {
    if (!this.#safe) throw new Skip('no sweep is known to be safe for its front end; name that with --profile');
    if (this.#pllWords)
      expectReply(await this.probe.ask({ type: 'writePll', words: this.#pllWords }), 'done', 'writePll');
    this.#pllWords = undefined;
    this.#generation = (this.#generation % 255) + 1;
    return { ...this.#safe, generation: this.#generation, ...change };
  }

  async configure(change: Partial<Settings> = {}): Promise<Configured> {
    const settings = await this.settings(change);
    return expectReply(
      await this.probe.ask({ type: 'configure', settings }),
      'configured',
      'settings within its limits',
    );
  }

  async inForce(): Promise<Settings> {
    return expectReply(await this.probe.ask({ type: 'identify' }), 'identity', 'identify').settings;
  }

  /** What was heard before the start is forgotten. */
  async start(change: Partial<Settings> = {}): Promise<Configured> {
    const asked = await this.settings(change);
    const set = expectReply(
      await this.probe.ask({ type: 'configure', settings: asked }),
      'configured',
      'settings within its limits',
    );
    // Settings that it should have refused earlier may still be in force.
    const isAsAsked =
      set.settings.generation === asked.generation && Math.abs(set.settings.carrierKhz - asked.carrierKhz) <= 1e3;
    expectThat(isAsAsked, 'the settings that were asked for, without which it is not started', set);
    this.probe.heard = [];
    this.probe.keepsAlive = true;
    expectReply(await this.probe.ask({ type: 'start' }), 'done', 'start');
    await this.probe.wait(PATIENCE_S, () => blocksIn(this.probe.heard).length > 0);
    return set;
  }

  /** How long some sweeps take. */
  sweepsS({ sampleTicks, rampSamples }: Settings, sweeps: number): number {
    return (2 * sweeps * rampSamples * sampleTicks) / this.identity.limits.clockHz;
  }

  /** By `stop`, or else by its watchdog. It is false if it goes on. */
  async halt(): Promise<boolean> {
    const { probe } = this;
    const isQuiet = async (): Promise<boolean> =>
      blocksIn(await probe.wait(QUIET_S + (this.#safe ? this.sweepsS(this.#safe, 1) : 0))).length === 0;
    probe.keepsAlive = false;
    await probe.ask({ type: 'stop' }, BRIEF_PATIENCE_S);
    if (await isQuiet()) return true;
    await probe.wait((2 * WATCHDOG_MS) / 1000);
    return isQuiet();
  }
}
