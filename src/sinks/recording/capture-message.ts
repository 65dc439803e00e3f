import type { AdjustedCapture, SearchOptions } from '../../config/options.js';
import { shapeOf } from '../../model/frame.js';
import { PACKINGS, type Packing } from '../../model/recording.js';
import { channelsOf } from '../../model/signal.js';
import { isFmcw, signalsOf, waveformOf } from '../../model/sweep.js';

/** A line of JSON, and then the samples. A search that was changed earlier is repeated, for a replay that starts here. */
export function encodeCapture(capture: AdjustedCapture, searchInForce?: SearchOptions): Uint8Array {
  const line = (fields: object): Buffer => Buffer.from(`${JSON.stringify(fields)}\n`);
  const { timeS, unixTimeS, gapS, lostSweeps, adjustment } = capture;
  const common = { timeS, unixTimeS, gapS, lostSweeps, adjustment, searchInForce };
  if (capture.kind === 'report') return line({ ...common, resolutionM: capture.resolutionM, targets: capture.targets });

  const { azimuthDeg, followsS, clipped, afterGap } = capture;
  const signals = signalsOf(capture);
  const second = capture.kind === 'triangle' ? capture.second : undefined;
  const { packing, stored } = packed([...signals, ...(second ? [second.up, second.down] : [])].flatMap(channelsOf));
  const header = {
    ...common,
    shape: shapeOf(capture),
    waveform: waveformOf(capture),
    azimuthDeg,
    followsS,
    clipped,
    afterGap,
    ...(isFmcw(capture) && { fixedSlope: capture.fixedSlope, reachM: capture.reachM }),
    ...(capture.kind === 'pulsed' && { pulses: capture.pulses }),
    packing,
    iq: signals[0].q !== undefined,
    samples: signals[0].i.length,
    second: second && { rampS: second.rampS, samples: second.up.i.length },
  };
  return Buffer.concat([line(header), new Uint8Array(stored)]);
}

function packed(
  channels: readonly Float64Array[],
  packings = Object.keys(PACKINGS) as Packing[],
): { packing: Packing; stored: ArrayBuffer } {
  const [packing, ...larger] = packings;
  const { Store, scale } = PACKINGS[packing];
  const stored = new Store(channels.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const samples of channels) {
    for (let n = 0; n < samples.length; n++, at++) {
      stored[at] = samples[n] * scale;
      if (stored[at] !== samples[n] * scale && larger.length > 0) return packed(channels, larger);
    }
  }
  return { packing, stored: stored.buffer };
}
