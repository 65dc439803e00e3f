import type { SourceOptions } from '../../../config/options.js';
import { type BeatnoteError, usageError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import type { SampleType } from '../../../model/sample-type.js';
import { count } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import type { SourceContext } from '../../source.js';
import type { SampleStream } from '../../sync/sample-stream.js';
import { Timeline } from '../../sync/timeline.js';
import { MAX_CHANNELS } from '../interleaved.js';
import type { ArrayLayout } from './array-layout.js';
import { chooseArray, layoutOf } from './array-layout.js';
import { NumberWindow } from './number-window.js';
import type { ArrayFile } from './stored-array.js';
import { describeArray, sizeOf } from './stored-array.js';

const BLOCK_SAMPLES = 8192;

/** The samples of one array in order of time: frame after frame, and in each frame chirp after chirp. */
export function arrayStreamOf(file: ArrayFile, { options, notify }: SourceContext): SampleStream {
  const array = chooseArray(file, options.array);
  const layout = layoutOf(array, file.name, options);
  const { frame, antenna, chirp, sample, channel, named } = layout;
  const refuse = (why: string): BeatnoteError => usageError(`${describeArray(array)} in ${file.name} ${why}`);
  const chosen = options.antenna ?? 1;
  if (chosen > antenna.size)
    throw refuse(`has ${count(antenna.size, 'antenna')}, so no antenna ${chosen}; check --antenna and --axes`);
  if (options.frameRateHz && !named.includes('frame'))
    throw refuse('has no frames; leave out --frame-rate, or name that axis in --axes');
  const parts = array.complex ? 2 : 1;
  if (channel.size * parts > MAX_CHANNELS)
    throw refuse(`has ${channel.size} channels, and ${MAX_CHANNELS} is the most; check --axes`);
  const { sampleRateHz, chirpS, frameS } = timesOf(layout, options, refuse);

  const hasChirps = named.includes('chirp');
  notify(
    note(
      'settings',
      `${describeArray(array)} is read as ${named.join(',')}${antenna.size > 1 ? `, with antenna ${chosen} of ${antenna.size}` : ''}`,
    ),
  );
  const assumed = [
    chirp.size > 1 && !chirpS && 'chirps; give --prf',
    frame.size > 1 && !frameS && 'frames; give --frame-rate',
  ];
  for (const what of assumed)
    if (what) notify(warning('bursts', `times and the velocities of movers assume no pause between ${what}`));

  const timeline = new Timeline(1 / sampleRateHz);
  const rowS = chirpS ?? sample.size / sampleRateHz;
  const [middle, half] = scaleOf(array.type);
  let taken = 0;
  async function* blocks(): AsyncGenerator<Float64Array[]> {
    const numbers = new NumberWindow(array, layout);
    for (let row = 0; row < frame.size * chirp.size; row++) {
      const [inFrame, inChirp] = [Math.floor(row / chirp.size), row % chirp.size];
      const first = (inFrame && inFrame * frame.stride) + inChirp * chirp.stride + (chosen - 1) * antenna.stride;
      const pause = inChirp > 0 ? undefined : frameS ? 'timed' : 'untimed';
      for (let from = 0; from < sample.size; from += BLOCK_SAMPLES) {
        const length = Math.min(BLOCK_SAMPLES, sample.size - from);
        const start = first + from * sample.stride;
        if (!(await numbers.reach(start, start + (length - 1) * sample.stride + (channel.size - 1) * channel.stride))) {
          if (sizeOf(array.shape) < Infinity || (chirp.size < Infinity && inChirp > 0))
            notify(
              warning(
                'cut-file',
                `${file.name} ends after ${count(taken, 'sample')}, before its shape is full; check --axes, or copy it again`,
              ),
            );
          return;
        }
        if (row > 0 && from === 0)
          timeline.mark({
            sample: taken,
            timeS: (inFrame && inFrame * (frameS ?? chirp.size * rowS)) + inChirp * rowS,
            periodS: 1 / sampleRateHz,
            pause,
          });
        taken += length;
        yield Array.from({ length: channel.size * parts }, (_, k) => {
          const samples = numbers.read(
            start + Math.floor(k / parts) * channel.stride,
            sample.stride,
            length,
            k % parts,
          );
          for (let n = 0; n < length; n++) samples[n] = (samples[n] - middle) / half;
          return samples;
        });
      }
    }
  }
  return {
    name: file.name,
    sampleRateHz,
    channelCount: channel.size * parts,
    chirpSamples: hasChirps ? sample.size : undefined,
    recorded: array.complex && channel.size === 1 ? { channels: ['i', 'q'] } : undefined,
    unbounded:
      array.type.kind === 'float' || array.type.bytes > 2 || (array.type.kind === 'unsigned' && array.type.bytes > 1),
    timeline,
    blocks: blocks(),
    get progress(): number | undefined {
      return sizeOf(array.shape) < Infinity ? taken / (frame.size * chirp.size * sample.size) : undefined;
    },
    close: async (): Promise<void> => file.close(),
  };
}

function timesOf(
  { chirp, sample, named }: ArrayLayout,
  { mode, rampS, prfHz, frameRateHz, sampleRateHz: statedHz }: SourceOptions,
  refuse: (why: string) => Error,
): { sampleRateHz: number; chirpS?: number; frameS?: number } {
  const hasChirps = named.includes('chirp');
  const sampleRateHz =
    statedHz ?? (hasChirps && rampS ? sample.size / rampS / (mode === 'sawtooth' ? 1 : 2) : undefined);
  if (!sampleRateHz)
    throw refuse(
      `does not say its rate; give --sample-rate, as in --sample-rate 2MHz${hasChirps ? ', or --ramp if the samples fill each chirp' : ''}`,
    );
  const [heldS, chirpS, frameS] = [
    sample.size / sampleRateHz,
    hasChirps && prfHz ? 1 / prfHz : undefined,
    frameRateHz && 1 / frameRateHz,
  ];
  if (chirpS && chirpS < 0.999 * heldS)
    throw refuse(
      `has chirps of ${formatSi(heldS, 's', 4)}, which cannot repeat at ${formatSi(1 / chirpS, 'Hz')}; check --prf, --sample-rate and --axes`,
    );
  const framedS = (chirp.size - 1) * (chirpS ?? heldS) + heldS;
  if (frameS && frameS < 0.999 * framedS)
    throw refuse(
      `has frames of ${formatSi(framedS, 's', 4)}, which cannot repeat at ${formatSi(1 / frameS, 'Hz')}; check --frame-rate and --axes`,
    );
  return { sampleRateHz, chirpS, frameS };
}

/** Wide integers are containers for a converter's counts, which have 16 bits at most. The scale must not depend on the data, or a background would not fit. */
function scaleOf({ kind, bytes }: SampleType): [middle: number, half: number] {
  if (kind === 'float') return [0, 1];
  const half = bytes === 1 ? 128 : 32_768;
  return [kind === 'unsigned' && bytes === 1 ? half : 0, half];
}
