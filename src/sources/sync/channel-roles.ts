import type { ChannelRole } from '../../config/options.js';
import { BeatnoteError } from '../../model/errors.js';
import { count } from '../../model/text.js';
import type { SampleStream } from './sample-stream.js';

const NEEDS = {
  ramps: { layouts: ['beat,sync', 'i,q,sync', 'i,q'], words: 'a sync and a beat, or i and q', most: 3 },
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
  if (channelCount === 1 && kind !== 'cw') {
    throw new BeatnoteError(
      'signal',
      `${has}, so no sync; record in stereo, with the sync beside the beat, or for Doppler alone add --mode cw`,
    );
  }
  if (!roles) {
    if (channelCount <= NEEDS[kind].most) return;
    throw new BeatnoteError('usage', `${has}; name the role of each, as in --channels sync,i,q,skip`);
  }
  if (roles.length !== channelCount) {
    throw new BeatnoteError('usage', `${has}, but --channels names ${roles.length}; write skip for one that is unused`);
  }
  const used = roles.filter((role) => role !== 'skip');
  if (!NEEDS[kind].layouts.includes(used.sort().join(','))) {
    throw new BeatnoteError('usage', `--channels ${roles.join(',')} must name ${NEEDS[kind].words}`);
  }
}

/** The channels beside the sync are the beat, or I then Q. */
export function rolesAround(syncChannel: number, channelCount: number): ChannelRole[] {
  const others: ChannelRole[] = channelCount === 2 ? ['beat'] : ['i', 'q'];
  return others.toSpliced(syncChannel, 0, 'sync');
}
