/** One thing to try. Each view words it for itself. */
export type Advice =
  | string
  /** A change to an option, which is named by its key, such as `minRangeM`. */
  | { readonly words: string; readonly option: string; readonly value?: string }
  /** Something that is done with another command. */
  | { readonly words: string; readonly command: string };

/** Something that the user should know, and that does not end the run. */
export interface Notice {
  /** A note says what was detected or assumed. A warning says what is wrong and what to try. */
  readonly level: 'note' | 'warning';
  /** Stable, and shared by every repeat of the same trouble. */
  readonly code: string;
  /** All of it, as the command line words it. */
  readonly message: string;
  /** What was found, and the ways to mend it, where those name an option or a command that another view has too. */
  readonly found?: string;
  readonly advice?: readonly Advice[];
}

export type Notify = (notice: Notice) => void;

export const note = (code: string, message: string): Notice => ({ level: 'note', code, message });
export const warning = (code: string, message: string): Notice => ({ level: 'warning', code, message });
