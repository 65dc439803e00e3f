/** Runs work in the order given, each piece after the one before has ended in any way. */
export class Mutex {
  #last: Promise<unknown> = Promise.resolve();

  /** Resolves when all that has been given so far has ended. */
  get idle(): Promise<unknown> {
    return this.#last;
  }

  run<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work);
    this.#last = result.catch(() => undefined);
    return result;
  }
}
