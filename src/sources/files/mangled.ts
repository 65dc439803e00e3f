import { BeatnoteError } from '../../model/errors.js';
import type { Input } from './input.js';

const HEAD_BYTES = 1024;
const SIGNATURE = /^\ufeff?(RIFF|.{1,2}NUMPY|.{1,2}MCAP|MATLAB \d)/su;
/** What a byte that is no character becomes. Samples have few of these in a row. */
const REPLACED = /\ufffd|\?{2}/g;
const LEAST_REPLACED_SHARE = 0.02;

/** PowerShell takes what goes through a pipe or a redirection for text, and saves it with its bytes changed. */
export async function refuseMangled(input: Input, isRaw: boolean): Promise<void> {
  const head = await input.peek(isRaw && input.progress === undefined ? 4 : HEAD_BYTES);
  const isUtf16 = head[0] === 0xff && head[1] === 0xfe;
  const text = isUtf16
    ? head.toString('utf16le')
    : head
        .toString('latin1')
        .replaceAll('\xef\xbf\xbd', '\ufffd')
        .replace(/^\xef\xbb\xbf/, '');
  const isReplaced = (text.match(REPLACED)?.length ?? 0) > LEAST_REPLACED_SHARE * text.length;
  // Raw samples may begin with the same two bytes by chance.
  const isWidened =
    isUtf16 &&
    text.length > 100 &&
    [...text].every((character) => character < '\u2700' || character === '\ufeff' || character === '\ufffd') &&
    text.includes('\r\n') &&
    [...text].some((character) => character < '\t');
  if (!(SIGNATURE.test(text) ? isUtf16 || isReplaced : isWidened || (isRaw && isReplaced))) return;
  const advice = 'have its program write the file itself, and give beatnote its name, or use cmd.exe';
  throw new BeatnoteError(
    'format',
    `${input.name} is binary data that was turned into text, as PowerShell's > and | do; ${advice}`,
  );
}
