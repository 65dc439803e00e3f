import { DEFAULT_BAUD_RATE } from '../../../firmware-protocol/framing.js';
import { suppliedNames } from '../../config/supplied.js';
import { usageError } from '../../model/errors.js';
import { Input } from '../files/input.js';
import { readTable } from '../files/table/table-stream.js';
import type { SampleStream } from '../sample-stream.js';
import type { RampGenerator, SourceContext, SweepSource } from '../source.js';
import { Distance2Go } from './distance2go/driver.js';
import { openKld7Capture } from './kld7/capture.js';
import { FAST_BAUD_RATE, Kld7 } from './kld7/driver.js';
import { BAUD_RATES } from './kld7/protocol.js';
import { Ld24xx } from './ld24xx/driver.js';
import { connectLines } from './lines.js';
import type { Link } from './links/link.js';
import { type Module, runModule } from './module.js';
import { connectNative, generateNative } from './native/driver.js';
import { Ops24x } from './ops24x/driver.js';
import { Urad } from './urad/driver.js';
import { openUradLog } from './urad/log.js';

export interface Device {
  readonly description: string;
  readonly baudRate: number;
  /** It gives bare samples, as a sound card does, and so cannot say what it sweeps. */
  readonly hasSync?: boolean;
  readonly hasAntennas?: boolean;
  /** How its port is opened, where it is then told to change its rate. */
  readonly opensAt?: { readonly baudRate: number; readonly parity: 'even' };
  /** Takes over the link, and closes it on failure. */
  connect(link: Link, context: SourceContext): Promise<SweepSource | SampleStream>;
  generate?(link: Link, context: SourceContext): Promise<RampGenerator>;
  openLog?(path: string, context: SourceContext): Promise<SweepSource | SampleStream>;
}

function module(description: string, baudRate: number, make: (link: Link, context: SourceContext) => Module): Device {
  return {
    description,
    baudRate,
    connect: (link, context): Promise<SweepSource> => runModule(make(link, context), context),
  };
}

export const DEVICES = {
  native: {
    description: "beatnote's own protocol",
    baudRate: DEFAULT_BAUD_RATE,
    connect: connectNative,
    generate: generateNative,
  },
  urad: {
    ...module('Anteral uRAD, or its text logs', 1_000_000, (...args) => new Urad(...args)),
    openLog: openUradLog,
  },
  ops24x: module('OmniPreSense OPS241-B, OPS243-C and OPS243-A', 19_200, (...args) => new Ops24x(...args)),
  distance2go: {
    ...module('Infineon Distance2Go and Position2Go', 115_200, (...args) => new Distance2Go(...args)),
    hasAntennas: true,
  },
  kld7: {
    ...module('RFbeam K-LD7, or a capture of its packets', FAST_BAUD_RATE, (...args) => new Kld7(...args)),
    opensAt: { baudRate: BAUD_RATES[0], parity: 'even' },
    openLog: openKld7Capture,
  },
  ld2450: module('Hi-Link LD2450: targets with azimuth', 256_000, (...args) => new Ld24xx('ld2450', ...args)),
  ld2410: module('Hi-Link LD2410: distances', 256_000, (...args) => new Ld24xx('ld2410', ...args)),
  lines: {
    description: 'a sketch that prints one sample a line, or such a file',
    baudRate: 115_200,
    hasSync: true,
    connect: connectLines,
    openLog: async (path, context): Promise<SampleStream> => readTable(await Input.open(path, context.signal), context),
  },
} satisfies Record<string, Device>;

export function findDevice(name = 'native'): Device {
  if (Object.hasOwn(DEVICES, name)) return DEVICES[name as keyof typeof DEVICES];
  const advice = suppliedNames('hw/profiles').includes(name)
    ? `that is a front end, which speaks through a native device, so use --profile ${name}`
    : `use ${Object.keys(DEVICES).join(', ')}`;
  throw usageError(`unknown device "${name}"; ${advice}`);
}
