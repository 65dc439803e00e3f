import { existsSync } from 'node:fs';
import type { Command, Option } from 'commander';
import { isUnit } from '../model/units.js';

const NUMBER = /^[+-]?[\d.,]+(e[+-]?\d+)?$/i;
/** PowerShell passes `i,q` on as two words. */
const LIST_ITEMS: Record<string, RegExp | undefined> = {
  '--channels': /^(i|q|beat|sync|ramp|skip)$/i,
  '--axes': /^(frame|antenna|chirp|sample|channel|skip)s?(=\d+)?$/i,
};

/**
 * Accepts three things that people type and Commander would refuse: a unit after a space, as in `--bandwidth 240 MHz`, a list with spaces,
 * and the source straight after `--web`, whose own value can only be a port.
 */
export function forgiven(args: readonly string[], program: Command): string[] {
  const takesValue = new Set(optionsOf(program).flatMap(({ long, required }) => (required && long) || []));
  const words: string[] = [];
  for (const word of args) {
    const [flag, last = ''] = [words.at(-2) ?? '', words.at(-1)];
    const [name, value] = takesValue.has(flag) ? [flag, last] : last.split('=');
    if (takesValue.has(name) && NUMBER.test(value ?? '') && isUnit(word)) words[words.length - 1] += word;
    else if (LIST_ITEMS[flag]?.test(word) && !existsSync(word)) words[words.length - 1] += `,${word}`;
    else if (last === '--web' && !takesValue.has(flag) && !/^-./.test(word) && !NUMBER.test(word))
      words.splice(-1, 0, word);
    else words.push(word);
  }
  return words;
}

function optionsOf({ options, commands }: Command): Option[] {
  return [...options, ...commands.flatMap(optionsOf)];
}
