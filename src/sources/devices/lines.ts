import type { BeatnoteError } from '../../model/errors.js';
import { MIN_RAMP_SAMPLES } from '../../model/sweep.js';
import type { TextLine } from '../files/lines.js';
import { cellsOf, isFigure } from '../files/table/cells.js';
import { tableStreamOf } from '../files/table/table-stream.js';
import type { SampleStream } from '../sample-stream.js';
import type { SourceContext } from '../source.js';
import { lineCutter } from './line-cutter.js';
import type { Link } from './links/link.js';
import { Port } from './port.js';

/** Outlasts a board that reboots when its port is opened. */
const FIRST_SILENCE_MS = 4000;
const SILENCE_MS = 1500;
const LEAST_FIRST_LINES = 200;

const numbersIn = (line: string): number => cellsOf(line).filter(isFigure).length;
const isRow = (line: string): boolean => numbersIn(line) > 0;
/** A line may hold a whole burst. */
const samplesIn = (line: string): number =>
  numbersIn(line) >= MIN_RAMP_SAMPLES ? numbersIn(line) : Number(isRow(line));

/** A sketch that prints samples, and is never written to. */
export function connectLines(link: Link, context: SourceContext): Promise<SampleStream> {
  const cut = lineCutter();
  const port = new Port(link, 'lines', (chunk) => [cut(chunk)].filter((some) => some.length > 0));
  const empty = (): BeatnoteError => port.failure('no lines of samples');
  const live = { arrivedUnixS: 0 };
  let closed = false;
  const close = (): Promise<void> => {
    closed = true;
    port.interrupt(empty());
    return port.close();
  };
  async function* batches(): AsyncGenerator<TextLine[]> {
    let number = 0;
    try {
      // A few numbers now and then, as another device's reports are, do not count as samples.
      const firstUntilS = port.nowS + FIRST_SILENCE_MS / 1000;
      for (let count = 0; ; ) {
        context.signal?.throwIfAborted();
        const arrival = await (port.recognised
          ? port.next(SILENCE_MS, (some) => some.some(isRow))
          : port.next(FIRST_SILENCE_MS));
        if (!port.recognised) count += arrival?.item.reduce((sum, line) => sum + samplesIn(line), 0) ?? 0;
        port.recognised ||= count > LEAST_FIRST_LINES;
        if (!arrival || (!port.recognised && port.nowS > firstUntilS)) throw empty();
        live.arrivedUnixS = port.unixOf(arrival.timeS);
        yield arrival.item.map((text) => ({ number: ++number, text }));
      }
    } catch (error) {
      if (!closed) throw error;
    }
  }
  return tableStreamOf({ name: link.name, live, batches: batches(), empty, close }, context);
}
