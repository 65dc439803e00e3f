import { usageError } from '../../src/model/errors.js';
import { type Clock, SYSTEM_CLOCK } from '../../src/sources/devices/links/clock.js';
import { BreachingDevice, type RuleName } from '../native/breaches.js';
import { NativeMock } from '../native/device.js';
import { type Scene, type Truth, truthAt } from '../scene/scene.js';
import { SteeredScene, type TargetKeys } from '../scene/steering.js';
import type { WireDevice } from '../wire-device.js';
import { type Fault, FaultSchedule, passingFaultNamed } from './schedule.js';

/** How long each outage lasts. A stall outlasts the drivers' patience and the device's watchdog. */
const OUTAGE_S: Partial<Record<Fault, number>> = { stall: 2.5, reset: 0.3, unplug: 1 };
/** How far samples lag behind answers, so that those of old settings arrive after a change. */
const STALE_S = 0.05;
const MOST_WAITING_FAULTS = 1000;
const BANNER = Buffer.from('\r\n\x1b[2J\x1b]0;boot\x07=radar boot v1.0\r\nready\r\n');
/** A device that is connected passes the time far more often than this. */
const IDLE_S = 0.2;

/** A change to a running mock: a target to add or change, with the keys of a scene file, one to remove, or a fault to cause. */
export interface MockCommand {
  readonly target?: TargetKeys;
  readonly remove?: string;
  readonly fault?: string;
}

/** The scene's time, and what a perfect radar would report then. */
export interface MockState {
  readonly timeS: number;
  readonly truth: Truth[];
}

/** Gives the way to make each connection to a mock. With faults, they share one scene, which runs on through outages. */
export function withFaults(
  scene: Scene,
  make: (scene: Scene) => WireDevice,
  faults: readonly string[],
  clock: Clock,
): () => WireDevice {
  if (faults.length === 0) return () => make(scene);
  const bench = new FaultyBench(scene, make, faults, clock);
  return () => bench.plug();
}

/** What lasts from one connection to the next: the clock, the faults to come, and any outage. */
export class FaultyBench {
  readonly schedule: FaultSchedule;
  readonly boot: () => WireDevice;
  /** With every change that it has been steered through. */
  readonly scene: Scene;
  /** Whether the scene runs on from one start of the device to the next. */
  runsOn: boolean;
  nowS = 0;
  outage?: { readonly fault: Fault; readonly untilS: number };
  /** Faults that wait for bytes to spoil. */
  readonly waiting: Fault[] = [];
  readonly #steered: SteeredScene;
  #workedS = 0;
  #startS?: number;
  readonly #clock: Clock;
  #tickedS: number;

  constructor(scene: Scene, make: (scene: Scene) => WireDevice, faults: readonly string[], clock = SYSTEM_CLOCK) {
    this.#clock = clock;
    this.#tickedS = clock.nowS();
    this.schedule = new FaultSchedule(faults, scene.seed);
    this.runsOn = faults.length > 0;
    this.#steered = new SteeredScene(scene);
    const resumeS = (): number => {
      if (!this.runsOn) this.#startS = this.nowS;
      this.#startS ??= this.nowS;
      return this.sceneS;
    };
    const kinds = [...this.schedule.counts.keys()];
    this.scene = {
      ...scene,
      targets: this.#steered.targets,
      resumeS,
      wiring: kinds.length > 0 ? new Set(kinds) : undefined,
    };
    const broken = kinds.flatMap((fault) =>
      fault.startsWith('break-') ? (fault.slice('break-'.length) as RuleName) : [],
    );
    this.boot = (): WireDevice => {
      const device = make(this.scene);
      if (broken.length > 0 && !(device instanceof NativeMock))
        throw usageError("only the native mock can break the protocol's rules; leave out --device and --firmware");
      return broken.length > 0 ? new BreachingDevice(device, broken) : device;
    };
  }

  /** Since the scene was started. */
  get sceneS(): number {
    return this.nowS - (this.#startS ?? this.nowS);
  }

  /** From the first command on, the scene no longer begins anew at each start. */
  steer(command: MockCommand): MockState {
    const keys = typeof command === 'object' && command !== null ? Object.keys(command) : ['none'];
    const { target, remove, fault } = Object(command);
    const isKnown = keys.every((key) => ['target', 'remove', 'fault'].includes(key));
    if (!isKnown || (target !== undefined && (typeof target !== 'object' || !target)))
      throw usageError(
        'a command is such as {"target":{"name":"reflector","range":"4m"}}, {"remove":"reflector"} or {"fault":"unplug"}',
      );
    const caused = fault === undefined ? undefined : passingFaultNamed(String(fault));
    if (caused === 'stale') throw usageError('stale lasts for the whole run; give it as --fault stale');
    // With nobody connected, no device has been passing the time.
    const idleS = this.#clock.nowS() - this.#tickedS;
    if (idleS > IDLE_S) this.passTo(this.nowS + idleS, false);
    if (remove !== undefined) this.#steered.remove(String(remove), this.sceneS);
    if (target) this.#steered.set(target, this.sceneS);
    if (caused) this.#cause(caused);
    this.runsOn ||= keys.length > 0;
    return { timeS: this.sceneS, truth: truthAt(this.scene, this.sceneS) };
  }

  #cause(fault: Fault): void {
    const lastsS = OUTAGE_S[fault];
    if (lastsS) this.outage = { fault, untilS: this.nowS + lastsS };
    else if (this.waiting.length < MOST_WAITING_FAULTS) this.waiting.push(fault);
  }

  plug(): WireDevice {
    this.passTo(this.nowS + this.#clock.nowS() - this.#tickedS, false);
    return new FaultyDevice(this);
  }

  passTo(timeS: number, working: boolean): void {
    const passedS = Math.max(0, timeS - this.nowS);
    this.nowS += passedS;
    this.#tickedS = this.#clock.nowS();
    if (this.outage && this.nowS >= this.outage.untilS) this.outage = undefined;
    if (!working || this.outage) return;
    this.#workedS += passedS;
    for (const fault of this.schedule.dueBy(this.#workedS, this.sceneS)) this.#cause(fault);
  }
}

class FaultyDevice implements WireDevice {
  readonly #bench: FaultyBench;
  #device: WireDevice;
  #nowS: number;
  #hasBooted = false;
  #delayed: { readonly dueS: number; readonly frames: Uint8Array[] }[] = [];

  constructor(bench: FaultyBench) {
    this.#bench = bench;
    this.#device = bench.boot();
    this.#nowS = bench.nowS;
    const ofSync = [...bench.schedule.counts.keys()].find((fault) => fault.endsWith('-sync'));
    if (ofSync && !this.#device.hasSync)
      throw usageError(`--fault ${ofSync} needs a mock with a sync; add --device lines`);
  }

  get running(): boolean {
    return this.#device.running && !this.#bench.outage;
  }

  get unplugged(): boolean {
    return this.#bench.outage?.fault === 'unplug';
  }

  get scheme(): string | undefined {
    return this.#device.scheme;
  }

  get stepS(): number | undefined {
    return this.#device.stepS;
  }

  receive(bytes: Uint8Array): Uint8Array[] {
    return this.#bench.outage ? [] : this.#spoiled(this.#device.receive(this.#atBaud(bytes)));
  }

  advance(signalS: number, hostS: number): Uint8Array[] {
    const bench = this.#bench;
    // The host's patience is counted on its own clock, so the scene keeps to that while nothing is sent.
    const passedS = this.running || !bench.runsOn ? signalS : hostS;
    const wasReset = bench.outage?.fault === 'reset';
    const frames = this.#device.advance(passedS, hostS);
    this.#nowS += passedS;
    // A polled module idles between polls, and an iiod never runs by itself.
    bench.passTo(this.#nowS, this.#hasBooted);
    if (bench.outage) {
      this.#delayed = [];
      return [];
    }
    if (wasReset) [this.#device, this.#hasBooted] = [bench.boot(), false];
    const banner = !this.#hasBooted && bench.schedule.counts.has('banner') ? [BANNER] : [];
    this.#hasBooted = true;
    return [...banner, ...this.#spoiled(wasReset ? [] : this.#lagged(frames))];
  }

  #lagged(frames: Uint8Array[]): Uint8Array[] {
    if (!this.#bench.schedule.counts.has('stale')) return frames;
    if (frames.length > 0) this.#delayed.push({ dueS: this.#nowS + STALE_S, frames });
    const due = this.#delayed.filter(({ dueS }) => dueS <= this.#nowS);
    this.#delayed.splice(0, due.length);
    return due.flatMap(({ frames }) => frames);
  }

  #spoiled(frames: Uint8Array[]): Uint8Array[] {
    const { waiting, schedule } = this.#bench;
    const below = (limit: number): number => Math.floor(schedule.random.uniform(0, limit));
    const spoiled = [...frames];
    for (const fault of frames.length > 0 ? waiting.splice(0) : []) {
      const which = below(spoiled.length);
      const frame = spoiled[which];
      const at = below(frame.length);
      const [before, from, after] = [frame.subarray(0, at), frame.subarray(at), frame.subarray(at + 1)];
      if (fault === 'flip') spoiled[which] = Buffer.concat([before, Uint8Array.of(frame[at] ^ (1 << below(8))), after]);
      else if (fault === 'drop') spoiled[which] = Buffer.concat([before, after]);
      else spoiled[which] = Buffer.concat([before, fault === 'banner' ? BANNER : Uint8Array.of(below(256)), from]);
    }
    return spoiled.map((frame) => this.#atBaud(frame));
  }

  /** A receiver at half the rate takes two bytes for one, and samples every second bit of them. */
  #atBaud(bytes: Uint8Array): Uint8Array {
    if (!this.#bench.schedule.counts.has('wrong-baud')) return bytes;
    const halved = (byte = 0xff): number =>
      ((byte >> 1) & 1) | ((byte >> 2) & 2) | ((byte >> 3) & 4) | ((byte >> 4) & 8);
    return Uint8Array.from(
      { length: Math.ceil(bytes.length / 2) },
      (_, k) => halved(bytes[2 * k]) | (halved(bytes[2 * k + 1]) << 4),
    );
  }
}
