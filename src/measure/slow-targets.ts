import { isMover } from '../model/detection.js';
import { subtract } from '../model/signal.js';
import { type FmcwSweep, signalsOf, withSignals } from '../model/sweep.js';
import { toDb } from '../model/units.js';
import { wavelengthM } from '../physics/fmcw.js';
import { DisplacementMeter, heldStill } from './displacement.js';
import type { Estimate } from './estimate.js';
import { type StillSearch, stillSceneOf } from './still-echoes.js';
import { SweepBlocks } from './sweep-blocks.js';
import { SweepMean } from './sweep-mean.js';

/** Under this SNR, noise makes the phase of one ramp slip by whole turns. */
const LEAST_SNR_DB = 10;
/** An echo that has gone this far has turned three times, and a tenth of it at most is left in the mean. */
const LEAST_TRAVEL_WAVELENGTHS = 1.5;

const sdOf = ({ noiseSdM = 0, driftSdM = 0, rampsSdM = 0 }: Estimate): number =>
  Math.hypot(noiseSdM, driftSdM, rampsSdM);

/** The first sweeps of a capture, already corrected. */
export interface Stretch {
  readonly sweeps: readonly FmcwSweep[];
  /** The time that ranges are given for, if these are all the sweeps. */
  readonly middleS?: number;
}

/** Adds what its phase shows to a target that is nearly still. If it creeps, its range is measured again with that motion taken out. */
export function withSmallMotion(estimate: Estimate, { sweeps, middleS }: Stretch, search: StillSearch): Estimate {
  const { rangeM, snrDb = 0, velocityMps = 0 } = estimate;
  if (rangeM === undefined || isMover(estimate) || snrDb < LEAST_SNR_DB) return estimate;
  // The meter looks at one range, so it loses what goes far from there.
  if (middleS === undefined && velocityMps !== 0) return estimate;
  const meter = new DisplacementMeter(sweeps[0], rangeM, search.offsetM);
  for (const sweep of sweeps) meter.add(sweep);
  const { creep, vibration, highestHz } = meter.conclude() ?? {};
  const described = { ...estimate, vibration, highestVibrationHz: highestHz };
  if (!creep || middleS === undefined) return described;

  const blocks = new SweepBlocks(heldStill(sweeps[0], 0, 0));
  // Holding this target still sets all else turning. What stands still is taken out first, where that leaves the target whole.
  const travelM = Math.abs(creep.velocityMps) * (sweeps[sweeps.length - 1].timeS - sweeps[0].timeS);
  const isOutOfMean = travelM > LEAST_TRAVEL_WAVELENGTHS * wavelengthM(sweeps[0].waveform.carrierHz);
  const fixed = isOutOfMean
    ? signalsOf(sweeps.reduce((mean, sweep) => mean.add(sweep), new SweepMean(sweeps[0])).sweep)
    : undefined;
  for (const sweep of sweeps) {
    const moving = fixed
      ? withSignals(
          sweep,
          signalsOf(sweep).map((signal, ramp) => subtract(signal, fixed[ramp])),
        )
      : sweep;
    blocks.add(heldStill(moving, creep.velocityMps, middleS));
  }
  const { echoes, geometry } = stillSceneOf(blocks, { ...search, correct: undefined, minScrDb: 0 });
  const echo = echoes.find((one) => Math.abs(one.rangeM - rangeM) < geometry.binM / 4);
  // With one channel, the mirror image can disturb this fit more than the motion did the first.
  if (!echo || Math.hypot(echo.rangeSdM, echo.driftSdM, echo.rampsSdM) > sdOf(estimate))
    return { ...described, ...creep };
  const { rangeSdM: noiseSdM, driftSdM, rampsSdM, power, wide } = echo;
  return {
    ...described,
    ...creep,
    rangeM: echo.rangeM,
    noiseSdM,
    driftSdM,
    rampsSdM,
    power,
    wide,
    snrDb: Math.max(snrDb, toDb(echo.snr)),
  };
}
