import { advised, change } from '../config/advice.js';
import type { SearchOptions } from '../config/options.js';
import type { Detected, Withheld } from '../detect/detector.js';
import type { Detection } from '../model/detection.js';
import type { Advice, Notice } from '../model/notice.js';
import { note, warning } from '../model/notice.js';
import type { Capture } from '../model/sweep.js';
import { isFmcw } from '../model/sweep.js';
import { count } from '../model/text.js';
import { isWithinGates } from '../track/selection.js';
import type { StrongestPeaks } from './peak-statistics.js';
import { strongestPeaksOf } from './peak-statistics.js';
import { NO_ECHO, usualPeakFinding } from './sweeps.js';

/** A track needs about this long, and this many sweeps, to be confirmed. */
const [SHORT_S, FEW_SWEEPS] = [0.5, 12];
/** It bounds the memory that a long, empty run takes. */
const MOST_SWEEPS = 10_000;
/** Noise gives a detection in fewer of the sweeps than this. */
const LEAST_DETECTED_SHARE = 0.25;

/** What one capture gave, whether or not any of it was shown. */
interface Seen extends Pick<Detected<never>, 'tones' | 'withheld'> {
  readonly detections: readonly Detection[];
}

interface Selection {
  readonly gates: SearchOptions;
  readonly shown: number;
  /** A track that the gates left out. */
  readonly gated?: Detection;
}

/** Says why a run has had no track. It stops looking as soon as there is one. */
export class SilenceDiagnosis {
  readonly #peaks: StrongestPeaks[] = [];
  #hasShown = false;
  #sweeps = 0;
  #detectedSweeps = 0;
  #first?: Capture;
  #lastS = 0;
  #gated?: string;
  #withheld?: Withheld;
  #hasClutter = false;

  /** What is wrong with the signal or the search, which a longer capture would not mend. */
  get fault(): string | undefined {
    if (this.#hasShown) return undefined;
    if (this.#gated) return `all that was tracked lies outside the search, such as ${this.#gated}`;
    const peak = usualPeakFinding(this.#peaks, this.#first?.kind);
    return peak.level === 'warning' && peak !== NO_ECHO ? peak.message : undefined;
  }

  /** A warning where something was seen, and otherwise a note. */
  get finding(): Notice | undefined {
    const [first, fault] = [this.#first, this.fault];
    if (this.#hasShown || !first) return undefined;
    const none = (why: string): Notice => warning('no-track', `no track: ${why}`);
    if (fault) return none(fault);
    const wasSeen =
      usualPeakFinding(this.#peaks, first.kind) !== NO_ECHO ||
      this.#detectedSweeps > LEAST_DETECTED_SHARE * this.#sweeps;
    if (this.#lastS - first.timeS < SHORT_S || this.#sweeps < FEW_SWEEPS) {
      const short = `${count(this.#sweeps, 'sweep')} ${this.#sweeps === 1 ? 'is' : 'are'} too few to confirm one`;
      const finding = none(
        `${wasSeen ? 'there is an echo, but ' : ''}${short}; use \`beatnote measure\`, or capture for longer`,
      );
      return wasSeen ? finding : { ...finding, level: 'note' };
    }
    if (this.#hasClutter)
      return none('there are echoes, but none stands out of the clutter; use a larger reflector, or lower --min-scr');
    if (this.#withheld)
      return none(
        `what was seen was taken for interference or distortion, as at ${describePlace(this.#withheld)}; \`beatnote inspect\` says more`,
      );
    if (wasSeen)
      return none(
        'there are echoes, but none held steady or kept to a path; try `beatnote measure`, or a stronger reflector',
      );
    return note(
      'no-track',
      `no track: ${first.kind === 'report' ? 'the module reported no target' : isFmcw(first) ? NO_ECHO.message : 'nothing stands above the noise; check the aim, the power and the gain'}`,
    );
  }

  add(capture: Capture, { tones, withheld, detections }: Seen, { gates, shown, gated }: Selection): void {
    this.#hasShown ||= shown > 0;
    if (this.#hasShown) return;
    this.#first ??= capture;
    this.#lastS = capture.timeS;
    this.#sweeps++;
    if (detections.length > 0) this.#detectedSweeps++;
    if (gated) this.#gated ??= advised('warning', 'no-track', describePlace(gated), gateAdvice(gated, gates)).message;
    const inView = withheld?.filter((one) => isWithinGates(one, gates)) ?? [];
    this.#withheld = inView.find(({ reason }) => reason !== 'clutter');
    this.#hasClutter ||= gates.targets !== 'moving' && inView.some(({ reason }) => reason === 'clutter');
    if (tones && isFmcw(capture) && this.#peaks.length < MOST_SWEEPS)
      this.#peaks.push(strongestPeaksOf(capture, tones, false));
  }
}

export function describePlace({ rangeM, velocityMps }: Detection): string {
  const speed = velocityMps ? `${velocityMps.toFixed(2)} m/s` : undefined;
  return [rangeM === undefined ? undefined : `${rangeM.toFixed(2)} m`, speed].filter(Boolean).join(' and ');
}

/** Which option leaves a target out. */
export function gateAdvice({ rangeM, velocityMps = 0 }: Detection, gates: SearchOptions): Advice {
  const { minRangeM = 0, maxRangeM = Infinity, maxSpeedMps = Infinity, targets } = gates;
  if (rangeM !== undefined && rangeM < minRangeM) return change('lower', 'minRangeM');
  if (rangeM !== undefined && rangeM > maxRangeM) return change('raise', 'maxRangeM');
  return Math.abs(velocityMps) > maxSpeedMps ? change('raise', 'maxSpeedMps') : change('leave out', 'targets', targets);
}
