import { flagOf, searchOf } from '../../../config/option-table.js';
import type { AdjustedCapture } from '../../../config/options.js';
import { overlaid, type SearchOptions, type SourceOptions } from '../../../config/options.js';
import { type Notify, note, warning } from '../../../model/notice.js';
import { isFmcw, waveformOf } from '../../../model/sweep.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';

type Options = SourceOptions & SearchOptions;

/** These decided how the sweeps were cut, and the samples in between are gone. */
const SETTLED = ['rampS', 'sampleRateHz', 'mode', 'channels', 'upWhen', 'toneHz'] as const;

/** Gives the way to make a recorded capture what its source would have given under today's options, in place. */
export function restater(
  recorded: Options,
  given: Options,
  notify: Notify,
): (capture: AdjustedCapture) => AdjustedCapture {
  const differs = (key: keyof Options): boolean => given[key] !== undefined && `${given[key]}` !== `${recorded[key]}`;
  const settled = SETTLED.filter(differs).map(flagOf);
  if (settled.length > 0) {
    notify(
      warning(
        'recorded',
        `a recording's sweeps are already cut, so it ignores ${settled.join(' and ')}; leave that out`,
      ),
    );
  }

  /** Against the first sweep, so that a band that changed during the run is corrected throughout. */
  const scales: Partial<Record<keyof Waveform, number>> = {};
  const corrected = (key: 'carrierHz' | 'bandwidthHz', hz: number): number => {
    const statedHz = given[key];
    if (!statedHz || !differs(key)) return hz;
    if (!scales[key] && statedHz !== hz) {
      notify(
        note('recorded', `solving with ${formatSi(statedHz, 'Hz')} in place of the recorded ${formatSi(hz, 'Hz')}`),
      );
    }
    scales[key] ??= statedHz / hz;
    return hz * scales[key];
  };

  return (capture: AdjustedCapture): AdjustedCapture => {
    const search = capture.adjustment?.search;
    const adjustment = search
      ? { ...capture.adjustment, search: overlaid(search, searchOf(given)) }
      : capture.adjustment;
    if (capture.kind === 'report') return Object.assign(capture, { adjustment });
    const sweep = Object.assign(capture, {
      adjustment,
      iqSwapped: recorded.swapIq,
      // Without an azimuth, the reader works it out again from today's rate of turn.
      pointingDeg: recorded.scanRadPerS && differs('scanRadPerS') ? undefined : capture.pointingDeg,
    });
    const { carrierHz: recordedHz, bandwidthHz, rampS, sampleRateHz } = waveformOf(sweep);
    const carrierHz = corrected('carrierHz', recordedHz);
    if (!isFmcw(sweep)) return Object.assign(sweep, { carrierHz });
    const waveform = { carrierHz, bandwidthHz: corrected('bandwidthHz', bandwidthHz), rampS, sampleRateHz };
    return Object.assign(sweep, { waveform });
  };
}
