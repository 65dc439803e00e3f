import type { SourceOptions } from '../../../config/options.js';
import { type BeatnoteError, usageError } from '../../../model/errors.js';
import { type Notice, note, warning } from '../../../model/notice.js';
import { MOST_ANTENNAS } from '../../../model/sweep.js';
import { count } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import { betterAxesFor } from '../../plausible/rows.js';
import type { SampleStream } from '../../sample-stream.js';
import type { SourceContext } from '../../source.js';
import { MAX_CHANNELS } from '../interleaved.js';
import { ArrayBlocks, type ArrayTimes } from './array-blocks.js';
import type { ArrayLayout } from './array-layout.js';
import { chooseArray, layoutOf } from './array-layout.js';
import type { ArrayFile, StoredArray } from './stored-array.js';
import { describeArray } from './stored-array.js';

/** So many of a matrix's first rows show whether they are chirps. */
const JUDGED_ROWS = 16;

/** Gives each axis of one array its role, whatever kind of file the numbers and their shape were found in. */
export async function arrayStreamOf(file: ArrayFile, { options, notify }: SourceContext): Promise<SampleStream> {
  const array = chooseArray(file, options.array);
  const layout = layoutOf(array, file.name, options.axes);
  const { frame, antenna, chirp, sample, channel, named } = layout;
  const refuse = (why: string): BeatnoteError => usageError(`${describeArray(array)} in ${file.name} ${why}`);
  const chosen = options.antenna ?? 1;
  if (chosen > antenna.size)
    throw refuse(`has ${count(antenna.size, 'antenna')}, so no antenna ${chosen}; check --antenna and --axes`);
  const { antennaSpacingM: spacingM } = options;
  if (spacingM && (options.antenna || !(antenna.size > 1 && antenna.size <= MOST_ANTENNAS)))
    throw refuse(
      `needs 2 to ${MOST_ANTENNAS} antennas for --antenna-spacing, and uses them all; check --axes, and leave out --antenna`,
    );
  const used = spacingM ? Array.from({ length: antenna.size }, (_, k) => k) : [chosen - 1];
  if (options.frameRateHz && !named.includes('frame'))
    throw refuse('has no frames; leave out --frame-rate, or name that axis in --axes');
  const channelCount = channel.size * (array.complex ? 2 : 1);
  if (channelCount > MAX_CHANNELS)
    throw refuse(`has ${channel.size} channels, and ${MAX_CHANNELS} is the most; check --axes`);
  const hasChirps = named.includes('chirp');
  const sampleRateHz = rateOf(layout, options);
  // What is wrong with the layout is said before a missing rate, so that one more try is enough.
  let early: Notice[] | undefined = [];
  const reader = new ArrayBlocks(file.name, timesOf(layout, sampleRateHz ?? Infinity, options, refuse), (notice) =>
    early ? early.push(notice) : notify(notice),
  );

  async function* read(): AsyncGenerator<Float64Array[]> {
    yield* reader.read(array, layout, used);
    for await (const next of array.following?.() ?? []) {
      const own = isLike(next, array)
        ? layoutOf({ ...next, following: array.following }, file.name, options.axes ?? array.axes)
        : undefined;
      if (
        own?.channel.size === channel.size &&
        own.antenna.size === antenna.size &&
        (!hasChirps || own.sample.size === sample.size)
      )
        yield* reader.read(next, own, used);
      else
        notify(
          warning(
            'loss',
            `${file.name} goes on with ${describeArray(next)}, which is unlike the first and is left out; save it by itself`,
          ),
        );
    }
  }
  const blocks = read();
  const first = hasChirps && channelCount === 1 ? await firstOf(blocks, JUDGED_ROWS) : [];
  const better = betterAxesFor(
    first.map(([samples]) => samples),
    layout.named.length === 2 ? chirp.size : Infinity,
    sample.size,
  );
  if (better && options.axes === undefined)
    throw refuse(`${better.why}; add ${better.flags}, or else --axes ${named.join(',')}`);
  if (better) notify(warning('layout', `${describeArray(array)} ${better.why}; try ${better.flags}`));
  if (!sampleRateHz) {
    const other = hasChirps ? ', or --ramp if the samples fill each chirp' : '';
    throw refuse(`does not say its rate; give --sample-rate, as in --sample-rate 2MHz${other}`);
  }
  const which =
    antenna.size > 1 && !spacingM
      ? `, with antenna ${chosen} of ${antenna.size} (--antenna-spacing uses all, for the azimuth)`
      : '';
  notify(
    note(
      'settings',
      `${describeArray(array)} is read as ${named.join(',')}${which}${array.following ? ', and so is each that follows it' : ''}`,
    ),
  );
  for (const notice of early) notify(notice);
  early = undefined;

  async function* all(): AsyncGenerator<Float64Array[]> {
    yield* first.splice(0);
    yield* blocks;
  }
  const { kind, bytes } = array.type;
  const samples = frame.size * chirp.size * sample.size;
  return {
    name: file.name,
    sampleRateHz,
    channelCount,
    row: spacingM ? { antennas: antenna.size, spacingM } : undefined,
    chirpSamples: hasChirps ? sample.size : undefined,
    recorded: array.complex && channel.size === 1 ? { channels: ['i', 'q'] } : undefined,
    unbounded: kind === 'float' || bytes > 2 || (kind === 'unsigned' && bytes > 1),
    timeline: reader.timeline,
    blocks: all(),
    get progress(): number | undefined {
      return samples < Infinity && !array.following ? reader.samples / samples : file.progress?.();
    },
    close: async (): Promise<void> => file.close(),
  };
}

const isLike = (a: StoredArray, b: StoredArray): boolean =>
  a.complex === b.complex && a.shape.length === b.shape.length && a.type.kind === b.type.kind;

async function firstOf<T>(items: AsyncIterator<T>, most: number): Promise<T[]> {
  const first: T[] = [];
  while (first.length < most) {
    const { done, value } = await items.next();
    if (done) break;
    first.push(value);
  }
  return first;
}

function rateOf({ sample, named }: ArrayLayout, { mode, rampS, sampleRateHz }: SourceOptions): number | undefined {
  return (
    sampleRateHz ?? (named.includes('chirp') && rampS ? sample.size / rampS / (mode === 'sawtooth' ? 1 : 2) : undefined)
  );
}

function timesOf(
  { chirp, sample, named }: ArrayLayout,
  sampleRateHz: number,
  { prfHz, frameRateHz }: SourceOptions,
  refuse: (why: string) => Error,
): ArrayTimes {
  const hasChirps = named.includes('chirp');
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
  return { sampleS: 1 / sampleRateHz, chirpS, frameS };
}
