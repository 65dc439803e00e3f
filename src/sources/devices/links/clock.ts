/** The time as a driver sees it. A mock in this process has a clock of its own, which need not run in real time. */
export interface Clock {
  /** It only runs, and is never set. */
  nowS(): number;
  unixS(): number;
  /** Calls back once, when the time is up and what has arrived by then has been read. Gives the way to call that off. */
  after(ms: number, callback: () => void): () => void;
}

export const SYSTEM_CLOCK: Clock = {
  nowS: (): number => performance.now() / 1000,
  unixS: (): number => Date.now() / 1000,
  after(ms: number, callback: () => void): () => void {
    let reading: NodeJS.Immediate | undefined;
    // Node runs its timers before it reads, so a pause of this process would otherwise be blamed on the device.
    const timer = setTimeout(() => {
      reading = setImmediate(callback);
    }, ms);
    return (): void => {
      clearTimeout(timer);
      clearImmediate(reading);
    };
  },
};

/** Calls back again and again. Gives the way to call that off. */
export function every(clock: Clock, ms: number, callback: () => void): () => void {
  const repeat = (): void => {
    cancel = clock.after(ms, repeat);
    callback();
  };
  let cancel = clock.after(ms, repeat);
  return (): void => cancel();
}

export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      cancel();
      reject(signal?.reason);
    };
    const cancel = clock.after(ms, () => {
      signal?.removeEventListener('abort', abort);
      resolve();
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}
