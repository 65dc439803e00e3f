import type { RadarOptions } from '../config/options.js';
import { overlaid } from '../config/options.js';
import { BeatnoteError } from '../model/errors.js';
import type { Notify } from '../model/notice.js';
import { isRecording } from '../model/recording.js';
import { rawNameOf, SIGMF_ENDING } from '../model/sample-type.js';
import { openAudio } from '../sources/audio/audio-stream.js';
import { checkStated } from '../sources/band.js';
import { type Device, findDevice } from '../sources/devices/registry.js';
import { openByContent, openRawArray, refuseArrayOptions } from '../sources/files/open-file.js';
import { Reconnecting, type Reopen } from '../sources/reconnecting.js';
import { connectPhaser } from '../sources/sdr/iio/phaser.js';
import { openRaw } from '../sources/sdr/raw.js';
import type { RampGenerator, SourceContext, SweepSource } from '../sources/source.js';
import { frameStream } from '../sources/sync/frame-stream.js';
import type { SampleStream } from '../sources/sync/sample-stream.js';
import { LinkOpener, mocks } from './link-opener.js';
import { parseSourceName, type SourceName } from './source-name.js';

/** The sweeps of any source. One that is live is opened again whenever it is lost. */
export async function openSweeps(source: SourceName, given: RadarOptions, notify: Notify): Promise<SweepSource> {
  const options = overlaid(await impliedOptions(source, given), given);
  if (source.kind === 'audio' && options.rampGenerator === undefined) checkStated('a sound card', options);
  const links = new LinkOpener();
  const open = async (options: RadarOptions, notify: Notify): Promise<SweepSource> => {
    const opened = await openSource(source, options, notify, links);
    if ('sweeps' in opened) return opened;
    return frameStream(opened, { options, notify }).catch(async (error) => {
      await opened.close();
      throw error;
    });
  };
  const first = await open(options, notify);
  if (source.kind === 'file' || options.reconnect === false) return first;
  const reopen: Reopen = (settings, notify, signal) => open({ ...options, ...settings, signal }, notify);
  return new Reconnecting(first, reopen, { options, notify });
}

/** The options that a source implies. Some mocks cannot say what they send, but their scenes can. */
export async function impliedOptions({ kind, detail }: SourceName, options: RadarOptions): Promise<RadarOptions> {
  return kind === 'mock' ? (await mocks()).optionsOfScene(detail, options) : {};
}

/** Devices and their logs give sweeps. Sound cards and most files give samples that have yet to be cut. */
export async function openSource(
  source: SourceName,
  options: RadarOptions,
  notify: Notify,
  links = new LinkOpener(),
): Promise<SweepSource | SampleStream> {
  const { kind, name, detail } = source;
  const context = { options, notify, signal: options.signal, simulated: kind === 'mock' };
  const refuse = (why: string): BeatnoteError => new BeatnoteError('usage', `${name} ${why}`);
  const driver = findDevice(options.device);
  if (options.faults?.length && kind !== 'mock') throw refuse('is no mock; give --fault to `beatnote mock`');
  if (kind === 'file') return openFile(name, driver, context);
  refuseArrayOptions(name, options);
  if (options.raw || options.dechirp) throw refuse('is no file or pipe; leave out --raw and --dechirp');
  if (kind !== 'mock' && options.speed !== undefined) throw refuse('is live and keeps its own pace; leave out --speed');

  const generator = options.rampGenerator === undefined ? undefined : await parseSourceName(options.rampGenerator);
  if (kind === 'audio')
    return openAudio(detail, context, generator && (await openGenerator(generator, links, context)));
  if (kind === 'iio') {
    if (generator?.kind !== 'iio') throw refuse("only captures; add --ramp-generator iio://HOST, the Phaser's address");
    const pluto = await links.open(source, driver, options);
    const pll = await links.open(generator, driver, options).catch(async (error) => {
      await pluto.close();
      throw error;
    });
    return connectPhaser(pluto, pll, context);
  }

  const pulses = kind === 'mock' && (await mocks()).openMockPulses(detail, options);
  if (pulses) return pulses;
  if (options.upWhen === 'low' && !driver.hasSync)
    throw refuse('marks its own ramps, and has no sync; leave out --up-when');
  if (generator) throw refuse('makes its own ramps; leave out --ramp-generator');
  return driver.connect(await links.open(source, driver, options), context);
}

async function openFile(path: string, driver: Device, context: SourceContext): Promise<SweepSource | SampleStream> {
  const { device, raw = rawNameOf(path) } = context.options;
  // These two are loaded on demand, since their libraries would slow every other start.
  if (isRecording(path)) return (await import('../sources/files/recording/replay.js')).openRecording(path, context);
  if (raw && context.options.axes !== undefined) return openRawArray(path, raw, context);
  if (raw || driver.openLog || SIGMF_ENDING.test(path)) refuseArrayOptions(path, context.options);
  if (raw) return openRaw(path, raw, context);
  if (SIGMF_ENDING.test(path)) return (await import('../sources/sdr/sigmf.js')).openSigmf(path, context);
  const open = driver.openLog ?? (driver === findDevice() ? openByContent : undefined);
  if (open) return open(path, context);
  throw new BeatnoteError(
    'usage',
    `${path} is no port, and --device ${device} has no log files; see \`beatnote list\``,
  );
}

async function openGenerator(source: SourceName, links: LinkOpener, context: SourceContext): Promise<RampGenerator> {
  const driver = findDevice(context.options.device);
  if (!driver.generate || !['serial', 'tcp', 'mock'].includes(source.kind)) {
    throw new BeatnoteError('usage', `${source.name} cannot be a ramp generator; name a native device's port`);
  }
  const link = await links.open(source, driver, context.options);
  return driver.generate(link, { ...context, simulated: source.kind === 'mock' });
}
