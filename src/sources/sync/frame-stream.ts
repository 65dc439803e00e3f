import { type ChannelRole, overlaid } from '../../config/options.js';
import type { Sweep } from '../../model/sweep.js';
import { checkMode } from '../modes.js';
import { dechirpCutter } from '../sdr/dechirp.js';
import { withoutTone } from '../sdr/tone.js';
import type { SourceContext, SweepSource } from '../source.js';
import { burstCutter } from './bursts.js';
import { cwCutter } from './cw.js';
import { rampCutter } from './ramps.js';
import { type SampleStream, SampleWindow } from './sample-stream.js';

const CUTTERS = { fmcw: rampCutter, sawtooth: rampCutter, cw: cwCutter, pulsed: burstCutter };

export interface FramedStream extends SweepSource {
  readonly roles: readonly ChannelRole[];
}

/** Cuts a stream into the sweeps of its mode. It leaves a failed one open. */
export async function frameStream(
  heard: SampleStream,
  { options: given, notify }: SourceContext,
): Promise<FramedStream> {
  const stated = overlaid(heard.recorded, given);
  const stream = withoutTone(heard, stated);
  const { carrierHz, bandwidthHz, rampS } = stream.commanded?.triangle ?? stated;
  const options = { ...stated, carrierHz, bandwidthHz, rampS };
  const mode = checkMode(stream.name, options, Object.keys(CUTTERS) as (keyof typeof CUTTERS)[]);
  const window = new SampleWindow(stream.channelCount);
  const cutter = await (options.dechirp ? dechirpCutter : CUTTERS[mode])(stream, window, { options, notify });
  const stamped = (sweep: Sweep): Sweep =>
    Object.assign(sweep, {
      clipped: sweep.clipped && !stream.unbounded,
      unixTimeS: heard.startUnixS && heard.startUnixS + sweep.timeS,
    });

  async function* sweeps(): AsyncGenerator<Sweep> {
    for (;;) {
      for (const sweep of cutter.cut()) yield stamped(sweep);
      const { done, value } = await stream.blocks.next();
      if (done) break;
      window.append(value);
    }
    for (const sweep of cutter.finish()) yield stamped(sweep);
  }
  return {
    roles: cutter.roles,
    sweeps: sweeps(),
    get lostSweeps(): number {
      return cutter.lostSweeps;
    },
    get progress(): number | undefined {
      return heard.progress;
    },
    close: (): Promise<void> => stream.close(),
  };
}
