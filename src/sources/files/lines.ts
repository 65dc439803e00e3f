import { BeatnoteError } from '../../model/errors.js';
import { encodingOf } from '../../model/text.js';
import type { Input } from './input.js';

const MAX_LINE_CHARACTERS = 1_000_000;
/** The lines of so many bytes are still in the processor's cache when they are read. */
const BATCH_BYTES = 16_384;

export interface TextLine {
  /** From 1. */
  readonly number: number;
  readonly text: string;
}

/**
 * The lines that are not blank, trimmed, in any of the encodings and line endings that editors save. They come as many
 * at a time as have arrived, since a table has millions, and waiting for each would take longer than reading it.
 */
export async function* lineBatchesOf(input: Input): AsyncGenerator<TextLine[]> {
  const decoder = new TextDecoder(encodingOf(await input.peek(2)));
  let number = 0;
  let rest = '';
  for (let ended = false; !ended; ) {
    const bytes = await input.takeSome(1, BATCH_BYTES);
    if (input.closed) return;
    ended = bytes.length === 0;
    // A CR at the very end is held back, since its LF may be in the next chunk.
    const texts = (rest + decoder.decode(bytes, { stream: !ended })).split(/\r\n|\r(?!$)|\n/);
    rest = ended ? '' : (texts.pop() ?? '');
    const lines = texts.map((text) => ({ number: ++number, text: text.trim() })).filter(({ text }) => text);
    if (lines.length > 0) yield lines;
    if (rest.length > MAX_LINE_CHARACTERS) {
      const fault = `line ${number + 1} is longer than ${MAX_LINE_CHARACTERS} characters`;
      throw new BeatnoteError('format', `${input.name}: ${fault}; check that it is a text log`);
    }
  }
}

export async function* linesOf(input: Input): AsyncGenerator<TextLine> {
  for await (const lines of lineBatchesOf(input)) yield* lines;
}
