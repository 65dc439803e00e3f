import type { AdjustedCapture, SearchOptions } from '../../config/options.js';
import { shapeOf } from '../../model/frame.js';
import { PACKINGS, type Packing } from '../../model/recording.js';
import { channelsOf } from '../../model/signal.js';
import { isFmcw, signalsOf, waveformOf } from '../../model/sweep.js';

/** A line of JSON, and then the samples. A search that was changed earlier is repeated, for a replay that starts here. */
export function encodeCapture(capture: AdjustedCapture, searchInForce?: SearchOptions): Uint8Array {
  const line = (fields: object): Buffer => Buffer.from(`${JSON.stringify(fields)}\n`);
  const { timeS, unixTimeS, gapS, lostSweeps, adjustment } = capture;
  if (capture.kind === 'report') {
    const { resolutionM, targets } = capture;
    return line({ timeS, unixTimeS, gapS, lostSweeps, adjustment, searchInForce, resolutionM, targets });
  }

  const signals = signalsOf(capture);
  const fmcw = isFmcw(capture) ? capture : undefined;
  const second = capture.kind === 'triangle' ? capture.second : undefined;
  const channels: Float64Array[] = [];
  const further =
    capture.kind === 'fsk' ? [capture.hopped, capture.beside] : (fmcw?.row?.antennas.slice(1).flat() ?? []);
  for (const signal of [...signals, ...(second ? [second.up, second.down] : []), ...further])
    channels.push(...channelsOf(signal));
  const { packing, stored } = packed(channels);
  // What is undefined is left out of the line.
  const header = {
    timeS,
    unixTimeS,
    gapS,
    lostSweeps,
    adjustment,
    searchInForce,
    shape: shapeOf(capture),
    waveform: waveformOf(capture),
    azimuthDeg: capture.pointingDeg,
    antennas: fmcw?.row?.antennas.length,
    spacingM: capture.kind === 'fsk' ? capture.spacingM : fmcw?.row?.spacingM,
    phasesRad: fmcw?.row?.phasesRad,
    followsS: capture.followsS,
    clipped: capture.clipped,
    afterGap: capture.afterGap,
    fixedSlope: fmcw?.fixedSlope,
    reachM: fmcw?.reachM,
    pulses: capture.kind === 'pulsed' ? capture.pulses : undefined,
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
