import { Random } from '../mocks/scene/random.js';
import type { Calibration } from '../src/calibration/calibration.js';
import { Corrector } from '../src/calibration/corrector.js';
import { setupOf } from '../src/calibration/guard.js';
import { withRangePoint } from '../src/calibration/range-step.js';
import { stillSceneOf } from '../src/measure/still-echoes.js';
import type { SweepBlocks } from '../src/measure/sweep-blocks.js';
import type { MeasuredTarget } from '../src/model/measured.js';
import { SDS_AT_95 } from '../src/model/measured.js';
import { targetOf } from '../src/pipeline/reading-taker.js';
import { blocksOf, mover, USUAL_WAVEFORM } from './synthetic.js';

const CAPTURE_S = 1;
const WAVEFORM = { ...USUAL_WAVEFORM, sampleRateHz: 24e3 };

export interface BenchResult {
  readonly trueM: number;
  readonly targets: readonly MeasuredTarget[];
}

/**
 * Calibrates a random radar at two to four taped distances, and then reads one reflector. Its bandwidth is up to 15% off,
 * its cables add up to 1 m, its ramp bows by up to 2.5%, and its bandwidth and carrier wander over 1 to 5 s.
 */
export function randomBench(seed: number): BenchResult {
  const random = new Random(seed);
  const bandwidthHz = WAVEFORM.bandwidthHz * random.uniform(0.85, 1.15);
  const [offsetM, curvature, skew] = [random.uniform(0, 1), random.uniform(-0.1, 0.1), random.uniform(-0.02, 0.02)];
  const [driftShare, driftHz, driftS] = [random.uniform(0, 3e-4), random.uniform(0, 1e5), random.uniform(1, 5)];
  const distanceErrorM = random.uniform(0.001, 0.005);
  const capture = (rangeM: number, snrDb: number): SweepBlocks => {
    const startS = random.uniform(0, driftS);
    const sentHz = (x: number, timeS: number): number => {
      const drift = Math.sin((2 * Math.PI * (timeS + startS)) / driftS);
      const covered = x + x * (1 - x) * (curvature + skew * (2 * x - 1));
      return WAVEFORM.carrierHz + driftHz * drift + bandwidthHz * (1 + driftShare * drift) * (covered - 0.5);
    };
    const echoes = [mover(rangeM + offsetM, 0, snrDb)];
    return blocksOf(
      { echoes, sentHz, waveform: WAVEFORM, iq: seed % 2 === 0, seed: Math.floor(random.uniform(0, 2 ** 30)) },
      CAPTURE_S,
    );
  };

  const trueM = random.uniform(2, 12);
  const reading = capture(trueM, random.uniform(20, 50));
  let calibration: Calibration = { setup: setupOf(reading.first, {}), points: [] };
  const points = 2 + (seed % 3);
  for (let k = 0; k < points; k++) {
    const distanceM = 10 - (7 * k) / (points - 1) + random.uniform(-0.5, 0.5);
    const placedM = distanceM + (distanceErrorM / SDS_AT_95) * random.gaussian();
    calibration = withRangePoint(
      calibration,
      capture(placedM, random.uniform(30, 50)),
      { distanceM, distanceErrorM },
      () => undefined,
    );
  }
  const corrector = new Corrector(calibration, reading.first);
  const { echoes } = stillSceneOf(reading, { correct: (sweep) => corrector.apply(sweep), offsetM: corrector.offsetM });
  const targets = echoes.map(({ rangeM, rangeSdM, driftSdM, rampsSdM }) =>
    targetOf({ rangeM, noiseSdM: rangeSdM, driftSdM, rampsSdM }, corrector),
  );
  return { trueM, targets };
}

export const holdsTruth = ({ trueM, targets: [{ rangeM = 0, rangeUncertaintyM = 0 } = {}] }: BenchResult): boolean =>
  Math.abs(rangeM - trueM) <= rangeUncertaintyM;
