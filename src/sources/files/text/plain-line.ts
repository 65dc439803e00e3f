import type { TextLine } from '../lines.js';

/** What Python prints for the bytes that it read from a port, perhaps after a time. */
const PYTHON_BYTES = /\bb(['"])(.*)\1$/;
const FLAT_JSON = /^(?:\{[^[\]{}]*\}|\[[^[\]{}]*\]),?$/;

/** The cells of a line without the wrapping of Python's `b'…'`, or of a JSON object or array that holds only numbers. */
export function plainLineOf(line: TextLine): TextLine {
  let { text } = line;
  if (text.charCodeAt(text.length - 1) >= 48 && text.charCodeAt(text.length - 1) <= 57) return line;
  text = text
    .replace(PYTHON_BYTES, (_, __, inner: string) => inner.replace(/\\[rn]/g, '').replaceAll('\\t', '\t'))
    .trim();
  if (FLAT_JSON.test(text) && /\d/.test(text))
    text = text
      .replace(/^.|.,?$/g, '')
      .replace(/["']\s*:\s*/g, '=')
      .replace(/["']/g, '')
      .replace(/,\s*/g, ', ');
  return { number: line.number, text };
}
