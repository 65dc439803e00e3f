import { Duplex, PassThrough } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import type { Link } from '../src/sources/devices/links/link.js';
import type { WireDevice } from './wire-device.js';

const TICK_MS = 5;
/** The most signal made in one go, so that commands are still answered promptly. */
const LONGEST_STEP_S = 0.1;

/** For a host that reads the time from the device, and not from the computer. */
interface OwnClock {
  /** The most of the computer's time that one step can take, as the device feels it. */
  readonly mostHostS?: number;
  onTime?(passedS: number): void;
}

/**
 * Plays a device on a stream, until the stream closes or the device is unplugged. While nobody reads the stream, a
 * device in real time drops what it cannot send. At any other pace the scene waits.
 */
export async function attach(
  device: WireDevice,
  stream: Duplex,
  speed: number,
  { mostHostS = Infinity, onTime }: OwnClock = {},
): Promise<void> {
  let open = true;
  const hangUp = (): void => {
    open = false;
  };
  const send = (frames: Uint8Array[]): void => {
    if (open && frames.length > 0) stream.write(Buffer.concat(frames));
  };
  stream.on('close', hangUp).on('error', hangUp);
  stream.on('data', (bytes: Uint8Array) => send(device.receive(bytes)));

  let lastMs = performance.now();
  while (open && !device.unplugged) {
    const flatOut = speed === Infinity && device.running && !stream.writableNeedDrain;
    await (flatOut ? setImmediate() : setTimeout(TICK_MS));
    const nowMs = performance.now();
    const hostS = Math.min((nowMs - lastMs) / 1000, mostHostS);
    lastMs = nowMs;
    const signalS = speed === Infinity ? (device.stepS ?? LONGEST_STEP_S) : Math.min(hostS * speed, LONGEST_STEP_S);
    const isFull = stream.writableNeedDrain;
    const passedS = isFull && speed !== 1 ? 0 : signalS;
    onTime?.(passedS);
    const frames = device.advance(passedS, hostS);
    if (!isFull || speed !== 1) send(frames);
  }
  if (open) stream.destroy();
}

/** A link whose far end is a mock in this process. */
export function memoryLink(device: WireDevice, name: string, speed: number): Link {
  const [toDevice, toHost] = [new PassThrough(), new PassThrough()];
  const hostEnd = Duplex.from({ readable: toHost, writable: toDevice });
  const deviceEnd = Duplex.from({ readable: toDevice, writable: toHost });
  let nowS = 0;
  const finished = attach(device, deviceEnd, speed, {
    // When this process is held up, so is the mock, and it has no reason to think that its host has gone.
    mostHostS: speed === Infinity ? TICK_MS / 1000 : LONGEST_STEP_S,
    onTime(passedS: number): void {
      nowS += passedS;
    },
  });
  return {
    name,
    stream: hostEnd,
    nowS: (): number => device.clock?.nowS ?? nowS,
    epochS: device.clock?.epochS,
    async close(): Promise<void> {
      hostEnd.destroy();
      await finished;
    },
  };
}
