import { advised, calibrateRange, TAKE_A_BACKGROUND } from '../config/advice.js';
import type { SearchOptions } from '../config/options.js';
import { inapplicableOptions } from '../config/resolve.js';
import type { Detected } from '../detect/detector.js';
import { MOST_SCENE_TONES } from '../detect/fmcw/scene/scene-fit.js';
import { MOVING_MPS } from '../model/detection.js';
import { type Notice, type Notify, note, warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { isFmcw } from '../model/sweep.js';
import type { Track } from '../model/track.js';
import { DEGREE_RAD, formatSi } from '../model/units.js';
import type { Waveform } from '../model/waveform.js';
import { wavelengthM } from '../physics/fmcw.js';
import type { RangeScale } from '../track/range/range-rate-check.js';
import { WithheldLog } from './withheld-log.js';

/** Up to this spacing, the angles that read as others lie beyond 80°, where an antenna sees little. */
const UNAMBIGUOUS_WAVELENGTHS = 0.508;
const MIRRORED_SWEEPS = 20;
const NOTABLE_SCALE_ERROR = 0.1;
const SURE_SDS = 3;
/** Beyond a factor of three, a track is more likely a ghost than the bandwidth is wrong. */
const MOST_SCALE = 3;

export const CROWDED = advised(
  'note',
  'crowded',
  `the fixed scene has over ${MOST_SCENE_TONES} peaks, and the faintest are left out`,
  TAKE_A_BACKGROUND,
);

export const smearedNote = (rangeM: number): Notice =>
  advised(
    'note',
    'smeared',
    `a nonlinear ramp smears the echo at ${rangeM.toFixed(1)} m over several bins`,
    calibrateRange('sharpen it'),
  );

/** What the detector and the tracker made of one capture. */
interface Found extends Pick<Detected<never>, 'mirrored' | 'withheld' | 'crowded' | 'smearedM'> {
  readonly scales?: readonly RangeScale[];
}

/** What of that was shown. */
interface ShownTracks {
  readonly waveform?: Waveform;
  readonly gates: SearchOptions;
  readonly tracks: readonly Track[];
  /** How many tracks `--max-targets` left out. */
  readonly overflow: number;
}

/** Watches the results for signs that the radar or its options are set up wrongly. */
export class RunWarnings {
  readonly #notify: Notify;
  readonly #withheld: WithheldLog;
  #scales?: { readonly bandwidthHz: number; weight: number; sum: number };
  #mirroredSweeps = 0;
  #hasOverflowed = false;
  #wasCrowded = false;
  #wasSmeared = false;

  constructor(notify: Notify) {
    this.#notify = notify;
    this.#withheld = new WithheldLog(notify);
  }

  /** Names the search options that cannot work on captures of this kind, and the angles that their antennas cannot tell. */
  checkSetup(search: SearchOptions, capture: Capture): void {
    const { kind } = capture;
    const spacing =
      isFmcw(capture) && capture.row ? Math.abs(capture.row.spacingM) / wavelengthM(capture.waveform.carrierHz) : 0;
    if (spacing > UNAMBIGUOUS_WAVELENGTHS) {
      const limitDeg = Math.asin(0.5 / spacing) / DEGREE_RAD;
      this.#warn(
        'ambiguous',
        `the antennas are ${spacing.toFixed(2)} wavelengths apart, so a target beyond ±${limitDeg.toFixed(0)}° reads as one within that; keep to that angle`,
      );
    }
    if (search.angleRad && kind !== 'cw')
      this.#warn('angle', 'the angle applies only in CW, and is ignored; leave out --angle');
    for (const message of inapplicableOptions(search, kind)) this.#warn('option', message);
  }

  review(capture: Capture, found: Found, { waveform, overflow, gates, tracks }: ShownTracks): void {
    const { mirrored, scales = [], withheld = [], crowded, smearedM } = found;
    // Clipping puts harmonics at negative ranges too.
    const isClipped = capture.kind !== 'report' && capture.clipped;
    if (isClipped) {
      const advice = 'lower the gain, or move the strongest reflector away';
      this.#warn(
        'clipping',
        `the signal clips at ${capture.timeS.toFixed(2)} s, which hides fainter targets; ${advice}`,
      );
    }
    // On a sawtooth, the Doppler shift of something that comes near takes its beat through zero.
    const isDoppler = capture.kind === 'sawtooth' && tracks.some(({ velocityMps }) => velocityMps < -MOVING_MPS);
    this.#mirroredSweeps = mirrored && !isDoppler && !isClipped ? this.#mirroredSweeps + 1 : 0;
    if (this.#mirroredSweeps === MIRRORED_SWEEPS) {
      const advice =
        'try --swap-iq, or --up-when low if the sync is inverted, or --max-range if it is beyond the Nyquist frequency';
      this.#warn(
        'mirrored',
        `the strongest echo lies at a negative range, so targets are missed, as when I and Q are exchanged; ${advice}`,
      );
    }
    if (isFmcw(capture) && waveform)
      for (const scale of scales) this.#checkScale(scale, waveform, capture.up.q !== undefined);
    // Whoever asks for movers alone is not missing the clutter.
    const missed = gates.targets === 'moving' ? withheld.filter(({ reason }) => reason !== 'clutter') : withheld;
    this.#withheld.add(missed, capture.timeS, gates, waveform);
    if (crowded && !this.#wasCrowded) {
      this.#wasCrowded = true;
      this.#notify(CROWDED);
    }
    if (smearedM !== undefined && !this.#wasSmeared && gates.targets !== 'moving') {
      this.#wasSmeared = true;
      this.#notify(smearedNote(smearedM));
    }
    if (overflow > 0 && !this.#hasOverflowed) {
      this.#hasOverflowed = true;
      const kept = `the ${tracks.length} shown are the movers and then the strongest`;
      this.#notify(
        note(
          'max-targets',
          `there are ${tracks.length + overflow} targets at ${capture.timeS.toFixed(2)} s, and ${kept}; raise --max-targets to see more`,
        ),
      );
    }
  }

  #checkScale(scale: RangeScale, waveform: Waveform, iq: boolean): void {
    const size = Math.abs(scale.ratio);
    if (!(size < MOST_SCALE && size > 1 / MOST_SCALE && size > SURE_SDS * scale.sd)) return;
    if (scale.ratio < 0) {
      const advice = `the ramps are taken for each other, so try --up-when low${iq ? ' with --swap-iq' : ''}`;
      this.#warn('direction', `a target's range changes against its Doppler: ${advice}`);
      return;
    }
    const { ratio, sd } = this.#pooled(scale, waveform.bandwidthHz);
    if (Math.abs(ratio - 1) <= Math.max(NOTABLE_SCALE_ERROR, SURE_SDS * sd)) return;
    const likely = formatSi(ratio * waveform.bandwidthHz, 'Hz', 3);
    const found = `a target's range changes ${ratio.toFixed(2)} times as fast as its Doppler says`;
    const meaning = `the bandwidth is likely ${likely}, not ${formatSi(waveform.bandwidthHz, 'Hz')}`;
    this.#notify(
      advised('warning', 'bandwidth', `${found}, so ${meaning}`, calibrateRange('measure it'), 'correct --bandwidth'),
    );
  }

  /** The scale belongs to the radar, so all the stretches at one bandwidth are averaged, each by its weight. */
  #pooled({ ratio, sd }: RangeScale, bandwidthHz: number): RangeScale {
    if (this.#scales?.bandwidthHz !== bandwidthHz) this.#scales = { bandwidthHz, weight: 0, sum: 0 };
    const scales = this.#scales;
    scales.weight += 1 / sd ** 2;
    scales.sum += ratio / sd ** 2;
    return { ratio: scales.sum / scales.weight, sd: 1 / Math.sqrt(scales.weight) };
  }

  #warn(code: string, message: string): void {
    this.#notify(warning(code, message));
  }
}
