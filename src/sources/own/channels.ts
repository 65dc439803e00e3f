import { type BeatnoteError, usageError } from '../../model/errors.js';

export const refuse = (field: string, fault: string): BeatnoteError => usageError(`${field} ${fault}`);

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

export const isIterable = (value: unknown): value is Iterable<unknown> | AsyncIterable<unknown> =>
  typeof value === 'object' && value !== null && (Symbol.iterator in value || Symbol.asyncIterator in value);

/** A copy of a caller's samples, so that the caller may use its buffer again. `field` names them in errors. */
export function channelOf(given: unknown, field: string): Float64Array {
  if (!isList(given)) throw refuse(field, 'must be an array of numbers, such as a Float32Array');
  const scale = given instanceof Int16Array ? 2 ** -15 : 1;
  const samples = new Float64Array(given.length);
  for (let n = 0; n < samples.length; n++) {
    const value = given[n];
    if (typeof value !== 'number') throw refuse(`${field}[${n}]`, `must be a number, not ${typeof value}`);
    samples[n] = scale * value;
  }
  return samples;
}

export const isBeyondFullScale = (samples: Float64Array): boolean => samples.some((value) => Math.abs(value) > 1);

/** Reads a caller's iterable until it ends or `close` is called, which need not wait for an item that may never come. */
export function readerOf<T>(iterable: Iterable<T> | AsyncIterable<T>): {
  items: AsyncGenerator<T>;
  close(): Promise<void>;
} {
  const iterator = Symbol.asyncIterator in iterable ? iterable[Symbol.asyncIterator]() : iterable[Symbol.iterator]();
  let [isClosed, isWaiting] = [false, false];
  let wake: ((result: IteratorResult<T>) => void) | undefined;
  async function* items(): AsyncGenerator<T> {
    while (!isClosed) {
      isWaiting = true;
      const { done, value } = await new Promise<IteratorResult<T>>((resolve, reject) => {
        wake = resolve;
        Promise.resolve(iterator.next()).then(resolve, reject);
      }).finally(() => {
        isWaiting = false;
      });
      if (done) return;
      yield value;
    }
  }
  return {
    items: items(),
    async close(): Promise<void> {
      if (isClosed) return;
      isClosed = true;
      const returned = Promise.resolve(iterator.return?.());
      if (!isWaiting) await returned;
      else returned.catch(() => undefined);
      wake?.({ done: true, value: undefined });
    },
  };
}
