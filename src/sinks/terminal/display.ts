import type { createLogUpdate } from 'log-update';
import type { Tally } from '../tally.js';
import { Screen, type ScreenOptions } from './screen.js';

const REDRAW_MS = 100;
/** A file that is read sooner than this needs no progress. */
const PROGRESS_AFTER_MS = 1000;
const LOGGED_PROGRESS_MS = 5000;
const CTRL_C = '\x03';

/** Something that redraws itself while a run goes on. */
export interface Display {
  /** Makes room for a message. The next redraw comes below it. */
  clear(): void;
  close(): void;
}

/** A serial console reports a size of zero, in which nothing would be drawn. */
function sized(terminal: NodeJS.WriteStream): NodeJS.WriteStream {
  terminal.columns ||= 80;
  terminal.rows ||= 24;
  return terminal;
}

type Redraw = ReturnType<typeof createLogUpdate>;

/** The live view on a terminal that no rows go to, and otherwise only the progress. */
export async function showRun(
  tally: Tally,
  options: ScreenOptions,
  rowsOnStdout: boolean,
  quit: () => void,
): Promise<Display> {
  const terminal = [process.stdout, process.stderr].find(({ isTTY }) => isTTY);
  if (!terminal || process.env.TERM === 'dumb' || (terminal === process.stdout && rowsOnStdout))
    return showProgress(tally);
  // Loaded on demand, since a pipe has no use for it.
  const update = (await import('log-update')).createLogUpdate(sized(terminal));
  if (terminal !== process.stdout) return showProgress(tally, update);
  return showLiveView(tally, options, update, process.stdin.isTTY ? { quit } : undefined);
}

/** The table, the profile and the status line, redrawn in place. The last picture stays on the screen. */
function showLiveView(tally: Tally, options: ScreenOptions, update: Redraw, keys?: { quit(): void }): Display {
  const screen = new Screen(options);
  const draw = (hint: string): void => {
    if (tally.last) update(screen.draw(tally, tally.last, sized(process.stdout), hint).join('\n'));
  };
  const timer = setInterval(() => draw(keys ? 'q quits' : 'Ctrl-C quits'), REDRAW_MS);
  const onKey = (key: Buffer): void => {
    if (['q', 'Q', CTRL_C].some((quitKey) => key.includes(quitKey))) keys?.quit();
  };
  if (keys) process.stdin.setRawMode(true).on('data', onKey);
  return {
    clear: (): void => update.clear(),
    close(): void {
      clearInterval(timer);
      if (keys) process.stdin.off('data', onKey).setRawMode(false).pause();
      draw('');
      update.done();
    },
  };
}

/** How much of a long file has been read: in place on a terminal, and otherwise as a line now and then. */
function showProgress(tally: Tally, update?: Redraw): Display {
  const timer = setInterval(
    () => {
      const { progress } = tally.health;
      if (progress === undefined || !tally.last) return;
      const line = `note: ${Math.floor(100 * progress)}% read, ${tally.last.timeS.toFixed(0)} s of signal`;
      if (update) update(line);
      else process.stderr.write(`${line}\n`);
    },
    update ? PROGRESS_AFTER_MS : LOGGED_PROGRESS_MS,
  );
  return {
    clear: (): void => update?.clear(),
    close(): void {
      clearInterval(timer);
      update?.clear();
      update?.done();
    },
  };
}
