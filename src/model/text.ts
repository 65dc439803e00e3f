/** `count(1, 'sweep')` is `1 sweep`, and `count(2, 'sweep')` is `2 sweeps`. */
export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

const POWERS_OF_TEN = [1, 10, 100, 1e3, 1e4, 1e5, 1e6];

/** With no minus sign on a zero. */
export function fixed(value: number, decimals: number): string {
  const units = Math.round(Math.abs(value) * POWERS_OF_TEN[decimals]);
  if (!(units < 1e15)) return value.toFixed(decimals);
  // From a whole number, which is several times quicker than `toFixed`.
  const digits = String(units).padStart(decimals + 1, '0');
  const point = digits.length - decimals;
  return `${value < 0 && units > 0 ? '-' : ''}${digits.slice(0, point)}${decimals > 0 ? '.' : ''}${digits.slice(point)}`;
}

/** With a plus sign too, unless it rounds to zero. */
export function signed(value: number, decimals: number): string {
  const text = fixed(value, decimals);
  return Number(text) > 0 ? `+${text}` : text;
}

/** Nothing here is measured finer than a micrometre, or a micrometre a second. */
const MOST_DECIMALS = 6;

/** A value and its uncertainty, rounded so that the uncertainty has two figures, and is never understated. */
export function quoted(value: number, unit: string, uncertainty: number): string {
  const decimals = Math.max(0, Math.min(MOST_DECIMALS, 1 - Math.floor(Math.log10(uncertainty))));
  const roundedUp = Math.max(1, Math.ceil(uncertainty * 10 ** decimals)) / 10 ** decimals;
  return `${fixed(value, decimals)} ${unit} ± ${fixed(roundedUp, decimals)}`;
}

/** Makes text from a device or a file safe to show on one line of a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]+/gu, ' ');
}

/** The encoding that a file's first bytes declare or betray. */
export function encodingOf(head: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = head;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}
