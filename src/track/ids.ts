/** One count for all the trackers of a run, so that a change of mode reuses no id. */
export class TrackIds {
  #last = 0;

  next(): number {
    return ++this.#last;
  }
}
