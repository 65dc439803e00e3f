import { readdir, realpath, stat } from 'node:fs/promises';
import { BeatnoteError, messageOf } from '../../../model/errors.js';
import { SYSTEM_CLOCK } from './clock.js';
import type { Link } from './link.js';

export interface PortInfo {
  readonly path: string;
  readonly description: string;
  /** The same wherever it is plugged in. Absent for an adapter that has no USB serial number. */
  readonly identity?: string;
}

/** `/dev/stdin` and its kin carry files. */
const DEVICE_PATH = /^\/dev\/(?!stdin$|fd\/|shm\/)/;
const WINDOWS_PORT = /^(\\\\\.\\)?COM\d+$/i;

/** By its name, so that an unplugged port is reported as one, or by what a link elsewhere points to. */
export async function looksLikeSerialPort(name: string): Promise<boolean> {
  if (DEVICE_PATH.test(name) || WINDOWS_PORT.test(name)) return true;
  return (await stat(name).catch(() => undefined))?.isCharacterDevice() ?? false;
}

/** The binding reports faults only as text, worded by the operating system. */
const OPEN_FAULTS: readonly [RegExp, string][] = [
  [/no such file|not found/i, 'no such port; check the cable, and see `beatnote list`'],
  [/permission denied/i, 'permission denied; on Linux, join the dialout group and log in again'],
  [/busy|lock|access denied/i, 'it is in use; close the serial monitor or other program that holds it'],
  [/ioctl/i, 'it is not a serial port; see `beatnote list`'],
];

/** From this version of Node on, the binding's callbacks wait for the next timer, so one is kept running. */
const [FIRST_STALLING_NODE, WAKE_MS] = [26, 2];

export async function openSerialLink(path: string, baudRate: number, parity?: 'even'): Promise<Link> {
  // Loaded on demand: a native addon should not be able to break work on files.
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, parity: parity ?? 'none', autoOpen: false });
  try {
    await new Promise<void>((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  } catch (cause) {
    const text = messageOf(cause);
    // A pseudo-terminal may refuse parity, and has no use for it.
    if (parity && /invalid argument/i.test(text)) return openSerialLink(path, baudRate);
    const fault = OPEN_FAULTS.find(([pattern]) => pattern.test(text))?.[1] ?? text;
    throw new BeatnoteError('link', `cannot open serial port ${path}: ${fault}`, { cause });
  }
  // Windows raises DTR alone, which holds an ESP32 in its bootloader. A port that has neither line says so, harmlessly.
  if (process.platform === 'win32') await new Promise((resolve) => port.set({ dtr: true, rts: true }, resolve));
  if (Number.parseInt(process.versions.node, 10) >= FIRST_STALLING_NODE) {
    const waking = setInterval(() => undefined, WAKE_MS).unref();
    port.on('close', () => clearInterval(waking));
  }
  return {
    name: `${path} at ${baudRate} baud`,
    stream: port,
    clock: SYSTEM_CLOCK,
    // A port that cannot change its rate shows that by the silence that follows.
    setBaudRate: (rate): Promise<void> => new Promise((resolve) => port.update({ baudRate: rate }, () => resolve())),
    // Closing fails only if the port has already gone.
    close: (): Promise<void> => new Promise((resolve) => port.close(() => resolve())),
  };
}

/** Gives the way to open a port now and again later, under whatever name its device has by then. */
export function serialOpener(path: string, baudRate: number, parity?: 'even'): () => Promise<Link> {
  let identity: string | undefined;
  let isKnown = false;
  return async (): Promise<Link> => {
    const ports = isKnown && !identity ? [] : await listSerialPorts().catch(() => []);
    const device = await realpath(path).catch(() => path);
    const named = ports.find((port) => [path, device].includes(port.path));
    if (!isKnown) identity = named?.identity;
    isKnown = true;
    if (named?.identity === identity) return openSerialLink(path, baudRate, parity);
    // Another device may have taken its name, and must not be sent our commands.
    const moved = ports.filter((port) => port.identity === identity);
    if (moved.length === 1) return openSerialLink(moved[0].path, baudRate, parity);
    throw new BeatnoteError('link', `the device that was at ${path} is not plugged in; check its cable`);
  };
}

export async function listSerialPorts(): Promise<PortInfo[]> {
  const { SerialPort } = await import('serialport');
  try {
    const ports = await SerialPort.list();
    return ports.map(({ path, manufacturer, serialNumber, vendorId, productId }) => ({
      path,
      identity: serialNumber && [vendorId, productId, serialNumber].join(':'),
      description: [manufacturer, serialNumber].filter(Boolean).join(' '),
    }));
  } catch (error) {
    if (process.platform !== 'linux') throw error;
    // Containers have no udev, and the usual device names are the next best thing.
    const names = (await readdir('/dev')).filter((name) => /^tty(USB|ACM|AMA)\d+$/.test(name));
    return names.map((name) => ({ path: `/dev/${name}`, description: '' }));
  }
}
