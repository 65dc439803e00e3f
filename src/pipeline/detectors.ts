import type { Corrector } from '../calibration/corrector.js';
import type { SearchOptions } from '../config/options.js';
import type { Detected } from '../detect/detector.js';
import { DEFAULT_FALSE_ALARM_RATE } from '../detect/detector.js';
import { FmcwDetector } from '../detect/fmcw/fmcw-detector.js';
import { FskDetector } from '../detect/fsk.js';
import { PulseDetector } from '../detect/pulsed/pulse-detector.js';
import { measurementsOfReport } from '../detect/reported.js';
import type { Measurement, Prediction } from '../model/measurement.js';
import type { Capture, CwBlock, FmcwSweep } from '../model/sweep.js';
import { isFmcw } from '../model/sweep.js';

/** Finds the targets in captures of one kind and with the same settings. */
export type RangeDetector = (capture: RangeCapture, predictions: readonly Prediction[]) => Detected<Measurement>;

export type RangeCapture = Exclude<Capture, CwBlock>;

export interface DetectorSetup {
  readonly search: SearchOptions;
  readonly corrector?: Corrector;
  /** What the user says that cables add. A corrector has taken it into account. */
  readonly offsetM?: number;
  readonly scanning: boolean;
}

/** The one place where the kind of a capture picks its detector. CW has no range, and goes its own way. */
export function rangeDetectorFor(setup: DetectorSetup): RangeDetector {
  const { offsetM = 0 } = setup;
  let fmcw: FmcwDetect | undefined;
  let fsk: FskDetector | undefined;
  let pulsed: PulseDetector | undefined;
  return (capture, predictions) => {
    if (isFmcw(capture)) {
      fmcw ??= fmcwDetectorFor(capture, setup);
      return fmcw(capture, predictions);
    }
    if (capture.kind === 'report')
      return { measurements: measurementsOfReport(capture).map((one) => ({ ...one, rangeM: one.rangeM - offsetM })) };
    if (capture.kind === 'fsk') {
      fsk ??= new FskDetector(capture, setup.search.falseAlarmRate ?? DEFAULT_FALSE_ALARM_RATE);
      return fsk.detect(capture, offsetM);
    }
    pulsed ??= new PulseDetector(capture, setup.search.falseAlarmRate);
    return pulsed.detect(capture, offsetM);
  };
}

type FmcwDetect = (sweep: FmcwSweep, predictions: readonly Prediction[]) => Detected<Measurement>;

function fmcwDetectorFor(first: FmcwSweep, { search, corrector, offsetM, scanning }: DetectorSetup): FmcwDetect {
  const { falseAlarmRate, minScrDb, targets } = search;
  const options = {
    falseAlarmRate,
    minScrDb,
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
