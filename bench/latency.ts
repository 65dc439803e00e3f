import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { decodeMessage } from '../firmware-protocol/codec.js';
import { FrameDecoder } from '../firmware-protocol/framing.js';
import { NativeMock } from '../mocks/native/device.js';
import { serveDevice } from '../mocks/serve.js';
import type { WireDevice } from '../mocks/wire-device.js';
import { BIN } from './command.js';
import { benchScene, PERIOD_S } from './signals.js';

const [WARM_UP_S, DURATION_S] = [5, 25];

/** From the mock's sending the last byte of a sweep over TCP to its row's arriving on the command's stdout. */
export async function latencyMs(percentile: number): Promise<number> {
  const scene = benchScene(1);
  const sweepSamples = Math.round(PERIOD_S * scene.waveform.sampleRateHz);
  const sentMs = new Map<number, number>();
  const stamped = (mock = new NativeMock(scene)): WireDevice => ({
    running: true,
    receive: (bytes): Uint8Array[] => mock.receive(bytes),
    advance(signalS, hostS): Uint8Array[] {
      const frames = mock.advance(signalS, hostS);
      for (const block of new FrameDecoder().push(Buffer.concat(frames)).map(decodeMessage)) {
        if (block.type === 'block') sentMs.set(Math.floor(block.counter / sweepSamples), performance.now());
      }
      return frames;
    },
  });
  const server = await serveDevice(stamped, { kind: 'tcp', port: 0 });
  const args = [BIN, 'run', server.source, '--duration', String(DURATION_S)];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const latenciesMs: number[] = [];
  createInterface({ input: child.stdout }).on('line', (row) => {
    const timeS = Number(row.split(',')[1]);
    if (timeS > WARM_UP_S) latenciesMs.push(performance.now() - Number(sentMs.get(Math.floor(timeS / PERIOD_S))));
  });
  await once(child, 'close');
  await server.close();
  return latenciesMs.sort((a, b) => a - b)[Math.floor((percentile / 100) * latenciesMs.length)];
}
