import { wiringFaultOf } from '../diagnostics/wiring.js';
import { LevelMeter } from '../dsp/level-meter.js';
import { BeatnoteError } from '../model/errors.js';
import { note, warning } from '../model/notice.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../model/sweep.js';
import { formatSi } from '../model/units.js';
import { statedBand } from '../sources/band.js';
import { betterAxesThanPeriod } from '../sources/plausible/rows.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import type { SourceContext } from '../sources/source.js';
import { checkRoles } from './channel-roles.js';
import type { Cutter } from './cutter.js';
import { findSync } from './find-sync.js';
import type { Framing } from './framer.js';
import { orientedFramer } from './oriented-framer.js';
import { NOTABLE_MISMATCH, restsOf } from './rests.js';
import type { Look, Rest, Sync } from './sync-recovery.js';

/** Finds the edges of the ramps in a stream, and says what was found. */
export async function rampCutter(stream: SampleStream, window: SampleWindow, context: SourceContext): Promise<Cutter> {
  const { options, notify } = context;
  const { carrierHz, bandwidthHz } = statedBand(stream.name, options);
  checkRoles(stream, options.channels, 'ramps');
  const { sync, look } = await findSync(stream, window, options);
  const better =
    !sync.source &&
    look.channels.length === 1 &&
    !look.chirpSamples &&
    betterAxesThanPeriod(look.channels[0], sync.periodSamples);
  if (better && stream.timeline && !stream.live)
    throw new BeatnoteError(
      'signal',
      `${stream.name} does not repeat as its sweeps should, but ${better.why}; add ${better.flags}`,
    );
  const sawtooth = options.mode === 'sawtooth' || sync.upShare === 1;
  const lengths = (sync.upShare < 1 ? [sync.upShare, 1 - sync.upShare] : [1]).map(
    (share) => share * sync.periodSamples,
  );
  const rests = restsOf(
    { sync, look, window, lengths },
    options.rampS && options.rampS * stream.sampleRateHz,
    !!stream.commanded,
  );
  const swept = lengths.map((length, ramp) => length - rests[ramp][0] - rests[ramp][1]).slice(0, sawtooth ? 1 : 2);
  const rampS = report(stream, { sync, look, rests, swept }, context);
  // A PLL's slope is exact, so it covers more in a ramp that the board's poorer clock makes longer.
  const stretch = stream.commanded?.fixedSlope ? rampS / stream.commanded.triangle.rampS : 1;
  const framing: Framing = { carrierHz, bandwidthHz: stretch * bandwidthHz, sync, rests, sawtooth };
  return orientedFramer(stream, window, framing, notify);
}

interface FoundRamps {
  readonly sync: Sync;
  readonly look: Look;
  readonly rests: readonly Rest[];
  /** The samples in which each ramp sweeps. */
  readonly swept: readonly number[];
}

/** Gives the ramp time. */
function report(
  { name, sampleRateHz, commanded }: SampleStream,
  { sync, look, rests, swept }: FoundRamps,
  { options, notify }: SourceContext,
): number {
  const rampSamples = swept.reduce((sum, samples) => sum + samples) / swept.length;
  const rampS = rampSamples / sampleRateHz;
  if (Math.round(rampSamples) < MIN_RAMP_SAMPLES || rampSamples > MAX_RAMP_SAMPLES) {
    const size = `has ${Math.round(rampSamples)} samples a ramp, outside ${MIN_RAMP_SAMPLES} to ${MAX_RAMP_SAMPLES}`;
    const advice = look.chirpSamples ? 'check --axes, --mode and --ramp' : 'change the ramp time or the sample rate';
    throw new BeatnoteError('signal', `${name} ${size}; ${advice}`);
  }
  const used = look.channels.filter((_, channel) => sync.roles[channel] !== 'skip');
  const meter = new LevelMeter(used.length);
  meter.add(used);
  const fault = wiringFaultOf(meter, 'framed');
  if (fault && (sync.source || fault.code !== 'silence')) notify(fault);
  if (!options.channels && look.channels.length > 1)
    notify(note('channels', `channels found from the signal: ${sync.roles.join(',')}`));
  for (const notice of sync.notices ?? []) notify(notice);
  if (!sync.source) return rampS;

  const differs = (stated: number, found: number): boolean => Math.abs(stated / found - 1) > NOTABLE_MISMATCH;
  const restS =
    rests
      .slice(0, swept.length)
      .flat()
      .reduce((sum, samples) => sum + samples) / sampleRateHz;
  const resting = restS > 0 ? `, with ${formatSi(restS, 's', 3)} of rest in each sweep` : '';
  const measured = `ramp measured from ${sync.source}: ${formatSi(rampS, 's', 5)} (${rampSamples.toFixed(2)} samples)${resting}`;
  if (options.rampS && differs(options.rampS, rampS)) {
    const hint = options.rampS < rampS && restS === 0 && !sync.rests ? ', as the beat sweeps on to the edge' : '';
    const advice = commanded ? "so check the sound card's rate" : `using it${hint}, so leave out --ramp`;
    notify(warning('ramp', `${measured}, not the stated ${formatSi(options.rampS, 's')}; ${advice}`));
  } else if (restS > 0 && !sync.rests && !options.rampS) {
    notify(
      warning(
        'ramp',
        `${measured}; the flat part of the beat shows that only to a percent or so, so give the time that sweeps with --ramp`,
      ),
    );
  } else {
    notify(note('ramp', measured));
  }
  if (options.prfHz && differs(options.prfHz, sampleRateHz / sync.periodSamples)) {
    const rates = `${formatSi(sampleRateHz / sync.periodSamples, 'Hz', 5)}, not the stated ${formatSi(options.prfHz, 'Hz')}`;
    notify(warning('prf', `the sweeps repeat at ${rates}; using that, so leave out --prf`));
  }
  if (differs(swept[0], rampSamples)) {
    const share = `${((50 * swept[0]) / rampSamples).toFixed(1)}% of each triangle`;
    notify(
      warning(
        'duty',
        `the up ramp takes ${share}, which shifts moving targets; make both ramps equally long, or for a gated sawtooth add --mode sawtooth`,
      ),
    );
  }
  return rampS;
}
