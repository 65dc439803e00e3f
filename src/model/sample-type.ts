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

/** Real samples with no header. They are little-endian, unless `be` follows. */
export type RealRawName = 'u8' | 's8' | `${'u16' | 's16' | 's32' | 'f32' | 'f64'}${'' | 'be'}`;

export const REAL_RAW_NAMES: readonly RealRawName[] = [
  'u8',
  's8',
  ...(['u16', 's16', 's32', 'f32', 'f64'] as const).flatMap((name) => [name, `${name}be` as const]),
];

export const isComplexRaw = (name: RawName | RealRawName): name is RawName => name.startsWith('c');

export function sampleTypeOf(name: RawName | RealRawName): SampleType {
  if (isComplexRaw(name)) return RAW_TYPES[name];
  const kind = name[0] === 'u' ? 'unsigned' : name[0] === 's' ? 'signed' : 'float';
  return { kind, bytes: Number.parseInt(name.slice(1), 10) / 8, bigEndian: name.endsWith('be') };
}

/** The type that a name such as `echo.cs16` declares. */
export function rawNameOf(path: string): RawName | undefined {
  return RAW_NAMES.find((name) => path.toLowerCase().endsWith(`.${name}`));
}

/** Matches an archive, and either half of a pair. */
export const SIGMF_ENDING = /\.sigmf(-meta|-data)?$/i;
export const SIGMF_EXTENSION = { name: 'beatnote', version: '1.0.0', optional: true } as const;
