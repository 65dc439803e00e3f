import { parse, TomlError } from 'smol-toml';
import { BeatnoteError } from '../model/errors.js';
import { withDecimalPoint } from '../model/units.js';
import { isKnownKey } from './keys.js';

/** A longer line was written by a program, and is taken as it is. */
const MAX_LINE_CHARACTERS = 4096;
/** A key with a bare number or a truth value, and perhaps a semicolon or a comment after it. */
const BARE_VALUE = /^(\s*[\w-]+\s*=\s*)([-+]?\d+(?:,\d+)?|true|false)(?=\s*(?:#|$))/i;

/** Reads TOML, forgiving what people commonly write that has only one meaning. `origin` names the text in errors. */
export function parseToml(toml: string, origin: string): unknown {
  const refuse = (line: number, why: string): BeatnoteError =>
    new BeatnoteError('format', `${origin}, line ${line}: ${why}`);
  const lines = linesIn(toml).map((line, k) => {
    if (line.length > MAX_LINE_CHARACTERS) return line;
    return line
      .replace(/[“”]/g, (quote) => (line.includes('"') ? quote : '"'))
      .replaceAll('\u00a0', ' ')
      .replace(/;\s*$/, '')
      .replace(BARE_VALUE, (_, key: string, value: string) => {
        const mended = withDecimalPoint(value.toLowerCase());
        if (!mended.includes(',')) return key + mended;
        throw refuse(k + 1, `the comma in ${value} may part decimals or thousands; use a decimal point, or none`);
      });
  });
  // A title stands before the first key, and does not begin with one.
  for (let k = 0; k < lines.length && !/^\s*\[|^[^#]*=/.test(lines[k]); k++) {
    if (!isKnownKey(lines[k].trim().split(/[\s:]/)[0]) && lines.slice(k).some((line) => /[=[]/.test(line)))
      lines[k] = '';
  }
  try {
    return parse(lines.join('\n'));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const fault = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw refuse(error.line, `${fault}; write key = value, with units in quotes, as in ramp = "8ms"`);
  }
}

/** The line, from 1, of a key such as target → 2 → range, or else of the nearest table above it. */
export function lineOf(toml: string, path: readonly PropertyKey[]): number | undefined {
  const names = linesIn(toml).map((line) => /^[\s[]*"?([\w-]+)/.exec(line)?.[1].toLowerCase());
  let at = -1;
  path.forEach((key, depth) => {
    const name = String(typeof key === 'number' ? path[depth - 1] : key).toLowerCase();
    for (let left = typeof key === 'number' ? key : 1; left > 0; left--) at = Math.max(at, names.indexOf(name, at + 1));
  });
  return at < 0 ? undefined : at + 1;
}

function linesIn(text: string): string[] {
  return text.split(/\r\n?|\n/);
}
