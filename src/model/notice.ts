/** Something that the user should know, and that does not end the run. */
export interface Notice {
  /** A note says what was detected or assumed. A warning says what is wrong and what to try. */
  readonly level: 'note' | 'warning';
  /** Stable, and shared by every repeat of the same trouble. */
  readonly code: string;
  readonly message: string;
}

export type Notify = (notice: Notice) => void;

export const note = (code: string, message: string): Notice => ({ level: 'note', code, message });
export const warning = (code: string, message: string): Notice => ({ level: 'warning', code, message });
