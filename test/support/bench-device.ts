import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { decodeMessage, encodeMessage } from '../../firmware-protocol/codec.js';
import { FrameDecoder } from '../../firmware-protocol/framing.js';
import type { Message } from '../../firmware-protocol/messages.js';
import { attach } from '../../mocks/attach.js';
import { NativeMock } from '../../mocks/native/device.js';
import type { WireDevice } from '../../mocks/wire-device.js';
import { sceneOf } from './scenes.js';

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

export const serveDevice = (device: WireDevice, speed = 10) => serve((socket) => attach(device, socket, speed));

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
