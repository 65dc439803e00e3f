import type { Duplex } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { LONGEST_STEP_S, TICK_MS } from './simulated-clock.js';
import type { WireDevice } from './wire-device.js';

/** A device at the far end of a stream. While nobody reads the stream, one in real time drops what it cannot send. */
export class Attached {
  isOpen = true;
  readonly #device: WireDevice;
  readonly #stream: Duplex;
  readonly #isRealTime: boolean;

  constructor(device: WireDevice, stream: Duplex, speed: number) {
    this.#device = device;
    this.#stream = stream;
    this.#isRealTime = speed === 1;
    const hangUp = (): void => {
      this.isOpen = false;
    };
    stream.on('close', hangUp).on('error', hangUp);
    stream.on('data', (bytes: Uint8Array) => this.#send(device.receive(bytes)));
    this.#obeyUnplug();
  }

  /** At any pace but real time, the scene waits for a host that has fallen behind. */
  get isHeld(): boolean {
    return !this.#isRealTime && this.#stream.writableNeedDrain;
  }

  /** How much time to pass at once when running flat out. */
  get stepS(): number {
    return this.#device.stepS ?? LONGEST_STEP_S;
  }

  advance(signalS: number, hostS: number): void {
    const frames = this.#device.advance(signalS, hostS);
    if (!this.#isRealTime || !this.#stream.writableNeedDrain) this.#send(frames);
    this.#obeyUnplug();
  }

  #send(frames: Uint8Array[]): void {
    if (this.isOpen && frames.length > 0) this.#stream.write(Buffer.concat(frames));
  }

  #obeyUnplug(): void {
    if (!this.isOpen || !this.#device.unplugged) return;
    this.isOpen = false;
    this.#stream.destroy();
  }
}

/** Plays a device to a host that keeps to the computer's clock, until the stream closes or the device is unplugged. */
export async function attach(device: WireDevice, stream: Duplex, speed: number): Promise<void> {
  const attached = new Attached(device, stream, speed);
  for (let lastMs = performance.now(); attached.isOpen; ) {
    const isFlatOut = speed === Infinity && device.running && !attached.isHeld;
    await (isFlatOut ? setImmediate() : setTimeout(TICK_MS));
    const hostS = (performance.now() - lastMs) / 1000;
    lastMs += 1000 * hostS;
    const signalS = speed === Infinity ? attached.stepS : Math.min(hostS * speed, LONGEST_STEP_S);
    attached.advance(attached.isHeld ? 0 : signalS, hostS);
  }
}
