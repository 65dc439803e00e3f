import { BeatnoteError } from '../model/errors.js';
import type { Notify } from '../model/notice.js';
import { findDevice, findDriver } from '../sources/devices/registry.js';
import { openWav } from '../sources/files/wav-source.js';
import { looksLikeSerialPort, openSerialLink } from '../sources/links/serial.js';
import { openTcpLink } from '../sources/links/tcp.js';
import type { SweepSource } from '../sources/source.js';
import type { RadarOptions } from './options.js';

const MOCK = /^mock(?::(.+))?$/;
const SCHEME = /^([a-z]{2,}):\/\//i;

export interface OpenedSource {
  readonly source: SweepSource;
  /** The pace that the reader must keep to. A device keeps its own. */
  readonly speed: number;
}

/** The one place that knows what a source's name means. */
export async function openSource(name: string, options: RadarOptions, notify: Notify): Promise<OpenedSource> {
  const context = { options, notify, signal: options.signal };
  const mock = MOCK.exec(name);
  const scheme = SCHEME.exec(name)?.[1].toLowerCase();
  if (scheme && scheme !== 'tcp') {
    throw new BeatnoteError('usage', `cannot open ${name}: a source is mock, a serial port, tcp://HOST:PORT or a file`);
  }
  if (!mock && !scheme && !(await looksLikeSerialPort(name))) {
    const open = findDevice(options.device).openLog ?? openWav;
    return { source: await open(name, context), speed: options.speed ?? Infinity };
  }

  const driver = findDriver(options.device);
  if (options.upWhen === 'low') {
    throw new BeatnoteError('usage', `${name} marks its own ramps, and has no sync; leave out --up-when`);
  }
  if (mock) {
    // Loaded on demand, since its TOML and schema libraries would slow every other start.
    const { openMockLink } = await import('./mock-source.js');
    return { source: await driver.connect(openMockLink(mock[1], options.speed ?? 1), context), speed: Infinity };
  }
  if (options.speed !== undefined) {
    throw new BeatnoteError('usage', `${name} is live and keeps its own pace; leave out --speed`);
  }
  const link = await (scheme
    ? openTcpLink(name, options.signal)
    : openSerialLink(name, options.baudRate ?? driver.baudRate));
  return { source: await driver.connect(link, context), speed: Infinity };
}
