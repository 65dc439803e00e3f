import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/** In a thread of its own, so that a test which is only busy does not pass for a pause. */
const heartbeat = new Worker(
  `const { parentPort } = require('node:worker_threads');
  let beatMs = Date.now();
  let pause = { endedMs: 0, lastedMs: 0 };
  function beat() {
    const nowMs = Date.now();
    if (nowMs - beatMs > 300) pause = { endedMs: nowMs, lastedMs: nowMs - beatMs };
    beatMs = nowMs;
  }
  setInterval(beat, 50);
  parentPort.on('message', () => {
    beat();
    parentPort.postMessage(pause);
  });`,
  { eval: true, execArgv: [] },
);
await once(heartbeat, 'online');
heartbeat.unref();

/** The last time that this whole process was held up for more than 300 ms. */
export async function lastPause(): Promise<{ endedMs: number; lastedMs: number }> {
  heartbeat.postMessage('when');
  return (await once(heartbeat, 'message'))[0];
}
