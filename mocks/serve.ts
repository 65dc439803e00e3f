import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DEFAULT_BAUD_RATE } from '../firmware-protocol/framing.js';
import { BeatnoteError, messageOf, systemCodeOf, usageError } from '../src/model/errors.js';
import type { Link } from '../src/sources/devices/links/link.js';
import { openSerialLink } from '../src/sources/devices/links/serial.js';
import { attach } from './attach.js';
import { makeMock } from './devices.js';
import { FaultyBench, type MockCommand, type MockState } from './faults/faulty-device.js';
import { openPty } from './pty.js';
import type { Scene } from './scene/scene.js';
import type { WireDevice } from './wire-device.js';

const LOOPBACK = '127.0.0.1';
const REPLUG_POLL_MS = 50;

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

/** A mock whose scene can be changed while it runs. */
export interface SteeredMock extends MockServer {
  /** With every change so far, so that `truthAt` holds for any time. */
  readonly scene: Scene;
  /** A command that cannot be obeyed throws, and the mock goes on. An empty one only asks for the time. */
  steer(command: MockCommand): MockState;
}

export interface MockOptions {
  /** Default `native`. */
  readonly device?: string;
  /** In multiples of real time. Default 1. */
  readonly speed?: number;
  /** As `--fault` takes them, such as `flip` or `unplug:30s`. */
  readonly faults?: readonly string[];
}

/** Serves a mock of a device that looks at a scene. */
export async function serveMock(scene: Scene, address: MockAddress, options: MockOptions = {}): Promise<SteeredMock> {
  const { device, speed, faults } = options;
  return serveBench(new FaultyBench(scene, (seen) => makeMock(seen, device), faults ?? []), address, speed);
}

export async function serveBench(bench: FaultyBench, address: MockAddress, speed?: number): Promise<SteeredMock> {
  const server = await serveDevice(() => bench.plug(), address, speed);
  return { ...server, scene: bench.scene, steer: (command): MockState => bench.steer(command) };
}

export async function serveDevice(make: () => WireDevice, address: MockAddress, speed = 1): Promise<MockServer> {
  // Made first, so that a scene that the mock cannot play is refused before anything is opened.
  const device = make();
  if (address.kind === 'tcp') return listen(make, address.port, speed, device.scheme ?? 'tcp');
  if (device.scheme) throw usageError('this device has no serial port; serve it with --listen');

  if (address.kind === 'serial') {
    const { path, baudRate = DEFAULT_BAUD_RATE } = address;
    return { ...(await serveLink(make, () => openSerialLink(path, baudRate), speed)), source: path };
  }
  const folder = await mkdtemp(join(tmpdir(), 'beatnote-'));
  const tidy = (): Promise<void> => rm(folder, { recursive: true, force: true });
  const server = await serveLink(make, () => openPty(folder), speed).catch(async (error) => {
    await tidy();
    throw error;
  });
  return { ...server, close: (): Promise<void> => server.close().finally(tidy) };
}

/** One client, on a port that goes away while the device is unplugged. */
async function serveLink(make: () => WireDevice, open: () => Promise<Link>, speed: number): Promise<MockServer> {
  let link = await open();
  let closed = false;
  const play = async (): Promise<void> => {
    for (let device = make(); !closed; link = await open()) {
      await attach(device, link.stream, speed);
      if (!device.unplugged) break;
      await link.close();
      for (; device.unplugged; device = make()) await setTimeout(REPLUG_POLL_MS);
    }
    await link.close();
  };
  const ended = play();
  const close = async (): Promise<void> => {
    closed = true;
    await link.close();
    await ended;
  };
  return { source: link.name, ended, close };
}

/** Each client gets a radar of its own. */
async function listen(make: () => WireDevice, port: number, speed: number, scheme: string): Promise<MockServer> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, async (socket) => {
    clients.add(socket.on('error', () => undefined));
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
