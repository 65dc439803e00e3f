import { formatSi, parseQuantity } from '../../model/units.js';

/** The flags that have a field on the page, and what the page calls them. */
const FIELDS: Readonly<Record<string, string>> = {
  '--mode': 'the mode',
  '--carrier': 'the carrier',
  '--bandwidth': 'the bandwidth',
  '--ramp': 'the ramp',
  '--targets': 'the targets',
  '--min-range': 'From',
  '--max-range': 'To',
  '--distance': 'the distance',
};
const FLAG = /--[a-z][a-z-]*/g;

/**
 * A message that was written for the command line, reworded for the page. Messages give the cause, a semicolon, and
 * then what to try. Each flag becomes the name of its field, and advice that the page cannot follow is left out.
 */
export function forThePage(message: string): string {
  const [cause, ...advice] = message.split('; ');
  const isPossible = (words: string): boolean => (words.match(FLAG) ?? []).every((flag) => flag in FIELDS);
  const possible = advice.map((clause) => {
    // The parts alternate with the words that join them, and each is kept or dropped with the words before it.
    const parts = ['', ...clause.split(/(,? or |,? and )/)];
    const kept = parts.flatMap((part, k) => (k % 2 === 1 && isPossible(part) ? [parts[k - 1], part] : []));
    return isPossible(parts[1]) ? kept.join('') : '';
  });
  return [cause, ...possible.filter(Boolean)]
    .join('; ')
    .replace(/--carrier (\S+Hz) --bandwidth (\S+Hz)/, (_, ...values: string[]) => {
      const [carrier, bandwidth] = values.slice(0, 2).map((text) => formatSi(parseQuantity(text, 'frequency'), 'Hz'));
      return `a carrier of ${carrier} and a bandwidth of ${bandwidth}`;
    })
    .replaceAll('leave out --', 'do not change --')
    .replace(FLAG, (flag) => FIELDS[flag] ?? flag.slice(2).replaceAll('-', ' '));
}
