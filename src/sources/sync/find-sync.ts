import type { ChannelRole, SourceOptions } from '../../config/options.js';
import { wiringFaultOf } from '../../diagnostics/wiring.js';
import { LevelMeter } from '../../dsp/level-meter.js';
import { BeatnoteError } from '../../model/errors.js';
import type { Notice } from '../../model/notice.js';
import { MAX_RAMP_SAMPLES } from '../../model/sweep.js';
import { findRhythm } from './beat-period.js';
import { BeatSync } from './beat-sync.js';
import { rolesAround } from './channel-roles.js';
import { PulseSync, probePulses } from './pulse-sync.js';
import type { SampleStream, SampleWindow } from './sample-stream.js';
import { probeSquare, SquareSync } from './square-sync.js';
import type { SyncRecovery } from './sync-recovery.js';

const FIRST_LOOK_SAMPLES = 16_384;
/** Enough for three whole triangles of the longest ramp. */
const LONGEST_LOOK_SAMPLES = 8 * (MAX_RAMP_SAMPLES + 1);
const LIVE_PATIENCE_S = 5;
/** Unless the user says that two channels are I and Q, they must show an echo and not just a rhythm, as hum has. */
const LEAST_UNSTATED_CYCLES = 1;
/** Of the bandwidth. A chirp's own frequency averages a quarter of it, and no echo is so late as to beat near that. */
const MOST_BEAT_SHARE = 1 / 16;

export interface FoundSync {
  readonly finder: SyncRecovery;
  readonly roles: readonly ChannelRole[];
  /** What is wrong with the wiring all the same. */
  readonly fault?: Notice;
}

/**
 * Looks at ever longer stretches, then moves on, since a recording often starts before the radar does.
 * The stretches do not depend on how the bytes arrive, so a pipe gives the same rows as a file.
 */
export async function findSync(stream: SampleStream, window: SampleWindow, options: SourceOptions): Promise<FoundSync> {
  const stated = options.channels;
  const meter = new LevelMeter(stream.channelCount);
  let elsewhere: number | undefined;
  for (let look = FIRST_LOOK_SAMPLES, ended = false; !ended || window.length > look / 2; ) {
    while (!ended && window.length < look) {
      const next = await stream.blocks.next();
      ended = next.done === true;
      if (ended) break;
      window.append(next.value);
      meter.add(next.value);
    }
    const channels = window.channels.map((all) => all.subarray(0, look).map((x) => (Number.isFinite(x) ? x : 0)));
    const syncs = syncsIn(channels, options);
    const sync = syncs.find(({ channel }) => !stated || stated[channel] === 'sync');
    if (sync) {
      const roles = stated ?? rolesAround(sync.channel, stream.channelCount);
      const used = channels.filter((_, channel) => roles[channel] !== 'skip');
      return { finder: sync.finder, roles, fault: faultIn(used) };
    }
    const unwired = turnsInBeat(channels, window.start, stream.sampleRateHz, options);
    if (unwired) return unwired;

    elsewhere ??= syncs[0]?.channel;
    if (stream.live && meter.frames > LIVE_PATIENCE_S * stream.sampleRateHz) break;
    if (look < LONGEST_LOOK_SAMPLES) look *= 2;
    else window.dropBefore(window.start + Math.min(window.length, look / 2));
  }
  throw new BeatnoteError('signal', whyNone(stream.name, meter, stated, elsewhere));
}

function faultIn(channels: Float64Array[]): Notice | undefined {
  const meter = new LevelMeter(channels.length);
  meter.add(channels);
  return wiringFaultOf(meter, 'framed');
}

/** The likeliest first. */
function syncsIn(channels: Float64Array[], { upWhen }: SourceOptions): { channel: number; finder: SyncRecovery }[] {
  const found = channels.flatMap((samples, channel): { channel: number; finder: SyncRecovery; rank: number }[] => {
    const square = probeSquare(samples);
    if (square)
      return [{ channel, finder: new SquareSync(channel, square, upWhen !== 'low'), rank: square.squareness }];
    const pulses = probePulses(samples);
    if (!pulses) return [];
    const startsUp = !upWhen || (upWhen === 'high') === pulses.height > 0;
    return [{ channel, finder: new PulseSync(channel, pulses, startsUp), rank: 0 }];
  });
  return found.sort((a, b) => b.rank - a.rank);
}

function turnsInBeat(
  channels: Float64Array[],
  firstSample: number,
  sampleRateHz: number,
  { channels: stated, rampS, swapIq, bandwidthHz = Infinity }: SourceOptions,
): FoundSync | undefined {
  const roles = stated ?? (['i', 'q'] as const);
  if (roles.length !== channels.length || roles.includes('sync')) return undefined;
  const [i, q] = [roles.indexOf(swapIq ? 'q' : 'i'), roles.indexOf(swapIq ? 'i' : 'q')];
  const rhythm = findRhythm(channels[i], channels[q], rampS && 2 * rampS * sampleRateHz);
  if (!rhythm || (!stated && rhythm.cycles < LEAST_UNSTATED_CYCLES)) return undefined;
  if (rhythm.cycles > (MOST_BEAT_SHARE * bandwidthHz * rhythm.periodSamples) / 2 / sampleRateHz) {
    throw new BeatnoteError('signal', 'I and Q sweep as the chirp itself does, and are no beat; add --dechirp');
  }
  return { finder: new BeatSync([i, q], rhythm.periodSamples, firstSample), roles };
}

function whyNone(name: string, meter: LevelMeter, stated?: readonly ChannelRole[], elsewhere?: number): string {
  const place = stated?.includes('sync') ? `channel ${stated.indexOf('sync') + 1} of ${name}` : name;
  const why =
    wiringFaultOf(meter, 'unframed')?.message ??
    (elsewhere !== undefined
      ? `channel ${elsewhere + 1} has one, so correct --channels or leave it out`
      : stated && !stated.includes('sync')
        ? 'I and Q show no triangle either; check that the radar sweeps, aim it at a wall, and check --ramp'
        : 'it must be a square wave or one pulse a triangle, so check its lead and level');
  return `no sync found in ${place}; ${why}`;
}
