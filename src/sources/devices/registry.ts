import { DEFAULT_BAUD_RATE } from '../../../firmware-protocol/framing.js';
import { BeatnoteError } from '../../model/errors.js';
import type { Link } from '../links/link.js';
import type { RampGenerator, SourceContext, SweepSource } from '../source.js';
import { connectNative, generateNative } from './native/driver.js';
import { openUradLog } from './urad/log.js';

export interface Driver {
  readonly baudRate: number;
  /** Takes over the link, and closes it on failure. */
  connect(link: Link, context: SourceContext): Promise<SweepSource>;
  generate?(link: Link, context: SourceContext): Promise<RampGenerator>;
}

export interface Device {
  readonly description: string;
  readonly driver?: Driver;
  openLog?(path: string, context: SourceContext): Promise<SweepSource>;
}

const NATIVE_DRIVER: Driver = { baudRate: DEFAULT_BAUD_RATE, connect: connectNative, generate: generateNative };

export const DEVICES: ReadonlyMap<string, Device> = new Map<string, Device>([
  ['native', { description: "beatnote's own protocol, on a serial port or TCP", driver: NATIVE_DRIVER }],
  ['urad', { description: 'Anteral uRAD text logs', openLog: openUradLog }],
]);

export function findDevice(name = 'native'): Device {
  const device = DEVICES.get(name);
  if (device) return device;
  throw new BeatnoteError('usage', `unknown device "${name}"; use ${[...DEVICES.keys()].join(' or ')}`);
}

export function findDriver(name?: string): Driver {
  const { driver } = findDevice(name);
  if (driver) return driver;
  throw new BeatnoteError(
    'usage',
    `--device ${name} reads log files and has no live driver; give it a log as the source`,
  );
}
