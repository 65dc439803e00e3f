import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { decodeMessage, encodeMessage } from '../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../firmware-protocol/framing.js';
import type { Message } from '../../firmware-protocol/messages.js';
import { attach } from '../../mocks/attach.js';
import { memoryLink } from '../../mocks/memory-link.js';
import { NativeMock } from '../../mocks/native/device.js';
import { SimulatedClock } from '../../mocks/simulated-clock.js';
import type { WireDevice } from '../../mocks/wire-device.js';
import { LinkOpener } from '../../src/pipeline/link-opener.js';
import { sceneOf } from './scenes.js';

const plugged = new Map<string, { make: () => WireDevice; clock: SimulatedClock }>();
const { open } = LinkOpener.prototype;
LinkOpener.prototype.open = async function (source, ...rest) {
  const bench = plugged.get(source.name);
  if (!bench) return open.call(this, source, ...rest);
  this.clock = bench.clock;
  return memoryLink(bench.make(), source.name, bench.clock);
};

/** Gives a source's name that leads to this device within this process, on a clock that needs no real time. */
export function plugIn(device: WireDevice | (() => WireDevice), clock = new SimulatedClock(Infinity)) {
  const name = `tcp://bench-${plugged.size}.invalid:1`;
  plugged.set(name, { make: typeof device === 'function' ? device : () => device, clock });
  return name;
}

/** What is no radar: it sends these bytes in its first step, and answers each command as told. */
export function stranger(greeting: Uint8Array | string, answer = (): Uint8Array[] => []): WireDevice {
  const unsent = [Buffer.from(greeting)].filter(({ length }) => length > 0);
  return { running: false, receive: answer, advance: () => unsent.splice(0) };
}

/** Handles each client on a loopback port for as long as the test lasts, and gives the source's name. */
export async function serve(handle: (socket: Socket) => void) {
  const sockets: Socket[] = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined));
    handle(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return `tcp://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** In real time, for a command in a process of its own. */
export const serveDevice = (device: WireDevice) => serve((socket) => attach(device, socket, 1));

/** A mock that watches one target go from 10 m at 1 m/s. */
export const recedingMock = () => new NativeMock(sceneOf({ target: [{ range: 10, velocity: 1, rcs: 10 }] }));

/** The same device, with each frame that it sends replaced. */
export function tapped(device: WireDevice, change: (frame: Uint8Array) => Uint8Array[]): WireDevice {
  return {
    get running() {
      return device.running;
    },
    stepS: device.stepS,
    receive: (bytes) => device.receive(bytes).flatMap(change),
    advance: (signalS, hostS) => device.advance(signalS, hostS).flatMap(change),
  };
}

/** The same device, with each message that it sends replaced. */
export function rewritten(device: WireDevice, change: (message: Message) => Message[]) {
  return tapped(device, (bytes) => {
    const [frame] = new FrameDecoder().push(bytes);
    return change(decodeMessage(frame) as Message).map((message) => encodeMessage(message, frame.sequence));
  });
}
