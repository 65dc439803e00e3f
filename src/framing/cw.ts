import type { ChannelRole } from '../config/options.js';
import { LevelMeter } from '../dsp/level-meter.js';
import { BeatnoteError } from '../model/errors.js';
import { note, warning } from '../model/notice.js';
import { isWhole, mapSignal } from '../model/signal.js';
import { cwHopSamples, MIN_RAMP_SAMPLES, type Sweep, sawtoothOrCw } from '../model/sweep.js';
import { statedCarrierHz } from '../sources/band.js';
import type { SampleStream, SampleWindow } from '../sources/sample-stream.js';
import type { SourceContext } from '../sources/source.js';
import { checkRoles } from './channel-roles.js';
import { type Cutter, signalIn } from './cutter.js';

const LOOK_S = 0.25;
/** The detector's long window takes 0.1 s, and would be full for less than half of a shorter frame. */
const SHORT_FRAME_S = 0.2;
/** I and Q are never this alike, or this unequal. */
const [TWIN_CORRELATION, IDLE_SHARE] = [0.9, 0.25];

/** Cuts the echo of an unswept carrier into short captures, one after another. */
export async function cwCutter(
  stream: SampleStream,
  window: SampleWindow,
  { options, notify }: SourceContext,
): Promise<Cutter> {
  const { name, sampleRateHz } = stream;
  const carrierHz = statedCarrierHz(name, options);
  checkRoles(stream, options.channels, 'cw');
  await window.fill(stream, LOOK_S * sampleRateHz);
  const roles = options.channels ?? rolesOf(window);
  if (!options.channels) notify(note('channels', `channels found from the signal: ${roles.join(',')}`));

  const frameSamples = shortFrameIn(window, sampleRateHz);
  const hop = frameSamples ?? cwHopSamples(sampleRateHz);
  const waveform = { carrierHz, bandwidthHz: 0, rampS: hop / sampleRateHz, sampleRateHz };
  let afterGap = false;
  const cutter = {
    roles,
    lostSweeps: 0,
    coverage: { samples: 0, periodSamples: hop },
    *cut(): Generator<Sweep> {
      for (; window.length >= hop; window.dropBefore(window.start + hop)) {
        const signal = mapSignal(signalIn(window, roles), (samples) => samples.slice(0, hop));
        const { timeS } = window.timeline.at(window.start + hop / 2);
        // A block that spans a pause would splice two signals.
        if (window.timeline.pausesIn(window.start, window.start + hop - 1).length > 0) {
          afterGap = true;
          continue;
        }
        cutter.coverage.samples += hop;
        afterGap ||= window.timeline.pausesIn(window.start - 1, window.start).length > 0;
        if (isWhole(signal))
          yield {
            ...sawtoothOrCw(signal, waveform, timeS),
            followsS: afterGap || frameSamples ? undefined : waveform.rampS,
            afterGap,
          };
        afterGap = !isWhole(signal);
        if (!afterGap) continue;
        cutter.lostSweeps++;
        notify(
          warning('loss', `${name} has samples that are not numbers at ${timeS.toFixed(2)} s; check what wrote it`),
        );
      }
    },
    finish(): Sweep[] {
      if (window.start > 0) return [];
      throw new BeatnoteError('signal', `${name} has only ${window.length} samples; record for 0.1 s or longer`);
    },
  };
  return cutter;
}

/** The length of frames that have pauses between them and are too short to be cut up. Each is then looked at whole. */
function shortFrameIn({ timeline, length }: SampleWindow, sampleRateHz: number): number | undefined {
  const starts = timeline.pausesIn(0, length).map(({ sample }) => sample);
  const isEven = starts.length > 0 && starts.every((start, k) => start === (k + 1) * starts[0]);
  return isEven && starts[0] >= MIN_RAMP_SAMPLES && starts[0] < SHORT_FRAME_S * sampleRateHz ? starts[0] : undefined;
}

/** A mono signal in a stereo recording is in both channels, or leaves one idle. */
function rolesOf({ channels }: SampleWindow): ChannelRole[] {
  if (channels.length === 1) return ['beat'];
  const meter = new LevelMeter(2);
  meter.add(channels);
  const [left, right] = meter.levels;
  if (left.sd < IDLE_SHARE * right.sd) return ['skip', 'beat'];
  return right.sd <= IDLE_SHARE * left.sd || Math.abs(left.likeNext) > TWIN_CORRELATION ? ['beat', 'skip'] : ['i', 'q'];
}
