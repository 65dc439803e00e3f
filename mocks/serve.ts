import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { DEFAULT_BAUD_RATE } from '../firmware-protocol/framing.js';
import { BeatnoteError, messageOf, systemCodeOf } from '../src/model/errors.js';
import type { Link } from '../src/sources/links/link.js';
import { openSerialLink } from '../src/sources/links/serial.js';
import { attach } from './attach.js';
import { makeMock } from './devices.js';
import { openPty } from './pty.js';
import type { Scene } from './scene/scene.js';
import type { WireDevice } from './wire-device.js';

const LOOPBACK = '127.0.0.1';

/** Where to serve. TCP port 0 is any free one. */
export type MockAddress =
  | { readonly kind: 'tcp'; readonly port: number }
  | { readonly kind: 'serial'; readonly path: string; readonly baudRate?: number }
  | { readonly kind: 'pty' };

export interface MockServer {
  /** What to give to `openRadar` or `beatnote run`. For a serial port, open the other end of its cable. */
  readonly source: string;
  /** Resolves when the server has been closed, or has lost its port. */
  readonly ended: Promise<void>;
  close(): Promise<void>;
}

/** Serves a mock of a device at `speed` times real time. */
export function serveMock(scene: Scene, address: MockAddress, speed = 1, device = 'native'): Promise<MockServer> {
  return serveDevice(() => makeMock(scene, device), address, speed);
}

export async function serveDevice(make: () => WireDevice, address: MockAddress, speed = 1): Promise<MockServer> {
  // Made first, so that a scene that the mock cannot play is refused before anything is opened.
  const device = make();
  if (address.kind === 'tcp') return listen(make, address.port, speed, device.scheme ?? 'tcp');
  if (device.scheme) throw new BeatnoteError('usage', 'this device has no serial port; serve it with --listen');

  const link: Link =
    address.kind === 'pty'
      ? await openPty()
      : await openSerialLink(address.path, address.baudRate ?? DEFAULT_BAUD_RATE);
  const source = address.kind === 'pty' ? link.name : address.path;
  return { source, ended: attach(device, link.stream, speed), close: link.close };
}

/** Each client gets a radar of its own. */
async function listen(make: () => WireDevice, port: number, speed: number, scheme: string): Promise<MockServer> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, async (socket) => {
    clients.add(socket);
    await attach(make(), socket, speed);
    clients.delete(socket);
  });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    const fault = systemCodeOf(cause) === 'EADDRINUSE' ? 'it is in use' : messageOf(cause);
    throw new BeatnoteError('link', `cannot listen on port ${port}: ${fault}; use port 0 for any free one`, { cause });
  }
  const ended = new Promise<void>((resolve) => server.on('close', resolve));
  return {
    source: `${scheme}://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    ended,
    close(): Promise<void> {
      server.close();
      for (const socket of clients) socket.destroy();
      return ended;
    },
  };
}
