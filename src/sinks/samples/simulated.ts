import type { Mode, RadarOptions } from '../../config/options.js';
import { usageError } from '../../model/errors.js';
import { shapeOf } from '../../model/frame.js';
import { isRecording } from '../../model/recording.js';
import { SIGMF_ENDING } from '../../model/sample-type.js';
import { channelsOf } from '../../model/signal.js';
import { antennasIn, isFmcw, type Sweep, signalsOf, untilMiddleS, waveformOf } from '../../model/sweep.js';
import { fixed } from '../../model/text.js';
import { AudioPlayer } from '../../sources/audio/player.js';
import { fileDestination } from '../destination.js';
import { NpyWriter } from './npy.js';
import { SweepFile } from './sweep-file.js';

export const SIMULATED_ENDINGS = ['.wav', '.npy', '.sigmf', '.sigmf-meta', '.sigmf-data', '.mcap', '.txt'];
const SYNC_LEVEL = 0.5;
const URAD_MIDDLE_CODE = 2048;

export const isAudio = (out: string): boolean => /^audio(:|$)/.test(out);

/** Somewhere that simulated sweeps go. */
export interface SweepSink {
  /** What `run` must be told, to read it. */
  readonly options: RadarOptions;
  add(sweep: Sweep): Promise<unknown>;
  close(): Promise<void>;
}

export async function openSweepSink(out: string, first: Sweep, source: string): Promise<SweepSink> {
  const { carrierHz, bandwidthHz, sampleRateHz } = waveformOf(first);
  const [signal] = signalsOf(first);
  const isSwept = first.kind === 'triangle' || first.kind === 'sawtooth';
  const band: RadarOptions = {
    mode: shapeOf(first) as Mode,
    carrierHz,
    bandwidthHz: isSwept ? bandwidthHz : undefined,
  };
  if (isRecording(out)) {
    const recorder = await (await import('../recording/recorder.js')).Recorder.open(out, { source, options: {} });
    const add = (sweep: Sweep): Promise<void> =>
      recorder.add(sweep, [], {
        timeS: sweep.timeS,
        unixTimeS: sweep.unixTimeS,
        tracks: [],
        detections: [],
        passes: [],
        clipped: sweep.clipped,
      });
    return { options: {}, add, close: (): Promise<void> => recorder.close([]) };
  }
  if (first.kind === 'pulsed' && !/\.wav$/i.test(out))
    throw usageError('pulses need their sync; write a .wav or an .mcap');
  if (isAudio(out)) return playerOf(out.slice('audio:'.length) || undefined, band);
  if (/\.txt$/i.test(out)) return uradLogOf(out, first, { ...band, device: 'urad' });
  if (/\.npy$/i.test(out)) {
    const rowSamples = isSwept ? signal.i.length * signalsOf(first).length : undefined;
    const writer = new NpyWriter(out, rowSamples, antennasIn(first));
    const add = async (sweep: Sweep): Promise<void> => {
      for (const ramp of (isFmcw(sweep) && sweep.row?.antennas.flat()) || signalsOf(sweep))
        await writer.write(channelsOf(ramp));
    };
    return {
      options: {
        ...band,
        sampleRateHz,
        prfHz: rowSamples && sampleRateHz / rowSamples,
        ...(isFmcw(first) && first.row && { axes: 'chirp,antenna,sample', antennaSpacingM: first.row.spacingM }),
      },
      add,
      close: (): Promise<void> => writer.close(),
    };
  }
  const file = new SweepFile(out, first);
  const options = SIGMF_ENDING.test(out) ? {} : band;
  return { options, add: (sweep): Promise<void> => file.add(sweep), close: (): Promise<void> => file.close() };
}

/** A card has two channels, for I and Q, or for the beat and its sync. */
async function playerOf(output: string | undefined, options: RadarOptions): Promise<SweepSink> {
  const player = await AudioPlayer.open(output);
  return {
    options,
    async add(sweep): Promise<void> {
      for (const [ramp, { i, q }] of signalsOf(sweep).entries()) {
        const isHigh = (n: number): boolean =>
          sweep.kind === 'triangle' ? ramp === 0 : sweep.kind === 'sawtooth' && n < i.length / 20;
        await player.write([i, q ?? i.map((_, n) => (isHigh(n) ? SYNC_LEVEL : -SYNC_LEVEL))]);
      }
    },
    close: (): Promise<void> => player.drain().finally(() => player.close()),
  };
}

/** The reader leaves out the ends of each ramp, so the samples beside them stand in. */
function uradLogOf(path: string, first: Sweep, options: RadarOptions): SweepSink {
  const destination = fileDestination(path, 'w');
  const codeOf = (sample: number): number =>
    Math.max(0, Math.min(2 * URAD_MIDDLE_CODE - 1, Math.round((sample + 1) * URAD_MIDDLE_CODE)));
  const { rampS, sampleRateHz } = waveformOf(first);
  return {
    options: { ...options, ...(first.kind === 'cw' ? {} : { rampS }), sampleRateHz },
    add(sweep): Promise<unknown> {
      const ramps = (['i', 'q'] as const).flatMap((channel) =>
        signalsOf(sweep).map((signal) => signal[channel] ?? signal.i),
      );
      const codes = ramps.flatMap((samples) => [samples[0], ...samples, samples[samples.length - 1]].map(codeOf));
      const startS = (sweep.unixTimeS ?? 1e9 + sweep.timeS) - untilMiddleS(sweep);
      return destination.write(`${codes.join(' ')} ${fixed(startS, 6)}\n`);
    },
    close: async (): Promise<void> => destination.close(),
  };
}
