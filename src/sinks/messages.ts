import type { Withheld } from '../detect/detector.js';
import { isWithheld, withheldSummary } from '../diagnostics/withheld-text.js';
import type { Notice } from '../model/notice.js';
import { count, printable } from '../model/text.js';

export function printMessage(level: Notice['level'] | 'error', message: string): void {
  process.stderr.write(`${level}: ${printable(message)}\n`);
}

/** Notes and warnings on stderr. Repeated warnings and withheld peaks are counted, and summed up at the end. */
export class Messages {
  /** Called before each line, to make room for it. */
  beforePrint?: () => void;
  readonly #repeats = new Map<string, number>();
  readonly #withheld: Withheld[] = [];
  readonly #verbose: boolean;

  /** With `verbose`, each withheld peak is named as it comes. */
  constructor(verbose = false) {
    this.#verbose = verbose;
  }

  print(notice: Notice): void {
    const { level, code, message } = notice;
    if (isWithheld(notice) && !this.#verbose) {
      this.#withheld.push(notice.withheld);
      return;
    }
    if (level === 'warning') {
      const repeats = this.#repeats.get(code);
      this.#repeats.set(code, repeats === undefined ? 0 : repeats + 1);
      if (repeats !== undefined) return;
    }
    this.beforePrint?.();
    printMessage(level, message);
  }

  printCounts(): void {
    for (const line of withheldSummary(this.#withheld)) printMessage('note', line);
    const repeats = [...this.#repeats]
      .filter(([, times]) => times > 0)
      .map(([code, times]) => `the ${code} warning came ${count(times, 'more time')}`);
    if (repeats.length > 0) printMessage('note', repeats.join(', and '));
  }
}
