import { get } from 'node:http';
import { createInterface } from 'node:readline';
import { loadScene } from '../mocks/index.js';
import { NativeMock } from '../mocks/native/device.js';
import { serveDevice } from '../mocks/serve.js';
import type { WireDevice } from '../mocks/wire-device.js';
import { ROUTES } from '../src/sinks/page/protocol.js';
import { startCommand } from './command.js';

/** Node goes on compiling for the first minutes of signal, so those are played at this pace, for this long. */
const [EARLY_SPEED, EARLY_S] = [6, 45];
/** The share is taken after the first time, over the second. */
const [SETTLING_S, MEASURED_S] = [60, 30];

function walker(): WireDevice {
  const mock = new NativeMock(loadScene('walker'));
  let passedS = 0;
  return {
    running: true,
    receive: (bytes): Uint8Array[] => mock.receive(bytes),
    advance(signalS, hostS): Uint8Array[] {
      passedS += hostS;
      return mock.advance(passedS < EARLY_S ? EARLY_SPEED * signalS : signalS, hostS);
    },
  };
}

const REPORT_SHARE = `setTimeout(() => {
  const before = process.cpuUsage();
  setTimeout(() => {
    const { user, system } = process.cpuUsage(before);
    console.error('share', (user + system) / ${1e6 * MEASURED_S});
  }, ${1000 * MEASURED_S});
}, ${1000 * SETTLING_S})`;

/** The share of a core that each of these runs takes, all at once, on a mock over TCP. A page is watched as a browser would. */
export async function liveShares(runs: readonly (readonly [bin: string, ...flags: string[]])[]): Promise<number[]> {
  const { source, close } = await serveDevice(walker, { kind: 'tcp', port: 0 });
  const children = runs.map(([bin, ...flags]) => startCommand(bin, ['run', source, ...flags], REPORT_SHARE));
  const shareOf = async (run: (typeof children)[number], k: number): Promise<number> => {
    for await (const line of createInterface({ input: run.stderr })) {
      const page = /http:\/\/127[\d.:]+/.exec(line)?.[0];
      if (page) get(page + ROUTES.pictures, (pictures) => pictures.on('error', () => undefined).resume());
      if (line.startsWith('error')) throw new Error(line);
      if (line.startsWith('share')) return Number(line.split(' ')[1]);
    }
    throw new Error(`${runs[k].join(' ')} ended early`);
  };
  return Promise.all(children.map(shareOf)).finally(() => {
    for (const child of children) child.kill('SIGKILL');
    return close();
  });
}
