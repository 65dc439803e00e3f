import type { Duplex } from 'node:stream';

/** An open byte stream to a device. */
export interface Link {
  /** As messages should name it, such as `/dev/ttyUSB0 at 1000000 baud`. */
  readonly name: string;
  readonly stream: Duplex;
  /** A simulated device's clock, which need not run in real time. */
  nowS?(): number;
  close(): Promise<void>;
}
