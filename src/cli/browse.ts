import { RollingInspection } from '../diagnostics/rolling.js';
import type { Processed } from '../model/frame.js';
import type { Notice } from '../model/notice.js';
import { type Messages, printMessage } from '../sinks/messages.js';
import { LivePage, type PageOptions } from '../sinks/page/live-page.js';

export type Browsed = Pick<LivePage, 'add' | 'end' | 'close'>;

/** Serves the live page, with the run's warnings and the findings of `inspect` on it. */
export async function browse(
  port: number | undefined,
  options: Omit<PageOptions, 'notices'>,
  messages: Messages,
  signal: AbortSignal,
): Promise<Browsed> {
  const inspection = new RollingInspection();
  const notices = (): Notice[] => {
    const { findings } = inspection;
    const others = messages.recentWarnings.filter(({ code }) => !findings.some((found) => found.code === code));
    return [...others, ...findings];
  };
  const page = new LivePage({ ...options, notices });
  printMessage('note', `the live page is at ${await page.serve(port)}`);
  // A paused file must not keep the run from stopping.
  signal.addEventListener('abort', () => page.end());
  return {
    add(processed: Processed): Promise<void> {
      inspection.add(processed.capture);
      return page.add(processed);
    },
    end: (): void => page.end(),
    close: (): Promise<void> => page.close(),
  };
}
