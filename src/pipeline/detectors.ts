import type { Corrector } from '../calibration/corrector.js';
import type { SearchOptions } from '../config/options.js';
import type { Detected } from '../detect/detector.js';
import { FmcwDetector } from '../detect/fmcw/fmcw-detector.js';
import { PulseDetector } from '../detect/pulsed/pulse-detector.js';
import { measurementsOfReport } from '../detect/reported.js';
import type { Measurement, Prediction } from '../model/detection.js';
import type { Capture, CwBlock, FmcwSweep, PulseBurst, TargetReport } from '../model/sweep.js';

/** Finds the targets in captures of one kind and with the same settings. */
export type RangeDetector = (capture: never, predictions: readonly Prediction[]) => Detected<Measurement>;

export interface DetectorSetup {
  readonly search: SearchOptions;
  readonly corrector?: Corrector;
  /** What the user says that cables add. A corrector has taken it into account. */
  readonly offsetM?: number;
  readonly scanning: boolean;
}

/** The one place where the kind of a capture picks its detector. CW has no range, and goes its own way. */
export function rangeDetectorFor(first: Exclude<Capture, CwBlock>, setup: DetectorSetup): RangeDetector {
  const { offsetM = 0 } = setup;
  switch (first.kind) {
    case 'report':
      return (report: TargetReport) => ({
        measurements: measurementsOfReport(report).map((one) => ({ ...one, rangeM: one.rangeM - offsetM })),
      });
    case 'pulsed': {
      const detector = new PulseDetector(first, setup.search.falseAlarmRate);
      return (burst: PulseBurst) => detector.detect(burst, offsetM);
    }
    default:
      return fmcwDetectorFor(first, setup);
  }
}

function fmcwDetectorFor(first: FmcwSweep, { search, corrector, offsetM, scanning }: DetectorSetup): RangeDetector {
  const { falseAlarmRate, targets } = search;
  const options = {
    falseAlarmRate,
    scanning,
    offsetM: corrector?.offsetM ?? offsetM,
    showsMoversOnly: targets === 'moving',
  };
  const detector = new FmcwDetector(corrector?.apply(first) ?? first, options);
  if (!corrector) return (sweep: FmcwSweep, predictions) => detector.detect(sweep, predictions);
  return (sweep: FmcwSweep, predictions) => {
    const detected = detector.detect(corrector.apply(sweep), predictions);
    const measurements = detected.measurements.map((one) => ({
      ...one,
      rcsM2: corrector.rcsM2Of(one.power, one.rangeM),
    }));
    return { ...detected, measurements };
  };
}
