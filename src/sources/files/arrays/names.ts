// What the name of a field, a key or a heading says of its numbers.

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z]+/g) ?? [];
const hasWord = (name: string, words: readonly string[]): boolean => wordsOf(name).some((word) => words.includes(word));

export const namesTime = (name: string): boolean =>
  hasWord(name, ['t', 'time', 'timestamp', 'us', 'ms', 'ns', 'micros', 'millis', 'index', 'n']);

/** Those of some things that are named as I and as Q, if there is just one of each. */
export function iqPairOf<T>(all: readonly T[], nameOf: (one: T) => string): [i: T, q: T] | undefined {
  const [is, qs] = [
    ['i', 'ifi', 're', 'real'],
    ['q', 'ifq', 'im', 'imag'],
  ].map((words) => all.filter((one) => hasWord(nameOf(one), words)));
  return is.length === 1 && qs.length === 1 && is[0] !== qs[0] ? [is[0], qs[0]] : undefined;
}
