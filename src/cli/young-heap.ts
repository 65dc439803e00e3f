import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** Node 20 stops here. Node 24 goes on to four times as much, which is no quicker and is a lot for a Raspberry Pi. */
const MOST_BYTES = 32 * 2 ** 20;
const CHECK_MS = 100;

/** Keeps the part of the heap that holds short-lived objects from growing. A running program cannot set its size. */
export function limitYoungHeap(): void {
  const timer = setInterval(() => {
    const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
    if (!young || young.space_size < 0.9 * MOST_BYTES) return;
    setFlagsFromString('--semi-space-growth-factor=1');
    clearInterval(timer);
  }, CHECK_MS).unref();
}
