import { clamp } from '../../dsp/statistics.js';
import type { RangeDopplerMap } from './range-doppler.js';

const ROUNDS = 3;

export interface LeadingEdge {
  /** From the transmitted pulse's own leading edge. */
  readonly delaySamples: number;
  readonly power: number;
  /** How well the echo fills the gate: 1 for a whole pulse. */
  readonly fill: number;
}

/** Places an echo between samples: the matched filter's output is a triangle, whose two sides give its top. */
export function leadingEdgeOf(map: RangeDopplerMap, row: number, cyclesPerPulse: number, width: number): LeadingEdge {
  const margin = map.width + 2;
  const from = map.startOf(row) - margin;
  const { i, q } = map.shapeAt(cyclesPerPulse, from, 3 * margin);
  // Each sample stands for half a period to either side of it.
  const gated = (start: number, read: (n: number) => number): number => {
    let sum = 0;
    for (let n = Math.max(0, Math.round(start)); n < Math.min(i.length, start + width + 0.5); n++) {
      sum += read(n) * Math.max(0, Math.min(n + 0.5, start + width) - Math.max(n - 0.5, start));
    }
    return sum / width;
  };
  const amplitudeAt = (start: number): number =>
    Math.hypot(
      gated(start, (n) => i[n]),
      gated(start, (n) => q[n]),
    );

  let start = margin - 0.5;
  const reach = clamp(width / 8, Math.min(1, width / 2), map.stride);
  for (let round = 0; round < ROUNDS; round++) {
    const [early, late] = [amplitudeAt(start - reach), amplitudeAt(start + reach)];
    start += clamp(((width - reach) * (late - early)) / (late + early) || 0, -reach, reach);
  }
  const power = amplitudeAt(start) ** 2;
  return { delaySamples: from + start, power, fill: power / gated(start, (n) => i[n] ** 2 + q[n] ** 2) };
}
