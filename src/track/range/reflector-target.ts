import type { Measurement, ReflectorMeasurement } from '../../model/measurement.js';
import { MOST_SCORE, TrackScore } from '../score.js';
import { PointTarget } from './point-target.js';

/** A target of the fixed scene. The mean of many sweeps has already shown it and measured it, so it needs no filter. */
export class ReflectorTarget {
  readonly kind = 'reflector';
  readonly score = new TrackScore(MOST_SCORE, MOST_SCORE);
  estimate: ReflectorMeasurement;

  constructor(first: ReflectorMeasurement) {
    this.estimate = first;
  }

  get rcsM2(): number | undefined {
    return this.estimate.rcsM2;
  }

  /** It is known by its place alone, so it outlasts a change of the sweep or of the detector. */
  affinity({ kind, rangeM, sensor }: Measurement): number {
    return kind === 'reflector' ? 1 - Math.abs(rangeM - this.estimate.rangeM) / sensor.resolution.rangeM : 0;
  }

  /** Gives what the target is from now on. */
  update(measurement: Measurement, timeS: number): ReflectorTarget | PointTarget {
    if (measurement.kind !== 'reflector') return this;
    this.estimate = measurement;
    return measurement.status === 'leaving' ? PointTarget.leaving(measurement, timeS) : this;
  }
}
