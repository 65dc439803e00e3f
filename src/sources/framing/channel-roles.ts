import { BeatnoteError } from '../../model/errors.js';
import type { ChannelRole } from '../../model/options.js';
import { count } from '../../model/text.js';
import type { SampleStream } from './sample-stream.js';

const LAYOUTS = ['beat,sync', 'i,q,sync', 'i,q'];

/** Refuses a stream, or stated roles, that cannot give triangles. */
export function checkRoles({ name, channelCount }: SampleStream, roles?: readonly ChannelRole[]): void {
  const has = `${name} has ${count(channelCount, 'channel')}`;
  if (channelCount === 1) {
    throw new BeatnoteError('signal', `${has}, so no sync; record in stereo, with the sync beside the beat`);
  }
  if (!roles) {
    if (channelCount <= 3) return;
    throw new BeatnoteError('usage', `${has}; name the role of each, as in --channels sync,i,q,skip`);
  }
  if (roles.length !== channelCount) {
    throw new BeatnoteError('usage', `${has}, but --channels names ${roles.length}; write skip for one that is unused`);
  }
  const used = roles.filter((role) => role !== 'skip');
  if (!LAYOUTS.includes(used.sort().join(','))) {
    throw new BeatnoteError('usage', `--channels ${roles.join(',')} must name a sync and a beat, or i and q`);
  }
}

/** The channels beside the sync are the beat, or I then Q. */
export function rolesAround(syncChannel: number, channelCount: number): ChannelRole[] {
  const others: ChannelRole[] = channelCount === 2 ? ['beat'] : ['i', 'q'];
  return others.toSpliced(syncChannel, 0, 'sync');
}
