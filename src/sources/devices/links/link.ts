import type { Duplex } from 'node:stream';
import { BeatnoteError, messageOf, systemCodeOf } from '../../../model/errors.js';

const GONE_CODES = new Set<string | undefined>(['ABORT_ERR', 'ECONNRESET', 'EPIPE']);

/** An open byte stream to a device. */
export interface Link {
  /** As messages should name it, such as `/dev/ttyUSB0 at 1000000 baud`. */
  readonly name: string;
  readonly stream: Duplex;
  /** A simulated device's clock, which need not run in real time. */
  nowS?(): number;
  /** The Unix time at which that clock read zero, if it runs on while the link is down. */
  readonly epochS?: number;
  /** Only a serial port has a rate. */
  setBaudRate?(baudRate: number): Promise<void>;
  close(): Promise<void>;
}

export function unixNowS({ epochS, nowS }: Link): number {
  return epochS !== undefined && nowS ? epochS + nowS() : Date.now() / 1000;
}

/** Calls back whenever the link fails or closes, with the error to give the user. */
export function onLoss({ name, stream }: Link, listener: (error: BeatnoteError) => void): void {
  const lose = (why: string): void =>
    listener(new BeatnoteError('link', `lost ${name}: ${why}; check the connection and run again`));
  const gone = 'it was closed or unplugged';
  stream.on('error', (error) => lose(GONE_CODES.has(systemCodeOf(error)) ? gone : messageOf(error)));
  stream.on('close', () => lose(gone));
}
