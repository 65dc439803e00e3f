/** A mock as its port sees it: bytes in, frames of bytes out. It has no clock; its caller passes the time. */
export interface WireDevice {
  readonly running: boolean;
  /** @internal Whether it sends a sync beside its samples. */
  readonly hasSync?: boolean;
  /** Its cable is out, so the link must close. */
  readonly unplugged?: boolean;
  /** Of the address at which it is served over TCP. Default `tcp`. */
  readonly scheme?: string;
  /** How much time to pass at once when running flat out. */
  readonly stepS?: number;
  receive(bytes: Uint8Array): Uint8Array[];
  /** `signalS` of the scene goes by while the host experiences `hostS`. They differ at any speed but 1. */
  advance(signalS: number, hostS: number): Uint8Array[];
}
