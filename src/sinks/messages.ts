import type { Notice } from '../model/notice.js';
import { count, printable } from '../model/text.js';

const RECENT_MS = 30_000;

export function printMessage(level: Notice['level'] | 'error', message: string): void {
  process.stderr.write(`${level}: ${printable(message)}\n`);
}

/** Notes and warnings on stderr. A repeated warning is counted, not repeated. */
export class Messages {
  /** Called before each line, to make room for it. */
  beforePrint?: () => void;
  readonly #repeats = new Map<string, number>();

  readonly #latest = new Map<string, { readonly notice: Notice; readonly atMs: number }>();

  /** The last warning of each kind that has come of late. */
  get recentWarnings(): Notice[] {
    const sinceMs = performance.now() - RECENT_MS;
    return [...this.#latest.values()].filter(({ atMs }) => atMs > sinceMs).map(({ notice }) => notice);
  }

  print(notice: Notice): void {
    const { level, code, message } = notice;
    if (level === 'warning') {
      this.#latest.set(code, { notice, atMs: performance.now() });
      const repeats = this.#repeats.get(code);
      this.#repeats.set(code, repeats === undefined ? 0 : repeats + 1);
      if (repeats !== undefined) return;
    }
    this.beforePrint?.();
    printMessage(level, message);
  }

  printRepeats(): void {
    for (const [code, repeats] of this.#repeats) {
      if (repeats > 0) printMessage('note', `the ${code} warning came ${count(repeats, 'more time')}`);
    }
  }
}
