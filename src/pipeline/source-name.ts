import { usageError } from '../model/errors.js';
import type { OwnSamples, OwnSweeps, SceneDescription, Source } from '../model/source.js';
import { looksLikeSerialPort } from '../sources/devices/links/serial.js';

const SCHEME = /^([a-z]{2,}):\/\//i;
const LABELLED = /^(mock|audio)(?::(.+))?$/;

export interface SourceName {
  readonly kind: 'mock' | 'audio' | 'tcp' | 'iio' | 'serial' | 'file' | 'own';
  /** As the user wrote it. */
  readonly name: string;
  /** The mock's scene, or the audio input. */
  readonly detail?: string;
  readonly scene?: SceneDescription;
  readonly own?: OwnSamples | OwnSweeps;
}

/** Whether it goes on until it is stopped, and keeps its own pace. */
export const isLive = ({ kind }: SourceName): boolean => kind !== 'file' && kind !== 'own';

/** The one place that knows what a source's name means. */
export async function parseSourceName(name: Source): Promise<SourceName> {
  if (typeof name !== 'string') return describeObject(name);
  const [, label, detail] = LABELLED.exec(name) ?? [];
  if (label === 'mock' || label === 'audio') return { kind: label, name, detail };
  const scheme = SCHEME.exec(name)?.[1].toLowerCase();
  if (scheme === 'tcp' || scheme === 'iio') return { kind: scheme, name };
  if (!scheme) return { kind: (await looksLikeSerialPort(name)) ? 'serial' : 'file', name };
  const sources = 'mock, a serial port, tcp://HOST:PORT, iio://HOST, audio or a file';
  throw usageError(`cannot open ${name}: a source is ${sources}`);
}

function describeObject(source: Exclude<Source, string>): SourceName {
  const name = nameOf(source);
  if (name) return 'scene' in source ? { kind: 'mock', name, scene: source.scene } : { kind: 'own', name, own: source };
  const forms = 'a name, { samples: [beat], sampleRateHz }, { sweeps } or { scene }';
  throw usageError(`a source is ${forms}, not ${source?.constructor?.name ?? source}`);
}

const OBJECT_NAMES = { samples: 'the signal', sweeps: 'the driver', scene: 'the mock' };

/** What messages call a source. It is empty for what is none. */
export function nameOf(source: Source): string {
  if (typeof source === 'string') return source;
  return Object.entries(OBJECT_NAMES).find(([key]) => key in Object(source))?.[1] ?? '';
}
