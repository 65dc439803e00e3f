import type { RadarOptions } from '../config/options.js';
import { type Clock, SYSTEM_CLOCK } from '../sources/devices/links/clock.js';
import type { Link } from '../sources/devices/links/link.js';
import { serialOpener } from '../sources/devices/links/serial.js';
import { openTcpLink } from '../sources/devices/links/tcp.js';
import type { Device } from '../sources/devices/registry.js';
import { IIOD_PORT } from '../sources/sdr/iio/client.js';
import type { TraceWriter } from '../sources/trace/writer.js';
import type { SourceName } from './source-name.js';

/** Loaded on demand, since its TOML and schema libraries would slow every other start. */
export const mocks = (): Promise<typeof import('./mock-source.js')> => import('./mock-source.js');

/** Opens the links of one run. A name that is opened again leads to the same device. */
export class LinkOpener {
  readonly #openers = new Map<string, () => Promise<Link>>();

  /** Where `--trace` asks for one. */
  trace?: TraceWriter;
  /** That of the latest link, which runs on while the link is down. */
  clock: Clock = SYSTEM_CLOCK;

  async open(source: SourceName, driver: Device, options: RadarOptions): Promise<Link> {
    const link = await this.#open(source, driver, options);
    this.clock = link.clock;
    return this.trace?.tap(link) ?? link;
  }

  async #open(source: SourceName, driver: Device, options: RadarOptions): Promise<Link> {
    const { kind, name } = source;
    const { signal, batchS } = options;
    if (kind === 'iio') return openTcpLink(name, { signal, usualPort: IIOD_PORT });
    if (kind === 'tcp') return openTcpLink(name, { signal, sleepsWhenPaused: batchS !== undefined });
    const opener =
      this.#openers.get(name) ??
      (kind === 'mock'
        ? (await mocks()).mockOpener(source, options)
        : serialOpener(name, driver.opensAt?.baudRate ?? options.baudRate ?? driver.baudRate, driver.opensAt?.parity));
    this.#openers.set(name, opener);
    return opener();
  }
}
