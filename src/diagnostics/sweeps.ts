import type { Imbalance } from '../detect/fmcw/iq-balance.js';
import { median } from '../dsp/statistics.js';
import { type Notice, note, warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { count } from '../model/text.js';
import { formatSi, toDb } from '../model/units.js';
import type { PeakPattern, PeakStatistics, StrongestPeaks } from './peak-statistics.js';

/** With a peak in fewer sweeps than this, it is noise. */
const LEAST_PEAK_SHARE = 0.05;
/** Beyond these, the weaker channel costs sensitivity even when corrected. */
const LARGE_GAIN_DB = 6;
const LARGE_SKEW_DEG = 30;

const PATTERNS: readonly PeakPattern[] = ['echo', 'mirrored', 'unswept', 'up', 'down'];

/** How the beats of a source become ranges. Absent where its bandwidth was not stated. */
export interface RangeAxis {
  readonly offsetM: number;
}

const MOST_NAMED_REFLECTORS = 8;

/** What the sweeps themselves show. */
export function sweepFindings(
  { peaks, imbalance, reflectors }: PeakStatistics,
  { sweeps, lostSweeps }: { sweeps: number; lostSweeps: number },
  kind: Capture['kind'] | undefined,
  axis?: RangeAxis,
): Notice[] {
  if (sweeps === 0) return [warning('no-sweeps', 'no whole triangle arrived; capture for longer, and check the leads')];
  if (kind === 'cw' || kind === 'pulsed' || kind === 'fsk') {
    return [
      note('sweeps', `${count(sweeps, { cw: 'CW capture', pulsed: 'burst', fsk: 'frame' }[kind])}, ${lostSweeps} lost`),
    ];
  }
  const places = reflectors
    .toSorted((a, b) => b.power - a.power)
    .slice(0, MOST_NAMED_REFLECTORS)
    .map(({ rangeM, snrDb = 0 }) => `${(rangeM - (axis?.offsetM ?? 0)).toFixed(2)} m (${snrDb.toFixed(0)} dB)`);
  const more = reflectors.length > places.length ? `, and ${reflectors.length - places.length} more` : '';
  return [
    note('sweeps', `${count(sweeps, 'sweep')}, ${lostSweeps} lost`),
    usualPeakFinding(peaks, kind, axis),
    ...(axis && places.length > 1 ? [note('reflectors', `still echoes at ${places.join(', ')}${more}`)] : []),
    ...(imbalance ? [balanceFinding(imbalance)] : []),
  ];
}

/** What the strongest peak was in most sweeps. */
export function usualPeakFinding(
  peaks: readonly StrongestPeaks[],
  kind: Capture['kind'] | undefined,
  axis?: RangeAxis,
): Notice {
  const [usual] = PATTERNS.map((pattern) => peaks.filter((peak) => peak.pattern === pattern)).sort(
    (a, b) => b.length - a.length,
  );
  return usual.length > LEAST_PEAK_SHARE * peaks.length
    ? peakFinding(usual, usual.length / peaks.length, kind, axis)
    : NO_ECHO;
}

export const NO_ECHO = warning(
  'no-echo',
  'no peak stands above the noise; aim at a wall a few metres off, and check the power, the tuning lead and the gain',
);

function peakFinding(
  peaks: readonly StrongestPeaks[],
  share: number,
  kind: Capture['kind'] | undefined,
  axis?: RangeAxis,
): Notice {
  const [{ pattern, downHz }] = peaks;
  const beat = (ramp: 'up' | 'down'): string => formatSi(median(peaks.map((peak) => peak[`${ramp}Hz`])), 'Hz', 3);
  const often = `in ${Math.round(100 * share)}% of sweeps`;
  if (pattern === 'up' || pattern === 'down') {
    const advice = "check that the sweep is a triangle with equal ramps; a mover's Doppler can also cancel one beat";
    return warning('one-ramp', `there is a peak on the ${pattern} ramp only, at ${beat(pattern)}, ${often}; ${advice}`);
  }
  if (pattern === 'mirrored') {
    const advice = 'add --swap-iq, or --up-when low if the sync is inverted';
    return warning(
      'iq-order',
      `the strongest echo lies at a negative range ${often}, as when I and Q are exchanged; ${advice}`,
    );
  }
  if (pattern === 'unswept') {
    const advice = 'it is interference, or the oscillator is not swept in a triangle, so check the tuning lead';
    return warning('unswept', `the strongest peak is at ${beat('up')} on both ramps ${often}; ${advice}`);
  }
  const snrDb = toDb(median(peaks.map((peak) => peak.snr))).toFixed(0);
  const order = downHz < 0 ? ', so I and Q are in order' : '';
  const beats = kind === 'sawtooth' ? beat('up') : `${beat('up')} up and ${beat('down')} down`;
  // In some sweeps the two ramps have different targets for their strongest, and the middle of those is no target's range.
  const [usualUpHz, usualDownHz] = [median(peaks.map((peak) => peak.upHz)), median(peaks.map((peak) => peak.downHz))];
  const strayOf = (peak: StrongestPeaks): number => Math.hypot(peak.upHz - usualUpHz, peak.downHz - usualDownHz);
  const usual = peaks.reduce((best, peak) => (strayOf(peak) < strayOf(best) ? peak : best));
  const place = axis ? `is at ${(usual.rangeM - axis.offsetM).toFixed(2)} m, and ` : '';
  const hint = axis ? '' : '; give --carrier and --bandwidth to see it in metres';
  return note('echo', `the strongest echo ${place}beats at ${beats}${order}; SNR ${snrDb} dB, ${often}${hint}`);
}

function balanceFinding({ gain, skewRad }: Imbalance): Notice {
  const [gainDb, skewDeg] = [toDb(gain ** 2), (skewRad * 180) / Math.PI];
  const found = `Q is ${Math.abs(gainDb).toFixed(1)} dB ${gainDb < 0 ? 'under' : 'over'} I, with a phase imbalance of ${Math.abs(skewDeg).toFixed(1)}°`;
  return Math.abs(gainDb) > LARGE_GAIN_DB || Math.abs(skewDeg) > LARGE_SKEW_DEG
    ? warning('iq-balance', `${found}; match the two amplifiers`)
    : note('iq-balance', `${found}; beatnote corrects that by itself`);
}
