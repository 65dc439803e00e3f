import { type Notify, warning } from '../../../model/notice.js';
import { MIN_RAMP_SAMPLES } from '../../../model/sweep.js';
import { count } from '../../../model/text.js';
import { iqPairOf, namesTime } from '../arrays/names.js';
import { held, type StoredArray, TEXT_TYPE } from '../arrays/stored-array.js';
import type { Block } from './blocks.js';

/** What the blocks of one name, or of I and Q, have to be read with. */
export interface BlockReading {
  readonly file: string;
  /** The name that was asked for. */
  readonly wanted?: string;
  /** What each block is, where several follow each other. */
  readonly outer: 'frame' | 'chirp';
  readonly notify: Notify;
}

/** One array for each name among the first blocks, or a complex one for I and Q. Only one of them can be read. */
export function arraysOfBlocks(
  first: readonly Block[],
  all: AsyncIterable<Block>,
  isWhole: boolean,
  reading: BlockReading,
): StoredArray[] {
  const kinds = [...new Set(first.map(({ name }) => name))].flatMap((name) => {
    const own = first.filter((block) => block.name === name).sort((a, b) => a.numbers.length - b.numbers.length);
    const usual = own[own.length >> 1];
    return usual.numbers.length >= MIN_RAMP_SAMPLES ? { ...usual, repeats: !isWhole || own.length > 1 } : [];
  });
  const pair = reading.wanted === undefined ? iqPairOf(kinds, ({ name }) => name) : undefined;
  const samples = kinds.filter(({ name }) => name === reading.wanted || kinds.length === 1 || !namesTime(name));
  return (pair ? [pair] : samples.map((kind) => [kind])).map((members) => {
    const [{ shape, repeats }] = members;
    const parts = partsOf(
      all,
      members.map(({ name }) => name),
      shape,
      reading,
    );
    const array = {
      name: members.map(({ name }) => name || 'samples').join(' and '),
      shape,
      complex: members.length === 2,
      columnMajor: false,
      type: TEXT_TYPE,
      axes: repeats && shape.length === 1 ? `${reading.outer},sample` : undefined,
    };
    async function* numbers(): AsyncGenerator<Float64Array> {
      const { done, value } = await parts.next();
      if (!done) yield value;
    }
    async function* following(): AsyncGenerator<StoredArray> {
      for await (const part of parts) yield { ...array, numbers: held(part) };
    }
    return { ...array, numbers, following: repeats ? following : undefined };
  });
}

/** The numbers of each block of one name, or of each I with the Q that follows it. */
async function* partsOf(
  blocks: AsyncIterable<Block>,
  names: readonly string[],
  shape: readonly number[],
  { file, notify }: BlockReading,
): AsyncGenerator<Float64Array> {
  const waiting = new Map<string, Float64Array>();
  let leftOut = 0;
  for await (const block of blocks) {
    if (!names.includes(block.name)) continue;
    const fits = `${block.shape}` === `${shape}`;
    if (!fits || block.name === names[0] || waiting.size === 0) {
      leftOut += waiting.size;
      waiting.clear();
    }
    if (fits && block.name === names[waiting.size]) waiting.set(block.name, block.numbers);
    else leftOut++;
    if (waiting.size < names.length) continue;
    const [i, q] = waiting.values();
    waiting.clear();
    yield q ? new Float64Array(2 * i.length).map((_, n) => (n % 2 ? q : i)[n >> 1]) : i;
  }
  leftOut += waiting.size;
  const which = `that ${leftOut === 1 ? 'is' : 'are'} cut short${names.length > 1 ? ' or without a partner' : ''}`;
  if (leftOut > 0)
    notify(warning('loss', `${file}: left out ${count(leftOut, 'block')} ${which}; check what logged it`));
}
