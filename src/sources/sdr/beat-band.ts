import type { SearchOptions, SourceOptions } from '../../config/options.js';
import { CLEAN_SHARE, Decimator } from '../../dsp/decimator.js';
import { type Notify, note } from '../../model/notice.js';
import { MAX_RAMP_SAMPLES } from '../../model/sweep.js';
import { formatSi } from '../../model/units.js';
import { describeTriangle, type Waveform } from '../../model/waveform.js';
import { hzPerMetre, rangeResolutionM } from '../../physics/fmcw.js';

const USUAL_RAMP_SAMPLES = 512;

/** The narrow part of an SDR's band in which the beats lie. */
export interface BeatBand {
  readonly decimator: Decimator;
  /** At the lower rate. */
  readonly waveform: Waveform;
  readonly reachM: number;
}

/** Chooses the band, wide enough for the greatest range that was asked for, and says what it allows. */
export function beatBandOf(
  heard: Waveform,
  { maxRangeM = 0 }: SourceOptions & SearchOptions,
  notify: Notify,
): BeatBand {
  const rampSamples = heard.rampS * heard.sampleRateHz;
  const wanted = Math.max(USUAL_RAMP_SAMPLES, maxRangeM / rangeResolutionM(heard) / CLEAN_SHARE);
  const factor = Math.max(Math.floor(rampSamples / wanted), Math.ceil(rampSamples / MAX_RAMP_SAMPLES));
  const waveform = { ...heard, sampleRateHz: heard.sampleRateHz / factor };
  const reachM = ((factor > 1 ? CLEAN_SHARE : 0.5) * waveform.sampleRateHz) / hzPerMetre(heard);
  const axis = `range bins of ${formatSi(rangeResolutionM(heard), 'm', 3)} out to ${formatSi(reachM, 'm', 3)}`;
  notify(note('settings', `${describeTriangle(heard)}: ${axis}${factor > 1 ? ', or farther with --max-range' : ''}`));
  return { decimator: new Decimator(factor), waveform, reachM };
}
