import type { SourceOptions } from '../../config/options.js';
import { wiringFaultOf } from '../../diagnostics/wiring.js';
import { LevelMeter } from '../../dsp/level-meter.js';
import { BeatnoteError } from '../../model/errors.js';
import { MAX_RAMP_SAMPLES } from '../../model/sweep.js';
import { unwiredRoles } from './channel-roles.js';
import { probeChirps, probeStatedRate, probeWholeCapture } from './clock-sync.js';
import { probeMirror } from './mirror-sync.js';
import { probePhaseRate } from './phase-rate-sync.js';
import { probePulses } from './pulse-sync.js';
import type { SampleStream, SampleWindow } from './sample-stream.js';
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

/**
 * Looks at ever longer stretches, then moves on, since a recording often starts before the radar does.
 * The stretches do not depend on how the bytes arrive, so a pipe gives the same rows as a file.
 */
export async function findSync(
  stream: SampleStream,
  window: SampleWindow,
  options: SourceOptions,
): Promise<{ sync: Sync; look: Look }> {
  const { name, sampleRateHz, chirpSamples } = stream;
  for (let samples = FIRST_LOOK_SAMPLES; ; ) {
    // One sample more shows whether the stream ends with this look.
    await window.fill(stream, samples + 1);
    const { start: firstSample, length, timeline } = window;
    const isLast = length <= samples;
    const look = {
      name,
      channels: window.channels.map((all) => all.subarray(0, samples).map((x) => (Number.isFinite(x) ? x : 0))),
      firstSample,
      sampleRateHz,
      pauses: timeline.pausesIn(firstSample, firstSample + samples).map(({ sample }) => sample - firstSample),
      isWhole: isLast && firstSample === 0,
      chirpSamples,
      options,
    };
    for (const probe of length > 0 ? PROBES : []) {
      const sync = probe(look);
      if (sync) return { sync, look };
    }
    if (isLast || (stream.live && firstSample + length > LIVE_PATIENCE_S * sampleRateHz))
      throw new BeatnoteError('signal', whyNone(look));
    if (samples < LONGEST_LOOK_SAMPLES) samples *= 2;
    else window.dropBefore(firstSample + samples / 2);
  }
}

function whyNone(look: Look): string {
  const { name, channels, options } = look;
  const stated = options.channels?.findIndex((role) => role === 'sync' || role === 'ramp') ?? -1;
  const meter = new LevelMeter(channels.length);
  meter.add(channels);
  const why = wiringFaultOf(meter, 'unframed')?.message ?? misplaced(look) ?? missing(look);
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
