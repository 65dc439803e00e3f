/** Hands items from callbacks to one `for await` loop. Items that were put before the end are still given. */
export class AsyncQueue<T> implements AsyncIterable<T> {
  readonly #items: T[] = [];
  readonly #onEmpty: () => void;
  #wake?: () => void;
  #end?: { readonly error?: Error };

  constructor(onEmpty: () => void = (): void => undefined) {
    this.#onEmpty = onEmpty;
  }

  get size(): number {
    return this.#items.length;
  }

  put(item: T): void {
    if (this.#end) return;
    this.#items.push(item);
    this.#wake?.();
  }

  /** Only the first call counts. */
  end(error?: Error): void {
    this.#end ??= { error };
    this.#wake?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T> {
    for (;;) {
      while (this.#items.length > 0) yield this.#items.shift() as T;
      if (this.#end?.error) throw this.#end.error;
      if (this.#end) return;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        this.#onEmpty();
      });
    }
  }
}
