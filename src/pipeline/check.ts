import type { RadarOptions } from '../config/options.js';
import { resolveOptions } from '../config/resolve.js';
import { usageError } from '../model/errors.js';
import { type Notify, note } from '../model/notice.js';
import { openAudio } from '../sources/audio/audio-stream.js';
import { AudioPlayer, PLAYING_RATE_HZ } from '../sources/audio/player.js';
import { findDevice } from '../sources/devices/registry.js';
import { SampleWindow } from '../sources/sample-stream.js';
import { judgeLoopback } from '../testing/audio/judge-loopback.js';
import { testSignal } from '../testing/audio/test-signal.js';
import type { Check } from '../testing/check.js';
import { checkDevice, rulesNamed } from '../testing/firmware/check-device.js';
import { LinkOpener } from './link-opener.js';
import { parseSourceName } from './source-name.js';

export interface CheckFlags {
  readonly output?: string;
  /** The names of the rules to try. */
  readonly only?: readonly string[];
}

/** Tests a device against the serial protocol, or a sound card through a lead from `output` to its input. */
export async function check(
  name: string,
  given: RadarOptions,
  notify: Notify,
  { output, only }: CheckFlags,
): Promise<Check[]> {
  const [source, options] = [await parseSourceName(name), await resolveOptions(given)];
  if (source.kind === 'audio' && only) throw usageError('a sound card is checked by one signal; leave out --only');
  if (source.kind === 'audio') return checkCard(source.detail, output, options, notify);
  if (output !== undefined) throw usageError('--output is for a sound card; leave it out');
  if (!['serial', 'tcp', 'mock'].includes(source.kind))
    throw usageError(`${name} is no device; name a port, tcp://HOST:PORT, mock or audio`);
  if (options.faults?.length && source.kind !== 'mock')
    throw usageError(`${name} is no mock; give --fault to \`beatnote mock\``);
  const rules = rulesNamed(only);
  const link = await new LinkOpener().open(source, findDevice(), options);
  return checkDevice(link, { options, notify, signal: options.signal }, rules);
}

async function checkCard(
  input: string | undefined,
  output: string | undefined,
  { sampleRateHz, signal }: RadarOptions,
  notify: Notify,
): Promise<Check[]> {
  const relay: Notify = (notice) => notice.code !== 'free-running' && notify(notice);
  const card = await openAudio(input, { options: { sampleRateHz }, notify: relay, signal });
  let player: AudioPlayer | undefined;
  try {
    const window = new SampleWindow(card);
    const recording = window.fill(card, Infinity);
    recording.catch(() => undefined);
    player = await AudioPlayer.open(output);
    notify(note('audio', 'playing a loud test signal for 5 s, so take any headphones off'));
    await player.write(testSignal());
    await player.drain();
    await card.close();
    await recording;
    return judgeLoopback(window.channels, card.sampleRateHz, PLAYING_RATE_HZ);
  } finally {
    await Promise.all([card.close(), player?.close()]);
  }
}
