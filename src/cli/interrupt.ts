/** SIGBREAK is Ctrl-Break on Windows, and never comes elsewhere. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const;

/** A wrapper such as npm passes a Ctrl-C on, so that one key press can arrive twice. */
const ECHO_MS = 500;

/** Runs work that Ctrl-C or a polite kill asks to stop. Asking again a moment later ends the process. */
export async function interruptibly(work: (stop: AbortController) => Promise<void>): Promise<void> {
  const stop = new AbortController();
  let firstMs: number | undefined;
  const onSignal = (): void => {
    firstMs ??= performance.now();
    if (performance.now() - firstMs > ECHO_MS) process.exit(1);
    stop.abort();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  // Node undoes what `nohup` has set, so a run that prints to no terminal must outlast a hang-up by itself.
  process.on('SIGHUP', process.stdout.isTTY || process.stderr.isTTY ? onSignal : (): void => undefined);
  try {
    await work(stop);
  } catch (error) {
    const interrupted = stop.signal.aborted && error instanceof Error && error.name === 'AbortError';
    if (!interrupted) throw error;
  }
}
