import { type BeatnoteError, usageError } from '../model/errors.js';

export const AXIS_NAMES = ['frame', 'antenna', 'chirp', 'sample', 'channel', 'skip'] as const;
export type AxisName = (typeof AXIS_NAMES)[number];

export interface ArrayAxis {
  readonly name: AxisName;
  /** Stated for a file that has no header. */
  readonly size?: number;
}

/** Reads `frame,chirp,sample`, or with sizes `chirp=16,sample=240`. Of an axis named `skip`, only the first entry is used. */
export function parseAxes(text: string): ArrayAxis[] {
  const refuse = (why: string): BeatnoteError => usageError(`--axes ${text} ${why}`);
  const axes = text
    .trim()
    .split(/\s*,\s*|(?<!=\s*)\s+(?=[a-z])/i)
    .map((item): ArrayAxis => {
      const [, word, size] = /^\s*([a-z]+?)s?\s*(?:=\s*([1-9]\d{0,8}))?\s*$/i.exec(item) ?? [];
      const name = AXIS_NAMES.find((known) => known === word?.toLowerCase());
      if (!name)
        throw refuse(
          `has "${item}"; name each axis from ${AXIS_NAMES.join(', ')}, as in chirp,sample or chirp=16,sample=240`,
        );
      return { name, size: size ? Number(size) : undefined };
    });
  const used = axes.filter(({ name }) => name !== 'skip');
  if (new Set(used.map(({ name }) => name)).size < used.length) throw refuse('names an axis twice; name each once');
  if (!axes.some(({ name }) => name === 'sample')) throw refuse('has no sample axis; add it');
  return axes;
}
