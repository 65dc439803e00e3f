import type { RadarOptions } from '../config/options.js';
import { overlaid } from '../config/options.js';
import { unusedOptions } from '../config/resolve.js';
import { DeadChannelCheck } from '../framing/dead-channel.js';
import { frameStream } from '../framing/frame-stream.js';
import { RetunableStream } from '../framing/retunable-stream.js';
import { type BeatnoteError, usageError } from '../model/errors.js';
import { type Notify, warning } from '../model/notice.js';
import { isRecording } from '../model/recording.js';
import { rawNameOf, SIGMF_ENDING } from '../model/sample-type.js';
import { antennasIn, type Capture, signalsOf } from '../model/sweep.js';
import { openAudio } from '../sources/audio/audio-stream.js';
import { checkStated } from '../sources/band.js';
import { ClockSteering } from '../sources/clock-steering.js';
import { type Clock, SYSTEM_CLOCK } from '../sources/devices/links/clock.js';
import { type Device, findDevice } from '../sources/devices/registry.js';
import { filesIn, openChannelFiles } from '../sources/files/channel-files.js';
import { openByContent, refuseArrayOptions } from '../sources/files/open-file.js';
import { openRaw } from '../sources/files/open-raw.js';
import { openOwnSamples } from '../sources/own/samples.js';
import { openOwnSweeps } from '../sources/own/sweeps.js';
import { Reconnecting, type Reopen } from '../sources/reconnecting.js';
import type { SampleStream } from '../sources/sample-stream.js';
import { connectPhaser } from '../sources/sdr/iio/phaser.js';
import { type RampGenerator, type SourceContext, type SweepSource, withSweeps } from '../sources/source.js';
import { openTrace, traceHeaderOf } from '../sources/trace/replay.js';
import { TraceWriter } from '../sources/trace/writer.js';
import { LinkOpener, mocks } from './link-opener.js';
import { isLive, parseSourceName, type SourceName } from './source-name.js';

/** Warns of the options that a source makes no use of, which only its first capture can tell. */
export type OptionCheck = (first: Capture) => void;

export function optionCheck(
  source: SourceName,
  opened: SweepSource | SampleStream,
  options: RadarOptions,
  notify: Notify,
): OptionCheck {
  const { kind, name } = source;
  const isStream = !('sweeps' in opened);
  const via = kind === 'file' && isRecording(name) ? 'recording' : kind;
  const isDevice =
    ['serial', 'tcp', 'mock'].includes(kind) || (kind === 'audio' && options.rampGenerator !== undefined);
  const isLog = via === 'file' && (!isStream || opened.timeline !== undefined);
  const facts = {
    via,
    device: isDevice || isLog ? (options.device ?? 'native') : undefined,
    hasPort: kind === 'serial' || (kind === 'audio' && !/^(mock|tcp|$)/.test(options.rampGenerator ?? '')),
    isStream,
  } as const;
  return (first): void => {
    const iq = first.kind !== 'report' && signalsOf(first)[0].q !== undefined;
    const hasBursts = isStream && (opened.hasBursts ?? opened.timeline !== undefined);
    const unused = unusedOptions(options, name, {
      ...facts,
      hasBursts,
      kind: first.kind,
      iq,
      antennas: antennasIn(first),
    });
    if (unused.length > 0) notify(warning('unused-option', unused.join('. Also, ')));
  };
}

/** The sweeps of any source. One that is live is opened again whenever it is lost. */
export async function openSweeps(
  source: SourceName,
  given: RadarOptions,
  notify: Notify,
): Promise<[SweepSource, OptionCheck]> {
  const options = overlaid(await impliedOptions(source, given), given);
  if (source.kind === 'audio' && options.rampGenerator === undefined) checkStated('a sound card', options);
  const links = new LinkOpener();
  let check!: OptionCheck;
  const open = async (options: RadarOptions, notify: Notify): Promise<SweepSource> => {
    const opened = await openSource(source, options, notify, links);
    check ??= optionCheck(source, opened, given, notify);
    if ('sweeps' in opened) {
      const dead = new DeadChannelCheck(['i', 'q'], { channels: ['i', 'q'] }, notify);
      return isLive(source) ? withSweeps(opened, dead.checked(opened.sweeps, false)) : opened;
    }
    const context = { options, notify };
    const { generator } = opened;
    return (generator ? RetunableStream.open(opened, generator, context) : frameStream(opened, context)).catch(
      async (error) => {
        await opened.close();
        throw error;
      },
    );
  };
  // A sound card keeps real time, whatever its ramp generator does.
  const clock = (): Clock => (source.kind === 'audio' ? SYSTEM_CLOCK : links.clock);
  const openSteered: typeof open = async (options, notify) => {
    const opened = await open(options, notify);
    // The mock in this process has no second clock to drift against.
    if (!isLive(source) || source.kind === 'mock') return opened;
    return withSweeps(opened, new ClockSteering(source.name, notify, clock()).steered(opened.sweeps));
  };
  const first = await openSteered(options, notify);
  if (!isLive(source) || options.reconnect === false) return [first, check];
  const reopen: Reopen = (settings, notify, signal) => openSteered({ ...options, ...settings, signal }, notify);
  return [new Reconnecting(first, reopen, { options, notify }, clock()), check];
}

/** The options that a source implies. Some mocks cannot say what they send, but their scenes can, and a trace has those of its run. */
export async function impliedOptions(source: SourceName, options: RadarOptions): Promise<RadarOptions> {
  if (source.kind === 'file') return (await traceHeaderOf(source.name))?.options ?? {};
  return source.kind === 'mock' ? (await mocks()).optionsOfScene(source, options) : {};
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
  const refuse = (why: string): BeatnoteError => usageError(`${name} ${why}`);
  const driver = findDevice(options.device);
  if (options.faults?.length && kind !== 'mock') throw refuse('is no mock; give --fault to `beatnote mock`');
  if (options.headerBytes !== undefined && !(options.raw ?? rawNameOf(name)))
    throw refuse('is not read as raw samples; add --raw, or leave out --header-bytes');
  if (options.trace !== undefined && !isLive(source))
    throw refuse('is no port or sound card, and is its own evidence; leave out --trace');
  if (options.trace !== undefined) links.trace ??= new TraceWriter(options.trace, name, options, notify);
  const traced = kind === 'file' ? await traceHeaderOf(name) : undefined;
  if (traced) return openTrace(name, traced, context);
  const files = kind === 'file' ? filesIn(name) : [];
  if (files.length > 1) return openChannelFiles(files, (path, own) => openFile(path, driver, own), context);
  if (kind === 'file') return openFile(name, driver, context);
  if (source.own) return 'sweeps' in source.own ? openOwnSweeps(source.own, options) : openOwnSamples(source.own, name);
  refuseArrayOptions(name, driver.hasAntennas ? { ...options, antenna: undefined } : options);
  if (options.raw || options.dechirp) throw refuse('is no file or pipe; leave out --raw and --dechirp');
  if (kind !== 'mock' && options.speed !== undefined) throw refuse('is live and keeps its own pace; leave out --speed');

  const generator = options.rampGenerator === undefined ? undefined : await parseSourceName(options.rampGenerator);
  if (kind === 'audio') {
    const card = await openAudio(detail, context, generator && (await openGenerator(generator, links, context)));
    return links.trace?.tapCard(card) ?? card;
  }
  if (kind === 'iio') {
    if (generator?.kind !== 'iio') throw refuse("only captures; add --ramp-generator iio://HOST, the Phaser's address");
    const pluto = await links.open(source, driver, options);
    const pll = await links.open(generator, driver, options).catch(async (error) => {
      await pluto.close();
      throw error;
    });
    return connectPhaser(pluto, pll, context);
  }

  const pulses = kind === 'mock' && (await mocks()).openMockPulses(source, options);
  if (pulses) return pulses;
  const row = kind === 'mock' && (await mocks()).openMockRow(source, options);
  if (row) return row;
  if (options.upWhen === 'low' && !driver.hasSync)
    throw refuse('marks its own ramps, and has no sync; leave out --up-when');
  if (generator) throw refuse('makes its own ramps; leave out --ramp-generator');
  return driver.connect(await links.open(source, driver, options), context);
}

async function openFile(path: string, driver: Device, context: SourceContext): Promise<SweepSource | SampleStream> {
  const { device, raw = rawNameOf(path) } = context.options;
  // These two are loaded on demand, since their libraries would slow every other start.
  if (isRecording(path)) return (await import('../sources/files/recording/replay.js')).openRecording(path, context);
  if (raw && context.options.axes !== undefined) return openRaw(path, raw, context);
  if (raw || driver.openLog || SIGMF_ENDING.test(path)) refuseArrayOptions(path, context.options);
  if (raw) return openRaw(path, raw, context);
  if (SIGMF_ENDING.test(path)) return (await import('../sources/sdr/sigmf.js')).openSigmf(path, context);
  const open = driver.openLog ?? (driver === findDevice() ? openByContent : undefined);
  if (open) return open(path, context);
  throw usageError(`${path} is no port, and --device ${device} has no log files; see \`beatnote list\``);
}

async function openGenerator(source: SourceName, links: LinkOpener, context: SourceContext): Promise<RampGenerator> {
  const driver = findDevice(context.options.device);
  if (!driver.generate || !['serial', 'tcp', 'mock'].includes(source.kind)) {
    throw usageError(`${source.name} cannot be a ramp generator; name a native device's port`);
  }
  const link = await links.open(source, driver, context.options);
  return driver.generate(link, { ...context, simulated: source.kind === 'mock' });
}
