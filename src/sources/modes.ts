import type { Mode, SweepRequest } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';

/** The mode asked for, or else the first that the source has. */
export function checkMode<T extends Mode>(name: string, { mode }: SweepRequest, modes: readonly T[]): T {
  const found = modes.find((known) => known === (mode ?? modes[0]));
  if (found) return found;
  throw new BeatnoteError('setting', `${name} cannot do --mode ${mode}; it does ${modes.join(', ')}`);
}
