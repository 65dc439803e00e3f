import type { SourceOptions } from '../config/options.js';
import { wiringFaultOf } from '../diagnostics/wiring.js';
import { LevelMeter } from '../dsp/level-meter.js';
import { select } from '../dsp/statistics.js';
import { BeatnoteError } from '../model/errors.js';
import { MAX_RAMP_SAMPLES, MIN_RAMP_SAMPLES } from '../model/sweep.js';
import { betterAxesInRun } from '../sources/plausible/rows.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import { unwiredRoles } from './channel-roles.js';
import { probeChirps, probeStatedRate, probeWholeCapture } from './clock-sync.js';
import { probeMirror } from './mirror-sync.js';
import { probePhaseRate } from './phase-rate-sync.js';
import { probePulses } from './pulse-sync.js';
import { probeSquare } from './square-sync.js';
import type { Look, Sync, SyncProbe } from './sync-recovery.js';
import { probeVoltage } from './voltage-sync.js';

/** A channel that marks the ramps. A sawtooth's fly-back would pass for a pulse, so the voltage is tried before pulses. */
const WIRED: readonly SyncProbe[] = [probeSquare, probeVoltage, probePulses];
/** The order in which the kinds of sync are tried: a wire, then the layout of the samples, and last the beat itself. */
const PROBES: readonly SyncProbe[] = [
  ...WIRED,
  probeStatedRate,
  probeChirps,
  probeWholeCapture,
  probePhaseRate,
  probeMirror,
];

const FIRST_LOOK_SAMPLES = 16_384;
/** Enough for three whole triangles of the longest ramp. */
const LONGEST_LOOK_SAMPLES = 8 * (MAX_RAMP_SAMPLES + 1);
const LIVE_PATIENCE_S = 5;
/** Only oscilloscopes and SDRs sample this fast. They are decimated by the second figure at a time. */
const [LEAST_DEEP_RATE_HZ, DECIMATION] = [1e6, 8];
/** Fewer wild samples than this in a look are no train of pulses. */
const MOST_GLITCHES = 2;

/**
 * Looks at ever longer stretches, then moves on, since a recording often starts before the radar does.
 * The stretches do not depend on how the bytes arrive, so a pipe gives the same rows as a file.
 */
export async function findSync(
  stream: SampleStream,
  window: SampleWindow,
  options: SourceOptions,
): Promise<{ sync: Sync; look: Look }> {
  for (let samples = FIRST_LOOK_SAMPLES; ; ) {
    const look = await lookAt(stream, window, samples, options);
    const sync = syncIn(look);
    if (sync) return { sync, look };
    const heardS = (window.start + window.length) / stream.sampleRateHz;
    const isOver = stream.live
      ? heardS > LIVE_PATIENCE_S
      : window.start / stream.sampleRateHz > (options.durationS ?? Infinity);
    if (window.length <= samples || isOver) throw new BeatnoteError('signal', whyNone(look));
    if (samples < LONGEST_LOOK_SAMPLES) samples *= 2;
    else window.dropBefore(window.start + samples / 2);
  }
}

/** By how much to decimate an oscilloscope's deep memory, whose ramps are too long to be found or transformed. It is 1 for any other. */
export async function decimationFor(
  stream: SampleStream,
  window: SampleWindow,
  options: SourceOptions,
): Promise<number> {
  const { sampleRateHz, chirpSamples = 0, live } = stream;
  if (chirpSamples > MAX_RAMP_SAMPLES) return [8, 10, 5, 4, 3, 2].find((factor) => chirpSamples % factor === 0) ?? 1;
  if (live || chirpSamples || sampleRateHz < LEAST_DEEP_RATE_HZ) return 1;
  if (options.rampS) return options.rampS * sampleRateHz > MAX_RAMP_SAMPLES ? DECIMATION : 1;
  for (let samples = FIRST_LOOK_SAMPLES; samples <= LONGEST_LOOK_SAMPLES; samples *= 2) {
    const sync = syncIn(await lookAt(stream, window, samples, options));
    if (sync) return sync.periodSamples * Math.max(sync.upShare, 1 - sync.upShare) > MAX_RAMP_SAMPLES ? DECIMATION : 1;
    if (window.length <= samples) return 1;
  }
  return DECIMATION;
}

async function lookAt(
  stream: SampleStream,
  window: SampleWindow,
  samples: number,
  options: SourceOptions,
): Promise<Look> {
  const { name, sampleRateHz, chirpSamples } = stream;
  // One sample more shows whether the stream ends with this look.
  await window.fill(stream, samples + 1);
  const { start: firstSample, length, timeline } = window;
  return {
    name,
    channels: window.channels.map((all) => withoutGlitches(all.subarray(0, samples))),
    firstSample,
    sampleRateHz,
    pauses: timeline.pausesIn(firstSample, firstSample + samples).map(({ sample }) => sample - firstSample),
    isWhole: length <= samples && firstSample === 0,
    chirpSamples,
    options,
  };
}

function syncIn(look: Look): Sync | undefined {
  for (const probe of look.channels[0].length > 0 ? PROBES : []) {
    const sync = probe(look);
    if (sync) return sync;
  }
  return undefined;
}

/** A garbled sample can be far larger than the sync, and would hide it. */
function withoutGlitches(given: Float64Array): Float64Array {
  const samples = given.map((x) => (Number.isFinite(x) ? x : 0));
  if (samples.length < MIN_RAMP_SAMPLES) return samples;
  const [low, high] = [MOST_GLITCHES, samples.length - 1 - MOST_GLITCHES].map((rank) =>
    select(samples.slice(), samples.length, rank),
  );
  const isGlitch = (x: number): boolean => Math.abs(x - (low + high) / 2) > 2 * (high - low);
  for (let n = 0; n < samples.length; n++) if (isGlitch(samples[n])) samples[n] = samples[n - 1] ?? low;
  return samples;
}

function whyNone(look: Look): string {
  const { name, channels, options } = look;
  const stated = options.channels?.findIndex((role) => role === 'sync' || role === 'ramp') ?? -1;
  const meter = new LevelMeter(channels.length);
  meter.add(channels);
  const why = wiringFaultOf(meter, 'unframed')?.message ?? misplaced(look) ?? interleaved(look) ?? missing(look);
  return `no sync found in ${stated < 0 ? name : `channel ${stated + 1} of ${name}`}; ${why}`;
}

/** A sync that is there, but not where `--channels` puts it. */
function misplaced(look: Look): string | undefined {
  if (!look.options.channels || look.channels.length > 3) return undefined;
  const unstated = {
    ...look,
    options: {
      ...look.options,
      channels: undefined,
      rampS: undefined,
      mode: look.options.mode === 'sawtooth' ? ('sawtooth' as const) : undefined,
    },
  };
  const [roles] = WIRED.flatMap((probe) => [probe(unstated)?.roles]).filter(Boolean);
  const channel = roles?.findIndex((role) => role === 'sync' || role === 'ramp');
  return channel === undefined ? undefined : `channel ${channel + 1} has one, so correct --channels or leave it out`;
}

function interleaved({ channels }: Look): string | undefined {
  const better = channels.length === 1 ? betterAxesInRun(channels[0]) : undefined;
  return better && `it ${better.why}, so for text or a raw file add ${better.flags}`;
}

function missing(look: Look): string {
  const { channels, options, sampleRateHz, isWhole } = look;
  const roles = options.channels || channels.length === 1 ? unwiredRoles(look) : undefined;
  if (!roles)
    return 'it must be a square wave, a pulse for each sweep or the tuning voltage, so check its lead and level';
  const lengthS = (channels[0].length / sampleRateHz).toPrecision(4);
  const oneRamp =
    isWhole && channels[0].length <= MAX_RAMP_SAMPLES
      ? `; if it is one ramp, add --mode sawtooth --ramp ${lengthS}s`
      : '';
  if (options.mode === 'sawtooth')
    return `for ramps that begin at the first sample, give their rate with --prf${oneRamp}`;
  if (roles.includes('q'))
    return `I and Q show no triangle either; check that the radar sweeps, aim it at a wall, and check --ramp${oneRamp}`;
  const advice =
    'record the sync or the tuning voltage beside it, or aim at a wall and give --ramp; for Doppler alone, add --mode cw';
  return `the beat does not repeat as a triangle's does, so ${advice}${oneRamp}`;
}
