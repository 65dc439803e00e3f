import { resolve } from 'node:path';
import { flagOf, type OptionKey } from '../config/option-table.js';
import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { type Notify, note, warning } from '../model/notice.js';
import { isRecording } from '../model/recording.js';
import { antennasIn, type Sweep, waveformOf } from '../model/sweep.js';
import { count } from '../model/text.js';
import { inputsOf } from '../pipeline/inputs.js';
import { Overlay, sweepsOf } from '../pipeline/simulate/over.js';
import { namedScene, type Scene, TRUTH_COLUMNS, truthRowsOf } from '../pipeline/simulate/scenes.js';
import { fileDestination } from '../sinks/destination.js';
import { FORMATS } from '../sinks/logs/formats.js';
import { Messages, printMessage } from '../sinks/messages.js';
import { checkNewFile } from '../sinks/new-file.js';
import { sigmfPaths } from '../sinks/samples/sigmf.js';
import { isAudio, openSweepSink, SIMULATED_ENDINGS, type SweepSink } from '../sinks/samples/simulated.js';
import { WavWriter } from '../sinks/samples/wav.js';
import { PLAYING_RATE_HZ } from '../sources/audio/player.js';

const DEFAULT_DURATION_S = 10;
const BATCH_CHARACTERS = 16_384;
/** What `run` is told of a recording, apart from the sweep that a WAV's own sync gives. */
const SWEEP_KEYS = [
  'device',
  'mode',
  'carrierHz',
  'bandwidthHz',
  'rampS',
  'sampleRateHz',
  'prfHz',
  'channels',
  'upWhen',
  'swapIq',
  'axes',
  'antennaSpacingM',
] as const;

export interface SimulateFlags {
  readonly truth?: string;
  readonly over?: string;
  readonly force?: boolean;
}

/** Writes or plays a scene, by itself or over a recording, and then writes its truth. */
export async function simulate(
  name: string,
  out: string,
  given: RadarOptions,
  { truth, over, force }: SimulateFlags,
): Promise<void> {
  const [scene, options] = [namedScene(name), await resolveOptions(given)];
  const isPlayed = isAudio(out);
  const policy = { force, inputs: [...(await inputsOf(over ?? `mock:${name}`, given)), name] };
  for (const path of isPlayed ? [] : sigmfPaths(out))
    checkNewFile(
      path,
      policy,
      SIMULATED_ENDINGS.filter((ending) => over || ending !== '.txt'),
    );
  if (truth !== undefined) checkNewFile(truth, policy);
  if (truth !== undefined && resolve(truth) === resolve(out))
    throw usageError(`two outputs both go to ${out}; give each its own`);
  if (over === undefined && scene.targets.some(({ overClutter }) => overClutter))
    throw usageError(`${name} sets a target by over_clutter, which needs a recording; add --over, or give its rcs`);
  const messages = new Messages();
  const notify: Notify = (notice) => messages.print(notice);

  const written =
    over === undefined
      ? await writeAlone(scene, out, options, notify)
      : await writeOver(scene, out, over, options, notify);
  if (!isPlayed)
    printMessage('note', `wrote ${out}; read it with \`${['beatnote run', out, ...flagsOf(written)].join(' ')}\``);
  if (truth === undefined) return;
  // The file is read back, so that the truth has the very times that a run gives it.
  const sweeps = isPlayed ? sweepsAlone(scene, out, options) : sweepsOf(out, written.options);
  printMessage('note', `wrote ${count(await writeTruth(truth, scene, sweeps, written.earlyS), 'row')} to ${truth}`);
}

/** What a run must be told, and how much earlier than the scene's its times are. */
interface Written {
  readonly options: RadarOptions;
  readonly earlyS: number;
}

function sweepsAlone(scene: Scene, out: string, options: RadarOptions, notify?: Notify): AsyncIterable<Sweep> {
  const sampleRateHz = isAudio(out) ? PLAYING_RATE_HZ : options.sampleRateHz;
  if (sampleRateHz !== (options.sampleRateHz ?? sampleRateHz))
    throw usageError('a sound card plays at 48 kS/s; leave out --sample-rate');
  // A sound card's rate is no whole part of the mock's clock, so a sketch's mock gives those samples.
  const played = sampleRateHz === PLAYING_RATE_HZ && !options.mode && !options.device && !scene.pulses;
  const { carrierHz, bandwidthHz, rampS } = {
    ...scene.waveform,
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
  const own = played ? { ...scene, waveform: { carrierHz, bandwidthHz, rampS, sampleRateHz } } : scene;
  const settings = {
    ...options,
    sampleRateHz,
    device: played ? 'lines' : options.device,
    allowOutOfBand: true,
    speed: Infinity,
  };
  const quiet: Notify = (notice) =>
    notice.level === 'warning' && notice.code !== 'band' && notice.code !== 'unused-option' && notify?.(notice);
  return sweepsOf({ scene: own as never }, { ...settings, durationS: options.durationS ?? DEFAULT_DURATION_S }, quiet);
}

async function writeAlone(scene: Scene, out: string, options: RadarOptions, notify: Notify): Promise<Written> {
  if (options.device || options.faults?.length)
    throw usageError('a file is made with no device or wire; leave out --device and --fault');
  const { sink, first } = await writeSweeps(sweepsAlone(scene, out, options, notify), out, notify);
  // A stream's time counts from its first sample, which the mock took half a sample into its first sweep.
  const { rampS, sampleRateHz } = waveformOf(first);
  const startS = first.timeS - (first.kind === 'triangle' ? rampS : rampS / 2);
  const isStream = !isRecording(out) && !isAudio(out);
  return { options: sink.options, earlyS: isStream ? startS + (first.kind === 'cw' ? 0 : 0.5 / sampleRateHz) : 0 };
}

async function writeOver(
  scene: Scene,
  out: string,
  over: string,
  options: RadarOptions,
  notify: Notify,
): Promise<Written> {
  const overlay = await Overlay.open(scene, over, options, notify);
  if (scene.clutter)
    notify(warning('clutter', "only the scene's targets are added, and not its [clutter]; leave that out"));
  const stream = /\.wav$/i.test(out) ? await overlay.samples() : undefined;
  if (stream) {
    const writer = new WavWriter(out, stream.sampleRateHz);
    try {
      for await (const block of stream.blocks) await writer.write(block);
    } finally {
      await writer.close();
    }
    return { options: Object.fromEntries(SWEEP_KEYS.map((key) => [key, options[key]])), earlyS: 0 };
  }
  const isUrad = options.device === 'urad' || /(^|[/\\])[IQ][^/\\]*\.(txt|csv)$/i.test(over);
  if (!isRecording(out) && !(isUrad && /\.txt$/i.test(out)))
    throw usageError(
      `${out} could not keep the sweeps of ${over} and their times; write ${isUrad ? 'a .txt or ' : ''}an .mcap, or for a WAV a .wav`,
    );
  return { options: (await writeSweeps(overlay.sweeps(), out, notify)).sink.options, earlyS: 0 };
}

async function writeSweeps(
  sweeps: AsyncIterable<Sweep>,
  out: string,
  notify: Notify,
): Promise<{ sink: SweepSink; first: Sweep }> {
  let opened: { sink: SweepSink; first: Sweep } | undefined;
  let clipped = 0;
  try {
    for await (const sweep of sweeps) {
      opened ??= { sink: await openSweepSink(out, sweep, 'a simulation'), first: sweep };
      if (sweep === opened.first && isAudio(out))
        notify(note('audio', `playing; read it with ${flagsOf(opened.sink).join(' ')}`));
      await opened.sink.add(sweep);
      clipped += Number(sweep.clipped);
    }
  } finally {
    await opened?.sink.close();
  }
  if (clipped > 0)
    notify(warning('clipping', `${count(clipped, 'sweep')} clip; make the targets smaller, or move them away`));
  if (opened?.first.pointingDeg !== undefined && !isRecording(out))
    notify(warning('azimuth', `${out} does not keep where the antenna points; write an .mcap`));
  if (opened && antennasIn(opened.first) > 1 && !/\.(mcap|npy)$/i.test(out))
    notify(warning('antennas', `${out} keeps only the first antenna; write an .mcap or an .npy`));
  if (opened) return opened;
  throw new BeatnoteError('signal', 'that is too short for one sweep; give a longer --duration');
}

async function writeTruth(path: string, scene: Scene, sweeps: AsyncIterable<Sweep>, earlyS: number): Promise<number> {
  const [{ header, row, text }, destination] = [FORMATS.csv, fileDestination(path, 'w')];
  let [waiting, rows] = [header(TRUTH_COLUMNS), 0];
  try {
    for await (const { timeS } of sweeps) {
      for (const cells of truthRowsOf(scene, timeS, timeS + earlyS)) {
        waiting += row(TRUTH_COLUMNS, cells.with(1, text(cells[1])));
        rows++;
      }
      if (waiting.length < BATCH_CHARACTERS) continue;
      await destination.write(waiting);
      waiting = '';
    }
    await destination.write(waiting);
  } finally {
    destination.close();
  }
  return rows;
}

function flagsOf({ options }: { readonly options: RadarOptions }): string[] {
  return SWEEP_KEYS.flatMap((key) => flagText(key, options[key]));
}

function flagText(key: OptionKey, value: unknown): string[] {
  if (value === undefined || value === false) return [];
  const [unit, size] = {
    carrierHz: ['GHz', 1e9],
    bandwidthHz: ['MHz', 1e6],
    rampS: ['ms', 1e-3],
    antennaSpacingM: ['mm', 1e-3],
  }[key as string] ?? ['Hz', 1];
  const text = typeof value === 'number' ? `${Number((value / Number(size)).toPrecision(9))}${unit}` : String(value);
  return [value === true ? flagOf(key) : `${flagOf(key)} ${text}`];
}
