import { type Notify, note, warning } from '../../../model/notice.js';
import { overlaid, type SearchOptions, type SourceOptions, searchOf } from '../../../config/options.js';
import { type Capture, isReport } from '../../../model/report.js';
import { swapped } from '../../../model/sweep.js';
import { formatSi } from '../../../model/units.js';
import type { Waveform } from '../../../model/waveform.js';

type Options = SourceOptions & SearchOptions;

/** These decided how the sweeps were cut, and the samples in between are gone. */
const SETTLED = {
  rampS: '--ramp',
  sampleRateHz: '--sample-rate',
  mode: '--mode',
  channels: '--channels',
  upWhen: '--up-when',
  toneHz: '--tone',
} as const;

/** Gives the way to make a recorded capture what its source would have given under today's options. */
export function restater(recorded: Options, given: Options, notify: Notify): (capture: Capture) => Capture {
  const differs = (key: keyof Options): boolean => given[key] !== undefined && `${given[key]}` !== `${recorded[key]}`;
  const settled = Object.entries(SETTLED).flatMap(([key, flag]) => (differs(key as keyof Options) ? flag : []));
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
    if (!statedHz || !differs(key) || hz === 0) return hz;
    if (!scales[key] && statedHz !== hz) {
      notify(
        note('recorded', `solving with ${formatSi(statedHz, 'Hz')} in place of the recorded ${formatSi(hz, 'Hz')}`),
      );
    }
    scales[key] ??= statedHz / hz;
    return hz * scales[key];
  };

  return (capture: Capture): Capture => {
    const search = capture.adjustment?.search;
    const adjustment = search
      ? { ...capture.adjustment, search: overlaid(search, searchOf(given)) }
      : capture.adjustment;
    if (isReport(capture)) return { ...capture, adjustment };
    const { carrierHz, bandwidthHz } = capture.waveform;
    const band = { carrierHz: corrected('carrierHz', carrierHz), bandwidthHz: corrected('bandwidthHz', bandwidthHz) };
    // The swap and a turntable's azimuth are applied again on the way out.
    return {
      ...(recorded.swapIq ? swapped(capture) : capture),
      azimuthDeg: recorded.scanRadPerS && differs('scanRadPerS') ? undefined : capture.azimuthDeg,
      waveform: { ...capture.waveform, ...band },
      adjustment,
    };
  };
}
