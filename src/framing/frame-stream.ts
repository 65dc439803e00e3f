import { type ChannelRole, overlaid, type SearchOptions } from '../config/options.js';
import { usageError } from '../model/errors.js';
import { type Notice, note, warning } from '../model/notice.js';
import { isFmcw, type Sweep, withIqSwapped } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import { checkMode } from '../sources/modes.js';
import { type SampleStream, SampleWindow } from '../sources/sample-stream.js';
import { withoutTone } from '../sources/sdr/tone.js';
import type { SourceContext, SweepSource } from '../sources/source.js';
import { burstCutter } from './bursts.js';
import type { Cutter } from './cutter.js';
import { cwCutter } from './cw.js';
import { DeadChannelCheck } from './dead-channel.js';
import { dechirpCutter } from './dechirp.js';
import { decimated } from './decimated.js';
import { decimationFor } from './find-sync.js';
import { rampCutter } from './ramps.js';
import { withUpperBeats } from './upper-beats.js';

const CUTTERS = { fmcw: rampCutter, sawtooth: rampCutter, cw: cwCutter, pulsed: burstCutter };

/** A rate that is measured from a column of times is never quite the stated one. */
const RATE_TOLERANCE = 0.005;
/** Samples in no sweep are worth a note from the first share of a file on, and a warning from the second. */
const [NOTABLE_UNUSED_SHARE, LARGE_UNUSED_SHARE] = [0.05, 0.5];

export interface FramedStream extends SweepSource {
  readonly roles: readonly ChannelRole[];
}

/** Cuts a stream into the sweeps of its mode. It leaves a failed one open. */
export async function frameStream(
  heard: SampleStream,
  { options: given, notify }: SourceContext,
): Promise<FramedStream> {
  const stated = overlaid(heard.recorded, given);
  let stream = withoutTone(heard, stated);
  const { carrierHz, bandwidthHz, rampS } = stream.commanded?.triangle ?? stated;
  const options = { ...stated, carrierHz, bandwidthHz, rampS };
  const mode = checkMode(stream.name, options, Object.keys(CUTTERS) as (keyof typeof CUTTERS)[]);
  let window = new SampleWindow(stream);
  if (options.sampleRateHz && Math.abs(options.sampleRateHz / stream.sampleRateHz - 1) > RATE_TOLERANCE) {
    const rates = `${formatSi(stream.sampleRateHz, 'S/s', 5)}, not the stated ${formatSi(options.sampleRateHz, 'S/s')}`;
    notify(warning('sample-rate', `${stream.name} is at ${rates}; using its own, so leave out --sample-rate`));
  }
  const heardHz = stream.sampleRateHz;
  while (CUTTERS[mode] === rampCutter && !options.dechirp) {
    const factor = await decimationFor(stream, window, options);
    if (factor === 1) break;
    stream = decimated(stream, window, factor);
    window = new SampleWindow(stream);
  }
  if (heard.row && (stream !== heard || CUTTERS[mode] !== rampCutter || options.dechirp))
    throw usageError(`several antennas are used only for plain ramps of a beat; leave out --antenna-spacing`);
  if (stream.sampleRateHz < heardHz)
    notify(
      note(
        'decimated',
        `the ramps are very long at ${formatSi(heardHz, 'S/s')}, so the samples are averaged down to ${formatSi(stream.sampleRateHz, 'S/s')}`,
      ),
    );
  const cutter = await (options.dechirp ? dechirpCutter : CUTTERS[mode])(stream, window, { options, notify });
  const { maxRangeM } = given as SearchOptions;
  const stamped = (sweep: Sweep): Sweep =>
    Object.assign(
      isFmcw(sweep) && maxRangeM && !options.dechirp
        ? withUpperBeats(withIqSwapped(sweep, options.swapIq), maxRangeM)
        : sweep,
      {
        clipped: sweep.clipped && !stream.unbounded,
        unixTimeS: heard.startUnixS && heard.startUnixS + sweep.timeS,
      },
    );

  async function* sweeps(): AsyncGenerator<Sweep> {
    for (;;) {
      for (const sweep of cutter.cut()) yield stamped(sweep);
      // Samples that give no sweeps must not keep a run going beyond its duration.
      if (window.timeline.at(window.start).timeS > (options.durationS ?? Infinity)) return;
      await window.fill(stream, window.length + 1);
      if (window.ended) break;
    }
    for (const sweep of cutter.finish()) yield stamped(sweep);
    const unused = !stream.live && unusedNotice(stream.name, window.start + window.length, cutter.coverage);
    if (unused) notify(unused);
  }
  const check = new DeadChannelCheck(cutter.roles, options, notify);
  return {
    get roles(): readonly ChannelRole[] {
      return check.roles;
    },
    sweeps:
      cutter.roles.includes('q') && !options.dechirp ? check.checked(sweeps(), heard.progress !== undefined) : sweeps(),
    get lostSweeps(): number {
      return cutter.lostSweeps;
    },
    get progress(): number | undefined {
      return heard.progress;
    },
    close: (): Promise<void> => stream.close(),
  };
}

/** A capture begins and ends in mid-sweep, which is no loss. */
function unusedNotice(name: string, samples: number, coverage: Cutter['coverage']): Notice | undefined {
  if (!coverage) return undefined;
  const unused = Math.round(samples - coverage.samples);
  const share = (unused - 2 * coverage.periodSamples) / samples;
  if (share < NOTABLE_UNUSED_SHARE) return undefined;
  const found = `${unused} of the ${samples} samples of ${name} (${Math.round((100 * unused) / samples)}%) are in no sweep`;
  return share < LARGE_UNUSED_SHARE
    ? note('unused', `${found}, as before the radar starts or at the ends of bursts`)
    : warning(
        'unused',
        `${found}; check that the radar sweeps throughout, and that any times are right and have enough digits`,
      );
}
