import { Duplex, PassThrough } from 'node:stream';
import type { Link } from '../src/sources/devices/links/link.js';
import { Attached } from './attach.js';
import type { SimulatedClock } from './simulated-clock.js';
import type { WireDevice } from './wire-device.js';

/** A link whose far end is a mock in this process. Both ends keep to one clock, so neither can be late for the other. */
export function memoryLink(device: WireDevice, name: string, clock: SimulatedClock): Link {
  const [toDevice, toHost] = [new PassThrough(), new PassThrough()];
  const hostEnd = Duplex.from({ readable: toHost, writable: toDevice });
  const attached = new Attached(device, Duplex.from({ readable: toDevice, writable: toHost }), clock.speed);
  clock.drive(attached);
  return {
    name,
    stream: hostEnd,
    clock,
    async close(): Promise<void> {
      attached.isOpen = false;
      hostEnd.destroy();
    },
  };
}
