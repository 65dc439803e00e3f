import { BeatnoteError } from '../../../model/errors.js';
import { Input } from '../../files/input.js';
import { linesOf, type TextLine } from '../../files/lines.js';
import type { SourceContext } from '../../source.js';
import type { SampleStream } from '../../sync/sample-stream.js';
import { lineCutter } from '../line-cutter.js';
import type { Link } from '../links/link.js';
import { Port } from '../port.js';
import { parseRow } from './row.js';
import { type LineSource, samplesOf } from './samples.js';

/** Outlasts a board that reboots when its port is opened. */
const FIRST_SILENCE_MS = 4000;
const SILENCE_MS = 1500;
const LEAST_FIRST_LINES = 200;

const isRow = (line: string): boolean => parseRow(line) !== undefined;

/** A sketch that prints samples, and is never written to. */
export function connectLines(link: Link, context: SourceContext): Promise<SampleStream> {
  const cut = lineCutter();
  const port = new Port(link, 'lines', (chunk) => [cut(chunk)].filter((some) => some.length > 0));
  const empty = (): BeatnoteError => port.failure('no lines of samples');
  let closed = false;
  const close = (): Promise<void> => {
    closed = true;
    port.interrupt(empty());
    return port.close();
  };
  async function* lines(): AsyncGenerator<TextLine> {
    let number = 0;
    try {
      // A few numbers now and then, as another device's reports are, do not count as samples.
      const firstUntilMs = performance.now() + FIRST_SILENCE_MS;
      for (let count = 0; ; ) {
        context.signal?.throwIfAborted();
        const arrival = await (port.recognised
          ? port.next(SILENCE_MS, (some) => some.some(isRow))
          : port.next(FIRST_SILENCE_MS));
        if (!port.recognised) count += arrival?.item.filter(isRow).length ?? 0;
        port.recognised ||= count > LEAST_FIRST_LINES;
        if (!arrival || (!port.recognised && performance.now() > firstUntilMs)) throw empty();
        for (const text of arrival.item) yield { number: ++number, text };
      }
    } catch (error) {
      if (!closed) throw error;
    }
  }
  return opened({ name: link.name, live: true, lines: lines(), empty, close }, context);
}

export async function openLinesFile(path: string, context: SourceContext): Promise<SampleStream> {
  const input = await Input.open(path, context.signal);
  const source = {
    name: input.name,
    lines: linesOf(input),
    empty(example?: TextLine): BeatnoteError {
      const found = example ? ` (line ${example.number} is "${example.text.slice(0, 40)}")` : '';
      const fault = `is not lines of numbers, one sample on each${found}`;
      return new BeatnoteError('format', `${input.name} ${fault}; remove any other columns, and check --device`);
    },
    get progress(): number | undefined {
      return input.progress;
    },
    close: async (): Promise<void> => input.close(),
  };
  return opened(source, context);
}

function opened(source: LineSource, context: SourceContext): Promise<SampleStream> {
  return samplesOf(source, context).catch(async (error) => {
    await source.close();
    throw error;
  });
}
