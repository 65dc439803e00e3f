import { BeatnoteError } from '../../../model/errors.js';
import { type Notify, warning } from '../../../model/notice.js';
import type { Input } from '../../files/input.js';
import { linesOf, type TextLine } from '../../files/lines.js';
import { isColumnNumbers, type LogLine, parseLogLine } from './log-line.js';
import { MAX_SAMPLES, MIN_SAMPLES } from './timing.js';

/** A title or a header may take a few lines. A file with no sweep among this many is not a log. */
const MAX_LEADING_FAULTS = 100;
/** Twins are stamped as they are written, a moment apart at most. */
const TWIN_TOLERANCE_S = 0.003;

interface UradRow extends LogLine {
  readonly lineNumber: number;
}

/** Reads the files of one log side by side, and gives each sweep as if it had been one line. */
export class LogRows {
  lostSweeps = 0;
  readonly #inputs: readonly Input[];
  readonly #segments: number;
  readonly #notify: Notify;

  constructor(inputs: readonly Input[], segments: number, notify: Notify) {
    this.#segments = segments;
    this.#inputs = inputs;
    this.#notify = notify;
  }

  async *read(): AsyncGenerator<UradRow> {
    const files = this.#inputs.map((input) => this.#rowsOf(input));
    const next = async (file: number): Promise<UradRow | undefined> => (await files[file].next()).value;
    const heads: (UradRow | undefined)[] = [];
    for (const file of files.keys()) heads.push(await next(file));

    // Twins are matched by their stamps, so that a line missing from one never pairs the wrong I and Q.
    while (heads.some((row) => row)) {
      const stampsS = heads.map((row) => row?.stamp.seconds ?? Infinity);
      const due = stampsS.map((seconds) => seconds <= Math.min(...stampsS) + TWIN_TOLERANCE_S);
      const rows = heads.filter((_, file) => due[file]) as UradRow[];
      if (rows.length === files.length) {
        yield { ...rows[0], codes: rows.flatMap(({ codes }) => codes) };
      } else {
        const [found, lacking] = [true, false].map((state) => this.#inputs[due.indexOf(state)].name);
        this.#lose(`${found}, line ${rows[0].lineNumber} has no line with the same time in ${lacking}`);
      }
      for (const file of files.keys()) if (due[file]) heads[file] = await next(file);
    }
  }

  async *#rowsOf(input: Input): AsyncGenerator<UradRow, undefined> {
    let width: number | undefined;
    const leading: { fault: string; line: TextLine }[] = [];
    let hasIndex: boolean | undefined;
    for await (const line of linesOf(input)) {
      if (width === undefined && isColumnNumbers(line.text)) continue;
      // Rows are numbered from 0 or 1, and a line that has its number has one field too many for a sweep.
      if (width === undefined)
        hasIndex = /^"?[01](\.0*)?(e\+00)?"?[\s,;]/i.test(line.text) && typeof this.#parse(line, true) !== 'string';
      const parsed = this.#parse(line, hasIndex, width);
      if (typeof parsed !== 'string') {
        // Leading lines that start with a number were sweeps; the others were titles.
        for (const { fault, line } of leading.splice(0))
          if (/^"?\d+"?[\s,;]/.test(line.text)) this.#skip(input, line, fault);
        width = parsed.codes.length;
        yield { ...parsed, lineNumber: line.number };
      } else if (width !== undefined) {
        this.#skip(input, line, parsed);
      } else if (leading.push({ fault: parsed, line }) >= MAX_LEADING_FAULTS) {
        break;
      }
    }
    if (width !== undefined || input.closed) return;
    const telling = leading.find(({ line }) => /^"?\d/.test(line.text)) ?? leading[0];
    const fault = telling ? `line ${telling.line.number} ${telling.fault}` : 'it is empty';
    throw new BeatnoteError('format', `${input.name} is not a uRAD log: ${fault}; check the file, --device and --mode`);
  }

  #parse(line: TextLine, hasIndex?: boolean, width?: number): LogLine | string {
    const parsed = parseLogLine(line.text, hasIndex);
    if (typeof parsed === 'string') return parsed;
    const found = parsed.codes.length;
    if (width !== undefined) return found === width ? parsed : `has ${found} samples, not ${width}`;
    const segments = this.#segments / this.#inputs.length;
    const fits = found % segments === 0 && found >= segments * MIN_SAMPLES && found <= segments * MAX_SAMPLES;
    return fits ? parsed : `has ${found} samples before its time, not ${segments} × ${MIN_SAMPLES} to ${MAX_SAMPLES}`;
  }

  #skip(input: Input, line: TextLine, fault: string): void {
    const what = `${input.name}, line ${line.number} ${fault}`;
    // With twins, the sweep is counted when its other part finds no partner.
    if (this.#inputs.length === 1) this.#lose(what);
    else this.#warn(what);
  }

  #lose(what: string): void {
    this.lostSweeps++;
    this.#warn(what);
  }

  #warn(what: string): void {
    this.#notify(warning('loss', `${what}, so that sweep is skipped; the log may have been cut or edited there`));
  }
}
