import { beforeEach } from 'vitest';
import { lastPause } from './heartbeat.js';

// A sound card, a browser and a real port keep to the real clock, so a test of them cannot hold if the whole
// computer stands still meanwhile, as a shared one sometimes does. Such a failure is marked, and vitest.config.ts runs
// only marked tests again.
beforeEach(({ task, onTestFailed }) => {
  const startMs = Date.now();
  onTestFailed(async () => {
    const { endedMs, lastedMs } = await lastPause();
    const error = task.result?.errors?.at(-1);
    if (!error || endedMs <= startMs) return;
    error.message = `the computer paused for ${lastedMs} ms: ${error.message}`;
    // .ci/run lists these.
    Object.assign(task.meta, { ranAgain: error.message });
  });
});
