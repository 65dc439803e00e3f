import { BeatnoteError } from '../../../model/errors.js';
import { note, warning } from '../../../model/notice.js';
import { isClipped, MIN_RAMP_SAMPLES, type Sweep } from '../../../model/sweep.js';
import { describeWaveform, type Waveform } from '../../../model/waveform.js';
import { statedBand } from '../../band.js';
import { Input } from '../../files/input.js';
import { StampSpreader, type Timed } from '../../files/stamp-spreader.js';
import type { SourceContext, SweepSource } from '../../source.js';
import { filesOfLog } from './log-files.js';
import type { LogLine } from './log-line.js';
import { LogRows, SEGMENTS } from './log-rows.js';
import { ADC_CODES, rampTimeS, SAMPLE_RATE_HZ } from './timing.js';

/** Opens a uRAD triangle log by any one of its files. docs/files.md has the layouts. */
export async function openUradLog(path: string, context: SourceContext): Promise<SweepSource> {
  const { options, notify, signal } = context;
  const inputs = [await Input.open(path, signal)];
  const close = async (): Promise<void> => {
    for (const input of inputs) input.close();
  };
  try {
    const band = statedBand(inputs[0].name, options);
    if (options.channels) throw new BeatnoteError('usage', 'a uRAD log always holds I and Q; leave out --channels');
    const paths = filesOfLog(path, options.mode !== undefined);
    if (paths.length > 1) {
      inputs.pop()?.close();
      for (const twin of paths) inputs.push(await Input.open(twin, signal));
    }

    const log = new LogRows(inputs, notify);
    const rows = log.read();
    const first = await rows.next();
    if (first.done) throw new BeatnoteError('format', `${paths.join(' and ')} share no time; are they of one log?`);

    const rampSamples = first.value.codes.length / SEGMENTS;
    const rampS = options.rampS ?? rampTimeS(rampSamples);
    const waveform = { ...band, rampS, sampleRateHz: options.sampleRateHz ?? SAMPLE_RATE_HZ };
    if (rampS * waveform.sampleRateHz < MIN_RAMP_SAMPLES + 2 || rampS * waveform.sampleRateHz > 1.1 * rampSamples) {
      const fault = `has ${rampSamples} samples a ramp, which does not fit ${describeWaveform(waveform)}`;
      throw new BeatnoteError('setting', `${path} ${fault}; leave out --ramp and --sample-rate`);
    }
    notify(note('settings', `read as uRAD triangles of ${rampSamples} samples a ramp: ${describeWaveform(waveform)}`));

    return {
      sweeps: sweepsOf(first.value, rows, waveform, context),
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
  { notify }: SourceContext,
): AsyncGenerator<Sweep> {
  const { seconds: originS, utc } = first.stamp;
  const sweepOf = ({ item, timeS }: Timed<LogLine>): Sweep => ({
    ...rampsOf(item.codes, waveform),
    waveform,
    timeS: timeS + waveform.rampS,
    unixTimeS: utc ? originS + timeS + waveform.rampS : undefined,
  });
  const spreader = new StampSpreader<LogLine>(2 * waveform.rampS);
  spreader.push(first, 0);
  for await (const row of rest) {
    const stampS = row.stamp.seconds - originS;
    if (spreader.goesBack(stampS)) {
      const advice = 'times carry on from the line before; split the log there if it is two runs';
      notify(warning('clock', `the time goes back at line ${row.lineNumber}, so ${advice}`));
    }
    yield* spreader.push(row, stampS).map(sweepOf);
  }
  yield* spreader.flush().map(sweepOf);
}

function rampsOf(codes: readonly number[], { rampS, sampleRateHz }: Waveform): Pick<Sweep, 'up' | 'down' | 'clipped'> {
  const stride = codes.length / SEGMENTS;
  // Sampling can outlast the ramp, and a ramp's last sample is often wild. The first goes too, to stay centred.
  const length = Math.min(stride, Math.round(rampS * sampleRateHz)) - 2;
  const [upI, downI, upQ, downQ] = Array.from({ length: SEGMENTS }, (_, segment) =>
    new Float64Array(length).map((_, n) => (2 * codes[segment * stride + 1 + n]) / ADC_CODES - 1),
  );
  const [up, down] = [
    { i: upI, q: upQ },
    { i: downI, q: downQ },
  ];
  return { up, down, clipped: isClipped(up, down) };
}
