/** How one number is stored. */
export interface SampleType {
  readonly kind: 'signed' | 'unsigned' | 'float';
  readonly bytes: number;
  readonly bigEndian?: boolean;
}

/** What SDR tools write with no header: I, then Q. */
export type RawName = 'cu8' | 'cs8' | 'cs16' | 'cf32';

export const RAW_TYPES: Readonly<Record<RawName, SampleType>> = {
  cu8: { kind: 'unsigned', bytes: 1 },
  cs8: { kind: 'signed', bytes: 1 },
  cs16: { kind: 'signed', bytes: 2 },
  cf32: { kind: 'float', bytes: 4 },
};

export const RAW_NAMES = Object.keys(RAW_TYPES) as RawName[];

/** The type that a name such as `echo.cs16` declares. */
export function rawNameOf(path: string): RawName | undefined {
  return RAW_NAMES.find((name) => path.toLowerCase().endsWith(`.${name}`));
}

/** Matches an archive, and either half of a pair. */
export const SIGMF_ENDING = /\.sigmf(-meta|-data)?$/i;
export const SIGMF_EXTENSION = { name: 'beatnote', version: '1.0.0', optional: true } as const;
