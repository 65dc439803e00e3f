import type { Duplex } from 'node:stream';
import { BeatnoteError, messageOf, systemCodeOf } from '../../../model/errors.js';
import type { Clock } from './clock.js';

const GONE_CODES = new Set<string | undefined>(['ABORT_ERR', 'ECONNRESET', 'EPIPE']);

/** An open byte stream to a device. */
export interface Link {
  /** As messages should name it, such as `/dev/ttyUSB0 at 1000000 baud`. */
  readonly name: string;
  readonly stream: Duplex;
  /** Drivers wait and tell the time by this alone. */
  readonly clock: Clock;
  /** Only a serial port has a rate. */
  setBaudRate?(baudRate: number): Promise<void>;
  close(): Promise<void>;
}

/** Calls back whenever the link fails or closes, with the error to give the user. */
export function onLoss({ name, stream }: Link, listener: (error: BeatnoteError) => void): void {
  const lose = (why: string): void =>
    listener(new BeatnoteError('link', `lost ${name}: ${why}; check the connection and run again`));
  const gone = 'it was closed or unplugged';
  stream.on('error', (error) => lose(GONE_CODES.has(systemCodeOf(error)) ? gone : messageOf(error)));
  stream.on('close', () => lose(gone));
}
