import type { Frame } from '../../model/frame.js';
import { type Strip, tracesOf } from '../picture/trace.js';

/** A sound card's ramps differ a little in length, and so do the steps of their spectra. */
const SAME_STEP = 0.01;

/** The highest level that each point of each spectrum has reached. It begins again when the axis changes. */
export class MaxHold {
  strips: readonly Strip[] = [];

  add(frame: Frame): void {
    this.strips = tracesOf(frame).map(({ axis, start, step, levelsDb }, ramp) => {
      const held = this.strips[ramp];
      const heldDb = held?.axis === axis && Math.abs(held.step / step - 1) < SAME_STEP ? held.levelsDb : [];
      return { axis, start, step, levelsDb: Float32Array.from(levelsDb, (db, k) => Math.max(db, heldDb[k] ?? db)) };
    });
  }
}
