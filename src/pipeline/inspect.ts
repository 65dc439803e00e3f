import { stat } from 'node:fs/promises';
import type { RadarOptions } from '../config/options.js';
import { overlaid } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { ChannelMeter } from '../diagnostics/channels.js';
import { type Inspection, Inspector } from '../diagnostics/inspector.js';
import { Scope } from '../diagnostics/scope.js';
import { type FramedStream, frameStream } from '../framing/frame-stream.js';
import { BeatnoteError } from '../model/errors.js';
import { type Notice, type Notify, warning } from '../model/notice.js';
import { isRecording } from '../model/recording.js';
import type { Source } from '../model/source.js';
import { withIqSwapped } from '../model/sweep.js';
import { findDevice } from '../sources/devices/registry.js';
import { arrayFileOf, reportArrays } from '../sources/files/arrays/array-file.js';
import { Input } from '../sources/files/input.js';
import type { SampleStream } from '../sources/sample-stream.js';
import type { SourceContext, SweepSource } from '../sources/source.js';
import { traceHeaderOf } from '../sources/trace/replay.js';
import { impliedOptions, type OptionCheck, openSource, optionCheck } from './open-source.js';
import { isLive, parseSourceName } from './source-name.js';

const LIVE_DURATION_S = 3;
/** Cutting sweeps asks for a band, and only the ranges that are reported here depend on it. */
const ANY_BAND = { carrierHz: 24.125e9, bandwidthHz: 240e6 };

/** Reads a file, or a few seconds of a live source, and says what is in it and what is wrong with it. */
export function inspect(source: Source, options: RadarOptions = {}): Promise<Inspection> {
  return inspectWith(new Scope(), source, options);
}

/** The scope is left holding the first of the samples. */
export async function inspectWith(scope: Scope, source: Source, options: RadarOptions): Promise<Inspection> {
  const arrays = typeof source === 'string' ? await arraysIn(source, options) : undefined;
  if (!arrays) return inspectSignal(source, options, scope);
  // What a file holds is worth knowing even before the options are right for it.
  const inspection = await inspectSignal(source, options, scope).catch((error): Inspection => {
    if (!(error instanceof BeatnoteError)) throw error;
    return {
      sampleRateHz: 0,
      frames: 0,
      channels: [],
      sweeps: 0,
      lostSweeps: 0,
      findings: [warning('arrays', error.message)],
    };
  });
  return { ...inspection, arrays };
}

/** A pipe cannot be read twice, so its arrays are not listed. */
async function arraysIn(name: string, { raw }: RadarOptions): Promise<Inspection['arrays']> {
  if (
    raw ||
    name === '-' ||
    (await parseSourceName(name)).kind !== 'file' ||
    !(await stat(name).catch(() => undefined))?.isFile()
  )
    return undefined;
  const input = await Input.open(name);
  try {
    const file = await arrayFileOf(input, name);
    return file && (await reportArrays(file).finally(file.close));
  } finally {
    input.close();
  }
}

async function inspectSignal(opened: Source, given: RadarOptions, scope: Scope): Promise<Inspection> {
  const resolved = await resolveOptions(given);
  const named = await parseSourceName(opened);
  const { kind, name } = named;
  const stated = overlaid(await impliedOptions(named, resolved), resolved);
  // A trace needs what its own source did.
  const traced = kind === 'file' ? await traceHeaderOf(name) : undefined;
  const takesBand =
    !isLive(named) && !traced
      ? !isRecording(name)
      : kind === 'audio' || traced?.source.startsWith('audio')
        ? !stated.rampGenerator
        : findDevice(stated.device).hasSync;
  const lacksBand = takesBand && !(stated.carrierHz && stated.bandwidthHz);
  const durationS = stated.durationS ?? (isLive(named) ? LIVE_DURATION_S : Infinity);
  const options = { ...stated, ...(lacksBand && ANY_BAND), durationS };

  const notices = new Map<string, Notice>();
  const notify: Notify = (notice) => {
    if (!notices.has(notice.code) && !(lacksBand && notice.code === 'settings')) notices.set(notice.code, notice);
  };
  const source = await openSource(named, options, notify);
  const check = optionCheck(named, source, resolved, notify);
  const stop = (): void => void source.close();
  options.signal?.addEventListener('abort', stop);
  try {
    const { inspector, lostSweeps } = await ('sweeps' in source
      ? readSweeps(
          source,
          new Inspector(),
          { options: overlaid(source.recorded?.options, options), notify, scope },
          check,
        )
      : readSamples(
          source,
          { options: stated.dechirp ? stated : overlaid(options, source.recorded ?? {}), notify, scope },
          check,
        ));
    options.signal?.throwIfAborted();
    return inspector.conclude(
      lostSweeps,
      [...notices.values()],
      lacksBand ? undefined : { offsetM: options.rangeOffsetM ?? 0 },
    );
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await source.close();
  }
}

type Context = SourceContext & { readonly scope: Scope };

interface Examined {
  readonly inspector: Inspector;
  readonly lostSweeps: number;
}

async function readSweeps(
  source: SweepSource,
  inspector: Inspector,
  { options, scope }: Context,
  check?: OptionCheck,
): Promise<Examined> {
  const { durationS = Infinity, swapIq } = options;
  for await (const capture of source.sweeps) {
    check?.(capture);
    check = undefined;
    if (capture.timeS - (source.startS ?? 0) > durationS) break;
    scope.addSweep(capture);
    inspector.add(capture.kind === 'report' ? capture : withIqSwapped(capture, swapIq));
  }
  return { inspector, lostSweeps: source.lostSweeps };
}

/** Every sample is measured, whether or not sweeps can be cut from them. */
async function readSamples(stream: SampleStream, context: Context, check: OptionCheck): Promise<Examined> {
  const { durationS = Infinity } = context.options;
  const channels = new ChannelMeter(stream.channelCount, stream.sampleRateHz, stream.unbounded);
  async function* watched(): AsyncGenerator<Float64Array[]> {
    for await (const block of stream.blocks) {
      const own = block.slice(0, stream.channelCount);
      channels.add(own);
      context.scope.addSamples(own, stream.sampleRateHz);
      yield block;
      if (channels.durationS >= durationS) return;
    }
  }
  const blocks = watched();
  let framed: FramedStream | undefined;
  let fault: Notice | undefined;
  try {
    framed = await frameStream({ ...stream, blocks }, context);
  } catch (error) {
    if (!(error instanceof BeatnoteError && ['signal', 'usage'].includes(error.code))) throw error;
    fault = warning('no-sync', error.message);
  }
  const inspector = new Inspector({ channels, roles: framed?.roles, fault });
  const read = framed ? await readSweeps(framed, inspector, context, check) : { inspector, lostSweeps: 0 };
  for await (const _ of blocks);
  return read;
}
