import type { PreambleLine } from './layout.js';
import { LEAST_RATE_HZ, timeUnitIn } from './time-column.js';

const RATE_NAME = /sampl\w*[ _]?(?:rate|freq)/i;
const NAME = new RegExp(
  String.raw`increment|\b[tx]inc\b|(?<=^|sampl\w*[ _]?|time[ _]?|[,;\t"]\s*)interval|sampl\w* period|^delta|^dt\b|${RATE_NAME.source}`,
  'i',
);
/** What follows the name on its line: the rest of it with any unit, separators, the number, and any unit again. */
const VALUE =
  /^(\w*(?:\s*[([][^)\]]*[)\]])?)([\s"',;:=]+)(\d{1,3}(?:[, '_]\d{3})+(?!\d)(?:\.\d+)?|\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)[\s"',;]*([\p{L}/]*)/iu;
const RATE_UNIT = /(?<![a-z])([kmg])(?:hz|sa?\/s|sps|samples\/s|$)(?![a-z])/i;
/** Nothing samples at millihertz, so an m of either case is mega. */
const RATE_PREFIXES: Record<string, number> = { k: 1e3, m: 1e6, g: 1e9 };

/** The sample rate that an oscilloscope states above its rows, as a rate or an interval: after its name, or under it. */
export function rateInPreamble(preamble: readonly PreambleLine[]): number | undefined {
  const ratesHz = preamble.flatMap(({ text, cells }, line) => [
    rateAfterName(text.normalize('NFKC').replace(/^["#%\s]+/, '')),
    ...cells.map((name, place) => {
      const below = preamble[line + 1]?.cells[place];
      return typeof name === 'string' && NAME.test(name) && typeof below === 'number' ? rateOf(name, below) : 0;
    }),
  ]);
  // A slower one is the interval of something else, such as a logger's between its files.
  return ratesHz.find((rateHz) => rateHz >= LEAST_RATE_HZ && rateHz < Infinity);
}

function rateAfterName(text: string): number {
  const name = NAME.exec(text);
  const [, ending, separators, digits, unit] = (name && VALUE.exec(text.slice(name.index + name[0].length))) ?? [];
  if (!name || !digits) return 0;
  // Nobody states a rate to three decimals, but an interval may well be.
  const isGrouped =
    RATE_NAME.test(name[0]) && /^[1-9]\d{0,2}([, '_]\d{3})+(\.\d+)?$/.test(digits) && !RATE_UNIT.test(unit);
  if (isGrouped) return rateOf(`${name[0]}${ending} ${unit}`, Number(digits.replace(/[, '_]/g, '')));
  // Where a comma parts the cells, it is a decimal one only inside quotes.
  const number = /,\s*$/.test(separators) ? digits.split(',')[0] : digits.replace(',', '.');
  return rateOf(`${name[0]}${ending} ${unit}`, Number(number));
}

/** `words` are the name of the value, with any unit. */
function rateOf(words: string, value: number): number {
  const prefix = RATE_UNIT.exec(words)?.[1].toLowerCase() ?? '';
  const rateHz = RATE_NAME.test(words) ? value * (RATE_PREFIXES[prefix] ?? 1) : 1 / (value * (timeUnitIn(words) ?? 1));
  return Number(rateHz.toPrecision(9));
}
