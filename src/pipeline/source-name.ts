import { BeatnoteError } from '../model/errors.js';
import { looksLikeSerialPort } from '../sources/devices/links/serial.js';

const SCHEME = /^([a-z]{2,}):\/\//i;
const LABELLED = /^(mock|audio)(?::(.+))?$/;

export interface SourceName {
  readonly kind: 'mock' | 'audio' | 'tcp' | 'iio' | 'serial' | 'file';
  /** As the user wrote it. */
  readonly name: string;
  /** The mock's scene, or the audio input. */
  readonly detail?: string;
}

/** The one place that knows what a source's name means. */
export async function parseSourceName(name: string): Promise<SourceName> {
  const [, label, detail] = LABELLED.exec(name) ?? [];
  if (label === 'mock' || label === 'audio') return { kind: label, name, detail };
  const scheme = SCHEME.exec(name)?.[1].toLowerCase();
  if (scheme === 'tcp' || scheme === 'iio') return { kind: scheme, name };
  if (!scheme) return { kind: (await looksLikeSerialPort(name)) ? 'serial' : 'file', name };
  const sources = 'mock, a serial port, tcp://HOST:PORT, iio://HOST, audio or a file';
  throw new BeatnoteError('usage', `cannot open ${name}: a source is ${sources}`);
}
