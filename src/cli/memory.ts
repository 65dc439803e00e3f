import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8';

const MIB = 2 ** 20;
/** Node 20 stops here. Node 24 goes on to four times as much, which is no quicker and is a lot for a Raspberry Pi. */
const MOST_YOUNG_BYTES = 32 * MIB;
/** Node lets 64 MiB of dead sample arrays pile up. Once the program has grown to the first figure, they are collected at the second. */
const [LARGE_BYTES, MOST_DEAD_BYTES] = [120 * MIB, 16 * MIB];
const CHECK_MS = 100;

/** Keeps a long run small. A running program cannot set the sizes of its heap, so it watches them. */
export function limitMemory(): void {
  let leastArrayBytes = Infinity;
  setInterval(() => {
    if (process.memoryUsage.rss() < LARGE_BYTES) return;
    const arrayBytes = getHeapStatistics().external_memory;
    leastArrayBytes = Math.min(leastArrayBytes, arrayBytes);
    if (arrayBytes - leastArrayBytes < MOST_DEAD_BYTES) return;
    // Untouched, this takes no memory, but Node counts it and begins to collect. A forced collection would cost compiled code.
    void new ArrayBuffer(64 * MIB);
    leastArrayBytes = Infinity;
  }, CHECK_MS).unref();

  const young = setInterval(() => {
    const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    if (!space || space.space_size < 0.9 * MOST_YOUNG_BYTES) return;
    setFlagsFromString('--semi-space-growth-factor=1');
    clearInterval(young);
  }, CHECK_MS).unref();
}
