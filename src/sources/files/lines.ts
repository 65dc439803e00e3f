import { BeatnoteError } from '../../model/errors.js';
import { encodingOf } from '../../model/text.js';
import type { Input } from './input.js';

const MAX_LINE_CHARACTERS = 1_000_000;

export interface TextLine {
  /** From 1. */
  readonly number: number;
  readonly text: string;
}

/** The lines that are not blank, trimmed, in any of the encodings and line endings that editors save. */
export async function* linesOf(input: Input): AsyncGenerator<TextLine> {
  const decoder = new TextDecoder(encodingOf(await input.peek(2)));
  let number = 0;
  let rest = '';
  for (let ended = false; !ended; ) {
    const bytes = await input.takeSome();
    if (input.closed) return;
    ended = bytes.length === 0;
    // A CR at the very end is held back, since its LF may be in the next chunk.
    const texts = (rest + decoder.decode(bytes, { stream: !ended })).split(/\r\n|\r(?!$)|\n/);
    rest = ended ? '' : (texts.pop() ?? '');
    for (const text of texts) {
      number++;
      if (text.trim()) yield { number, text: text.trim() };
    }
    if (rest.length > MAX_LINE_CHARACTERS) {
      const fault = `line ${number + 1} is longer than ${MAX_LINE_CHARACTERS} characters`;
      throw new BeatnoteError('format', `${input.name}: ${fault}; check that it is a text log`);
    }
  }
}
