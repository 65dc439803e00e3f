import type { ChannelRole } from '../config/options.js';
import { BeatnoteError, usageError } from '../model/errors.js';
import { count } from '../model/text.js';
import type { SampleStream } from '../sources/sample-stream.js';
import type { Look } from './sync-recovery.js';

const NEEDS = {
  ramps: {
    layouts: ['beat,sync', 'i,q,sync', 'beat,ramp', 'i,q,ramp', 'beat', 'i,q'],
    words: 'a beat, or i and q, with at most one sync or ramp',
    most: 3,
  },
  cw: { layouts: ['beat', 'i,q'], words: 'one beat, or i and q', most: 2 },
  pulsed: { layouts: ['beat,sync', 'i,q,sync'], words: 'a sync, with a beat (the video) or i and q', most: 3 },
};

/** Refuses a stream, or stated roles, that cannot give sweeps of this kind. */
export function checkRoles(
  { name, channelCount }: SampleStream,
  roles: readonly ChannelRole[] | undefined,
  kind: keyof typeof NEEDS,
): void {
  const has = `${name} has ${count(channelCount, 'channel')}`;
  if (channelCount === 1 && kind === 'pulsed') {
    throw new BeatnoteError(
      'signal',
      `${has}, so no sync; record in stereo, with the sync beside the beat, or for Doppler alone add --mode cw`,
    );
  }
  if (!roles) {
    if (channelCount <= NEEDS[kind].most) return;
    throw usageError(`${has}; name the role of each, as in --channels sync,i,q,skip`);
  }
  if (roles.length !== channelCount) {
    throw usageError(`${has}, but --channels names ${roles.length}; write skip for one that is unused`);
  }
  const used = roles.filter((role) => role !== 'skip');
  if (!NEEDS[kind].layouts.includes(used.sort().join(','))) {
    throw usageError(`--channels ${roles.join(',')} must name ${NEEDS[kind].words}`);
  }
}

/** The channels beside the sync or the tuning voltage are the beat, or I then Q. */
export function rolesAround(channel: number, channelCount: number, role: ChannelRole = 'sync'): ChannelRole[] {
  return signalRoles(channelCount - 1).toSpliced(channel, 0, role);
}

const signalRoles = (channelCount: number): ChannelRole[] => (channelCount === 1 ? ['beat'] : ['i', 'q']);

/** The channels that could have this role, given what the user has stated. */
export function channelsFor(role: 'sync' | 'ramp', { channels, options }: Look): number[] {
  // People call the tuning voltage their sync, too.
  const fits = (stated: ChannelRole): boolean => stated === role || stated === 'sync';
  return channels.length < 2
    ? []
    : [...channels.keys()].filter((channel) => !options.channels || fits(options.channels[channel]));
}

/** The roles of a look that has no sync or tuning voltage in it, unless it must have one. */
export function unwiredRoles({ channels, options }: Look): readonly ChannelRole[] | undefined {
  const roles = options.channels ?? signalRoles(channels.length);
  return roles.length !== channels.length || roles.includes('sync') || roles.includes('ramp') ? undefined : roles;
}
