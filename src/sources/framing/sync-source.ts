import { BeatnoteError } from '../../model/errors.js';
import { note, warning } from '../../model/notice.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES, type Sweep } from '../../model/sweep.js';
import { formatSi } from '../../model/units.js';
import { statedBand } from '../band.js';
import type { SourceContext, SweepSource } from '../source.js';
import { checkRoles, rolesAround } from './channel-roles.js';
import { type SampleStream, SampleWindow } from './sample-stream.js';
import { type Framing, SyncFramer } from './sync-framer.js';
import { probeSync, type SyncFit } from './sync-probe.js';

const FIRST_LOOK_SAMPLES = 16_384;
/** Enough for three whole triangles of the longest ramp. */
const LONGEST_LOOK_SAMPLES = 8 * (MAX_RAMP_SAMPLES + 1);
const NOTABLE_MISMATCH = 0.02;

interface FoundSync {
  readonly channel: number;
  readonly fit: SyncFit;
}

/** Finds the sync in a stream, says what was found, and gives the stream's triangles. */
export async function frameBySync(
  stream: SampleStream,
  context: SourceContext,
): Promise<Pick<SweepSource, 'sweeps' | 'lostSweeps'>> {
  const { options, notify } = context;
  const band = statedBand(stream.name, options);
  checkRoles(stream, options.channels);

  const window = new SampleWindow(stream.channelCount);
  const { channel, fit } = await seekSync(stream, window, options.channels?.indexOf('sync'));
  const framing: Framing = {
    ...band,
    sampleRateHz: stream.sampleRateHz,
    roles: options.channels ?? rolesAround(channel, stream.channelCount),
    upWhenHigh: options.upWhen !== 'low',
    sync: fit,
  };
  report(stream.name, framing, context);

  const framer = new SyncFramer(window, framing, notify);
  async function* sweeps(): AsyncGenerator<Sweep> {
    yield* framer.cut();
    for await (const block of stream.blocks) {
      window.append(block);
      yield* framer.cut();
    }
    framer.finish();
  }
  return {
    sweeps: sweeps(),
    get lostSweeps(): number {
      return framer.lostSweeps;
    },
  };
}

/**
 * Looks at ever longer stretches, then moves on, since a recording often starts before the radar does.
 * The stretches do not depend on how the bytes arrive, so a pipe gives the same rows as a file.
 */
async function seekSync(stream: SampleStream, window: SampleWindow, stated?: number): Promise<FoundSync> {
  let elsewhere: FoundSync | undefined;
  for (let look = FIRST_LOOK_SAMPLES, ended = false; !ended || window.length > look / 2; ) {
    while (!ended && window.length < look) {
      const next = await stream.blocks.next();
      if (next.done) ended = true;
      else window.append(next.value);
    }
    const found = window.channels
      .flatMap((samples, channel) => {
        const fit = probeSync(samples.subarray(0, look));
        return fit ? [{ channel, fit }] : [];
      })
      .sort((a, b) => b.fit.squareness - a.fit.squareness);
    const chosen = found.find(({ channel }) => channel === (stated ?? channel));
    if (chosen) return chosen;
    elsewhere ??= found[0];
    if (look < LONGEST_LOOK_SAMPLES) look *= 2;
    else window.dropBefore(window.start + Math.min(window.length, look / 2));
  }
  const advice = elsewhere
    ? `channel ${elsewhere.channel + 1} has one, so correct --channels or leave it out`
    : 'it must be a square wave, high for one ramp and low for the other, so check its lead and level';
  const place = stated === undefined ? stream.name : `channel ${stated + 1} of ${stream.name}`;
  throw new BeatnoteError('signal', `no sync found in ${place}; ${advice}`);
}

function report(name: string, { sync, sampleRateHz, roles }: Framing, { options, notify }: SourceContext): void {
  const rampSamples = sync.periodSamples / 2;
  if (rampSamples < MIN_RAMP_SAMPLES || rampSamples > MAX_RAMP_SAMPLES) {
    const fault = `has ${Math.round(rampSamples)} samples a ramp, outside ${MIN_RAMP_SAMPLES} to ${MAX_RAMP_SAMPLES}`;
    throw new BeatnoteError('signal', `${name} ${fault}; change the ramp time or the sample rate`);
  }
  if (!options.channels) notify(note('channels', `channels found from the signal: ${roles.join(',')}`));

  const differs = (stated: number, found: number): boolean => Math.abs(stated / found - 1) > NOTABLE_MISMATCH;
  const rampS = rampSamples / sampleRateHz;
  const measured = `ramp measured from the sync: ${formatSi(rampS, 's', 5)} (${rampSamples.toFixed(2)} samples)`;
  if (options.rampS && differs(options.rampS, rampS)) {
    notify(
      warning('ramp', `${measured}, not the stated ${formatSi(options.rampS, 's')}; using it, so leave out --ramp`),
    );
  } else {
    notify(note('ramp', measured));
  }
  if (options.sampleRateHz && options.sampleRateHz !== sampleRateHz) {
    const rates = `${formatSi(sampleRateHz, 'S/s')}, not the stated ${formatSi(options.sampleRateHz, 'S/s')}`;
    notify(warning('sample-rate', `${name} is at ${rates}; using its own, so leave out --sample-rate`));
  }
  if (differs(sync.duty, 0.5)) {
    const share = `${(100 * sync.duty).toFixed(1)}% of each triangle`;
    notify(warning('duty', `the sync is high for ${share}, which shifts moving targets; make both ramps equally long`));
  }
}
