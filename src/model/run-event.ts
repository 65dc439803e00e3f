/** While sweeps come, a log of events says so this often, which bounds what a power failure leaves in doubt. */
export const ALIVE_EVERY_S = 60;

/** Something that happened to a run. `outage` is dated at the last sweep before one, and `back` at the first after it. */
export interface RunEvent {
  readonly kind: 'start' | 'alive' | 'outage' | 'back' | 'stop' | 'warning';
  readonly timeS: number;
  readonly unixTimeS?: number;
  /** These two are a warning's. */
  readonly code?: string;
  readonly message?: string;
}
