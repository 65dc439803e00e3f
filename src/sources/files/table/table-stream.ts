import { newSamples } from '../../../dsp/slab.js';
import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { count } from '../../../model/text.js';
import { formatSi } from '../../../model/units.js';
import type { SampleStream } from '../../sample-stream.js';
import type { SourceContext } from '../../source.js';
import type { Input } from '../input.js';
import { lineBatchesOf, type TextLine } from '../lines.js';
import { plainLineOf } from '../text/plain-line.js';
import type { Entry } from './layout.js';
import { TableLayout } from './layout.js';
import { planRows } from './row-plan.js';

/** The columns, their scale and their rate are judged from so many lines, or so many characters. A port must not wait long. */
const [FIRST_LINES, FIRST_LIVE_LINES, FIRST_CHARACTERS, FIRST_LIVE_CHARACTERS] = [20_000, 2048, 2 ** 21, 2 ** 16];
const BLOCK_ROWS = 128;
/** A sketch's rate is timed over this long, and the user is told if it is this far from what was stated. */
const [TIMED_MS, NOTABLE_RATE_SHARE] = [3000, 0.05];

export interface LineSource extends Pick<SampleStream, 'name' | 'progress' | 'close'> {
  /** For a port: when the latest line came. */
  readonly live?: { readonly arrivedUnixS: number };
  readonly batches: AsyncIterableIterator<readonly TextLine[]>;
  /** The error for a source that ends with no samples. */
  empty(example?: TextLine): BeatnoteError;
}

const quoted = ({ text }: TextLine): string => `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;

export function readTable(input: Input, context: SourceContext): Promise<SampleStream> {
  const source = {
    name: input.name,
    batches: lineBatchesOf(input),
    empty(example?: TextLine): BeatnoteError {
      const found = example ? ` (line ${example.number} is ${quoted(example)})` : '';
      return new BeatnoteError(
        'format',
        `${input.name} is not lines of numbers${found}; check that it is the right file, and --device`,
      );
    },
    get progress(): number | undefined {
      return input.progress;
    },
    close: async (): Promise<void> => input.close(),
  };
  return tableStreamOf(source, context);
}

/** Samples as text, as an oscilloscope exports them or a sketch prints them. It closes a source that holds none. */
export function tableStreamOf(source: LineSource, context: SourceContext): Promise<SampleStream> {
  return open(source, context).catch(async (error) => {
    await source.close();
    throw error;
  });
}

async function open(source: LineSource, context: SourceContext): Promise<SampleStream> {
  const { name, live } = source;
  const { notify } = context;
  const { judged: lines, following } = await firstLinesOf(source);
  const layout = new TableLayout(lines);
  if (layout.columns.length === 0 || layout.misspelt) throw source.empty(layout.misspelt ?? lines[lines.length >> 1]);
  // A port opens in mid-line.
  const first = lines.slice(layout.firstRow + Number(!!live)).flatMap((line) => layout.entriesOf(line));
  const plan = planRows(name, layout, first, context);
  const { clock, sampleRateHz } = plan;
  for (const line of following) first.push(...layout.entriesOf(line));
  notify(note('settings', plan.description));

  const samplesOf = (entry: Entry): (readonly number[])[] => {
    if (Array.isArray(entry)) return plan.samplesOf(entry);
    if (entry === 'pause') {
      clock.pause();
      return [];
    }
    const advice = live ? 'check --baud' : 'its sweep is skipped, so correct it';
    notify(
      warning(
        'line',
        `${name}, line ${entry.number} is not ${count(layout.columns.length, 'number')} but ${quoted(entry)}; ${advice}`,
      ),
    );
    return plan.samplesOf(undefined);
  };
  const said = new Set<string>();
  const warnOnce = (code: string, message: string): void => {
    if (!said.has(code)) notify(warning(code, message));
    said.add(code);
  };

  async function* blocks(): AsyncGenerator<Float64Array[]> {
    const startMs = performance.now();
    let held = first.flatMap(samplesOf);
    let liveSamples = 0;
    for (let ended = false; !ended; held = []) {
      while (!ended && held.length < BLOCK_ROWS) {
        const next = await source.batches.next();
        const before = held.length;
        ended = next.done === true;
        for (const line of next.done ? [] : next.value)
          for (const entry of layout.entriesOf(plainLineOf(line)))
            for (const sample of samplesOf(entry)) held.push(sample);
        liveSamples += held.length - before;
      }
      if (clock.wentBack)
        warnOnce(
          'clock',
          `the time in ${name} goes back, and is carried on from the line before; split it there if it is two runs`,
        );
      if (clock.hasRunOutOfDigits)
        warnOnce(
          'digits',
          `the times in ${name} have too few digits to tell its later rows apart, so a lost row cannot be seen there; save them with more`,
        );
      if (clock.hasUntimedPause)
        warnOnce(
          'bursts',
          `${name} does not say how long its bursts are apart, which spoils the tracks of movers; give --frame-rate, or log a time`,
        );
      const elapsedMs = performance.now() - startMs;
      const arrivingHz = (1000 * liveSamples) / elapsedMs;
      const isTimeable =
        live && !context.simulated && !plan.isTimed && !clock.timeline.last.pause && elapsedMs > TIMED_MS;
      if (isTimeable && Math.abs(arrivingHz / sampleRateHz - 1) > NOTABLE_RATE_SHARE) {
        const found = `${name} sends ${formatSi(arrivingHz, 'S/s', 3)} by this computer's clock, not the stated ${formatSi(sampleRateHz, 'S/s')}`;
        warnOnce(
          'sample-rate',
          `${found}, so velocities are off by as much; correct --sample-rate, or print micros() on each line`,
        );
      }
      yield Array.from({ length: plan.channelCount }, (_, channel) => samplesAt(held, channel));
    }
  }
  return {
    name,
    sampleRateHz,
    channelCount: plan.channelCount,
    unbounded: plan.unbounded,
    timeline: clock.timeline,
    get hasBursts(): boolean {
      return clock.hasPaused;
    },
    live: live !== undefined,
    startUnixS: live ? live.arrivedUnixS - first.length / sampleRateHz : plan.startUnixS,
    blocks: blocks(),
    get progress(): number | undefined {
      return source.progress;
    },
    close: source.close,
  };
}

function samplesAt(rows: readonly (readonly number[])[], channel: number): Float64Array {
  const values = newSamples(rows.length);
  for (let n = 0; n < rows.length; n++) values[n] = rows[n][channel];
  return values;
}

/** The lines that a table is judged from, and those that came with the last of them. */
async function firstLinesOf({ batches, live }: LineSource): Promise<{ judged: TextLine[]; following: TextLine[] }> {
  const judged: TextLine[] = [];
  const following: TextLine[] = [];
  const [mostLines, mostCharacters] = live
    ? [FIRST_LIVE_LINES, FIRST_LIVE_CHARACTERS]
    : [FIRST_LINES, FIRST_CHARACTERS];
  let characters = 0;
  const isEnough = (): boolean => judged.length >= mostLines || characters >= mostCharacters;
  while (!isEnough()) {
    const { done, value } = await batches.next();
    if (done) break;
    for (const line of value.map(plainLineOf)) {
      (isEnough() ? following : judged).push(line);
      characters += line.text.length;
    }
  }
  return { judged, following };
}
