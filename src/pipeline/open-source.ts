import { BeatnoteError } from '../model/errors.js';
import type { Notify } from '../model/notice.js';
import { rawNameOf, SIGMF_ENDING } from '../model/sample-type.js';
import { openAudio } from '../sources/audio/audio-stream.js';
import { checkStated } from '../sources/band.js';
import { type Device, findDevice } from '../sources/devices/registry.js';
import { openWav } from '../sources/files/wav.js';
import { frameStream } from '../sources/framing/frame-stream.js';
import type { SampleStream } from '../sources/framing/sample-stream.js';
import type { Link } from '../sources/links/link.js';
import { looksLikeSerialPort, openSerialLink } from '../sources/links/serial.js';
import { openTcpLink } from '../sources/links/tcp.js';
import { IIOD_PORT } from '../sources/sdr/iio/client.js';
import { connectPhaser } from '../sources/sdr/iio/phaser.js';
import { openRaw } from '../sources/sdr/raw.js';
import type { RampGenerator, SourceContext, SweepSource } from '../sources/source.js';
import type { RadarOptions } from './options.js';

const MOCK = /^mock(?::(.+))?$/;
const AUDIO = /^audio(?::(.+))?$/;
const SCHEME = /^([a-z]{2,}):\/\//i;

/** Loaded on demand, since its TOML and schema libraries would slow every other start. */
const mocks = (): Promise<typeof import('./mock-source.js')> => import('./mock-source.js');

export type SourceKind = 'mock' | 'device' | 'audio' | 'iio' | 'file';

/** The one place that knows what a source's name means. */
export async function kindOf(name: string): Promise<SourceKind> {
  if (MOCK.test(name)) return 'mock';
  if (AUDIO.test(name)) return 'audio';
  const scheme = SCHEME.exec(name)?.[1].toLowerCase();
  if (scheme === 'iio') return 'iio';
  if (scheme && scheme !== 'tcp') {
    const sources = 'mock, a serial port, tcp://HOST:PORT, iio://HOST, audio or a file';
    throw new BeatnoteError('usage', `cannot open ${name}: a source is ${sources}`);
  }
  return scheme || (await looksLikeSerialPort(name)) ? 'device' : 'file';
}

export async function openSweeps(name: string, given: RadarOptions, notify: Notify): Promise<SweepSource> {
  const options = { ...(await impliedOptions(name, given)), ...given };
  if (AUDIO.test(name) && options.rampGenerator === undefined) checkStated('a sound card', options);
  const source = await openSource(name, options, notify);
  if ('sweeps' in source) return source;
  return frameStream(source, { options, notify }).catch(async (error) => {
    await source.close();
    throw error;
  });
}

/** The options that a source implies. Some mocks cannot say what they send, but their scenes can. */
export async function impliedOptions(name: string, options: RadarOptions): Promise<RadarOptions> {
  const mock = MOCK.exec(name);
  return mock ? (await mocks()).optionsOfScene(mock[1], options) : {};
}

/** Devices and their logs give sweeps. Sound cards and WAV files give samples that have yet to be cut. */
export async function openSource(
  name: string,
  options: RadarOptions,
  notify: Notify,
): Promise<SweepSource | SampleStream> {
  const kind = await kindOf(name);
  const context = { options, notify, signal: options.signal, simulated: kind === 'mock' };
  const refuse = (why: string): BeatnoteError => new BeatnoteError('usage', `${name} ${why}`);
  const driver = findDevice(options.device);
  if (kind === 'file') return openFile(name, driver, context);
  if (options.raw || options.dechirp) throw refuse('is no file or pipe; leave out --raw and --dechirp');
  if (kind !== 'mock' && options.speed !== undefined) throw refuse('is live and keeps its own pace; leave out --speed');
  if (kind === 'iio') return openIio(name, context);
  if (kind === 'audio') return openAudio(AUDIO.exec(name)?.[1], context, await openGenerator(context));
  const pulses = kind === 'mock' && (await mocks()).openMockPulses(MOCK.exec(name)?.[1], options);
  if (pulses) return pulses;

  if (options.upWhen === 'low' && options.device !== 'lines')
    throw refuse('marks its own ramps, and has no sync; leave out --up-when');
  if (options.rampGenerator !== undefined) throw refuse('makes its own ramps; leave out --ramp-generator');
  return driver.connect(await openLink(name, driver, options), context);
}

async function openFile(path: string, driver: Device, context: SourceContext): Promise<SweepSource | SampleStream> {
  const { device, raw = rawNameOf(path) } = context.options;
  if (raw) return openRaw(path, raw, context);
  // Loaded on demand, like the mocks.
  if (SIGMF_ENDING.test(path)) return (await import('../sources/sdr/sigmf.js')).openSigmf(path, context);
  const open = driver.openLog ?? (driver === findDevice() ? openWav : undefined);
  if (open) return open(path, context);
  throw new BeatnoteError(
    'usage',
    `${path} is no port, and --device ${device} has no log files; see \`beatnote list\``,
  );
}

async function openIio(name: string, context: SourceContext): Promise<SweepSource> {
  const { rampGenerator } = context.options;
  if (rampGenerator === undefined || (await kindOf(rampGenerator)) !== 'iio') {
    throw new BeatnoteError('usage', `${name} only captures; add --ramp-generator iio://HOST, the Phaser's address`);
  }
  const pluto = await openTcpLink(name, context.signal, IIOD_PORT);
  const generator = await openTcpLink(rampGenerator, context.signal, IIOD_PORT).catch(async (error) => {
    await pluto.close();
    throw error;
  });
  return connectPhaser(pluto, generator, context);
}

async function openGenerator(context: SourceContext): Promise<RampGenerator | undefined> {
  const { rampGenerator: name, device } = context.options;
  if (name === undefined) return undefined;
  const [kind, driver] = [await kindOf(name), findDevice(device)];
  if (!driver.generate || (kind !== 'device' && kind !== 'mock')) {
    throw new BeatnoteError('usage', `${name} cannot be a ramp generator; name a native device's port`);
  }
  return driver.generate(await openLink(name, driver, context.options), { ...context, simulated: kind === 'mock' });
}

async function openLink(name: string, driver: Device, options: RadarOptions): Promise<Link> {
  const { baudRate, signal } = options;
  const mock = MOCK.exec(name);
  if (mock) return (await mocks()).openMockLink(mock[1], options);
  return SCHEME.test(name) ? openTcpLink(name, signal) : openSerialLink(name, baudRate ?? driver.baudRate);
}
