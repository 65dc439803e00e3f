import { mean, variance } from '../dsp/statistics.js';
import { channelsOf, RAIL } from '../model/signal.js';
import { type FmcwSweep, signalsOf } from '../model/sweep.js';
import type { StillScene } from './still-echoes.js';

/** With no still echo to go by, a mover's is taken to be this strong, at full scale 1. */
const USUAL_POWER = 0.01;

/**
 * Whether the strongest echo may be only a harmonic of something that clips and is not seen, as a reflector is that lies under
 * the leakage. The harmonics of a flattened wave fall as one over their frequency, and grow with the share that is flattened.
 */
export function isSpoiltByClipping(sweep: FmcwSweep, { echoes, geometry }: StillScene): boolean {
  const channels = signalsOf(sweep).flatMap(channelsOf);
  const flatShare = mean(channels.map((samples) => mean(samples.map((sample) => Number(Math.abs(sample) >= RAIL)))));
  const unseenPower = 2 * mean(channels.map(variance)) - echoes.reduce((sum, { power }) => sum + power, 0);
  const [{ power, rangeM } = { power: USUAL_POWER, rangeM: geometry.binM }] = echoes;
  const bin = (rangeM + geometry.offsetM) / geometry.binM;
  return power < unseenPower * Math.min(1, ((4 * flatShare) / bin) ** 2);
}
