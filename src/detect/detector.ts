import type { Approaches } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import type { Imbalance } from './fmcw/iq-balance.js';
import type { Tone } from './fmcw/tone.js';

export const DEFAULT_FALSE_ALARM_RATE = 1e-4;

/** Something that was seen, and is not reported as a target. */
export interface Withheld {
  readonly reason:
    | 'clutter'
    | 'hum'
    | 'spur'
    | 'steady'
    | 'harmonic'
    | 'clipping'
    | 'sidelobe'
    | 'paired-echo'
    | 'stationary';
  /** Where it would have been reported. CW has only the velocity. */
  readonly rangeM?: number;
  readonly velocityMps?: number;
}

/** What a detector made of one capture. */
export interface Detected<M> extends Pick<Frame, 'profile' | 'speedProfile' | 'rangeVelocity'> {
  readonly measurements: readonly M[];
  /** Parts of the same targets, which are logged as detections and not tracked. */
  readonly parts?: readonly M[];
  /** Whether paths were left unmeasured in this sweep, because the next row of the waterfall is not complete. */
  readonly integrating?: boolean;
  readonly withheld?: readonly Withheld[];
  /** Whether there were more peaks than a fit has room for, so that the faintest were left out. */
  readonly crowded?: boolean;
  /** The range of a reflector whose echo a nonlinear ramp has spread over several bins. */
  readonly smearedM?: number;
  /** Whether the strongest echo lies at a negative range, as when I and Q are exchanged. */
  readonly mirrored?: boolean;
  /** In CW, the vehicles that have drawn level with the radar. */
  readonly approaches?: Approaches;
  /** Between I and Q, as far as it has been learnt. */
  imbalance?(): Imbalance | undefined;
  /** Every tone that was fitted on each ramp, whether or not it is part of a target. */
  readonly tones?: readonly (readonly Tone[])[];
}
