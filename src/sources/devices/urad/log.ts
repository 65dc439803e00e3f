import { BeatnoteError, usageError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { MIN_RAMP_SAMPLES, type Sweep } from '../../../model/sweep.js';
import { describeWaveform, type Waveform } from '../../../model/waveform.js';
import { statedBand, statedCarrierHz } from '../../band.js';
import { Input } from '../../files/input.js';
import { StampSpreader, type Timed } from '../../files/stamp-spreader.js';
import { checkMode } from '../../modes.js';
import type { SourceContext, SweepSource } from '../../source.js';
import { filesOfLog } from './log-files.js';
import type { LogLine } from './log-line.js';
import { LogRows } from './log-rows.js';
import { uradSweep } from './sweep.js';
import { CW_SAMPLE_RATE_HZ, rampTimeS, SAMPLE_RATE_HZ } from './timing.js';

/** So many stamps in a row with no fraction of a second are no chance. */
const ROUNDED_ROWS = 5;
const LINES = { fmcw: 'triangles', sawtooth: 'ramps', cw: 'captures' };

/** Opens a uRAD log by any one of its files. docs/files.md has the layouts. */
export async function openUradLog(path: string, context: SourceContext): Promise<SweepSource> {
  const { options, notify, signal } = context;
  const inputs = [await Input.open(path, signal)];
  const close = async (): Promise<void> => {
    for (const input of inputs) input.close();
  };
  try {
    const mode = checkMode('a uRAD log', options, ['fmcw', 'sawtooth', 'cw']);
    const { name } = inputs[0];
    const band =
      mode === 'cw' ? { carrierHz: statedCarrierHz(name, options), bandwidthHz: 0 } : statedBand(name, options);
    if (options.channels) throw usageError('a uRAD log always holds I and Q; leave out --channels');
    // I and Q of each ramp.
    const segments = mode === 'fmcw' ? 4 : 2;
    const paths = filesOfLog(path, options.mode !== undefined);
    if (paths.length > 1) {
      inputs.pop()?.close();
      for (const twin of paths) inputs.push(await Input.open(twin, signal));
    }

    const log = new LogRows(inputs, segments, notify);
    const rows = log.read();
    const first = await rows.next();
    if (first.done) throw new BeatnoteError('format', `${paths.join(' and ')} share no time; are they of one log?`);

    const rampSamples = first.value.codes.length / segments;
    const sampleRateHz = options.sampleRateHz ?? (mode === 'cw' ? CW_SAMPLE_RATE_HZ : SAMPLE_RATE_HZ);
    const rampS = options.rampS ?? (mode === 'cw' ? rampSamples / sampleRateHz : rampTimeS(rampSamples));
    const waveform = { ...band, rampS, sampleRateHz };
    if (rampS * waveform.sampleRateHz < MIN_RAMP_SAMPLES + 2 || rampS * waveform.sampleRateHz > 1.1 * rampSamples) {
      const fault = `has ${rampSamples} samples a ramp, which does not fit ${describeWaveform(waveform)}`;
      throw new BeatnoteError('setting', `${path} ${fault}; leave out --ramp and --sample-rate`);
    }
    notify(
      note(
        'settings',
        `read as uRAD ${LINES[mode]} of ${rampSamples} samples${mode === 'cw' ? '' : ' a ramp'}: ${describeWaveform(waveform)}`,
      ),
    );

    return {
      sweeps: sweepsOf(first.value, rows, waveform, segments, context),
      get lostSweeps(): number {
        return log.lostSweeps;
      },
      get progress(): number | undefined {
        return inputs[0].progress;
      },
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}

async function* sweepsOf(
  first: LogLine,
  rest: ReturnType<LogRows['read']>,
  waveform: Waveform,
  segments: number,
  { notify }: SourceContext,
): AsyncGenerator<Sweep> {
  const { seconds: originS, utc } = first.stamp;
  const [stride, halfS] = [first.codes.length / segments, (waveform.rampS * segments) / 4];
  const sweepOf = ({ item, timeS }: Timed<LogLine>): Sweep => ({
    ...uradSweep(
      Array.from({ length: segments }, (_, k) => item.codes.slice(k * stride, (k + 1) * stride)),
      waveform,
      timeS + halfS,
    ),
    unixTimeS: utc ? originS + timeS + halfS : undefined,
  });
  const spreader = new StampSpreader<LogLine>(2 * halfS);
  spreader.push(first, 0);
  let wholeRows = Number(Number.isInteger(originS));
  for await (const row of rest) {
    const stampS = row.stamp.seconds - originS;
    wholeRows = wholeRows && Number.isInteger(stampS) ? wholeRows + 1 : 0;
    if (wholeRows === ROUNDED_ROWS) {
      const advice =
        'sweeps are spread evenly over each second, which blurs movers; keep the decimals when you save it';
      notify(warning('clock', `the stamps are rounded to whole seconds, so ${advice}`));
    }
    if (spreader.goesBack(stampS)) {
      const advice = 'times carry on from the line before; split the log there if it is two runs';
      notify(warning('clock', `the time goes back at line ${row.lineNumber}, so ${advice}`));
    }
    yield* spreader.push(row, stampS).map(sweepOf);
  }
  yield* spreader.flush().map(sweepOf);
}
