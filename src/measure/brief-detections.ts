import { fitLine, mean, variance } from '../dsp/statistics.js';
import type { Detection } from '../model/detection.js';
import type { Frame } from '../model/frame.js';
import { jointSd } from '../model/kinematics.js';
import { fromDb } from '../model/units.js';
import type { Resolution } from '../physics/fmcw.js';
import type { Estimate } from './estimate.js';

/** Noise seldom repeats, so a target must be detected in more than this share of the sweeps. */
const LEAST_SHARE = 0.5;
/** From one sweep to the next, a target stays within this share of the resolution of where it was heading. */
const GATE_SHARE = 0.5;

type TimedDetection = Detection & { readonly timeS: number };

export interface BriefCapture {
  readonly frames: readonly Pick<Frame, 'timeS' | 'detections'>[];
  readonly middleS: number;
  readonly resolution: Resolution;
  /** Where velocity is not measured, a range is too great by this times the velocity. */
  readonly couplingS: number;
}

/** The targets of a capture that is too short for a track, from the detections that repeat from sweep to sweep. */
export function repeatedDetections(capture: BriefCapture): Estimate[] {
  const { frames, resolution } = capture;
  const paths: TimedDetection[][] = [];
  for (const { timeS, detections } of frames) {
    for (const detection of detections) {
      const path = paths.find((sightings) => {
        const { timeS: lastS, rangeM = 0, velocityMps = 0 } = sightings[sightings.length - 1];
        return (
          lastS < timeS &&
          Math.abs((detection.velocityMps ?? 0) - velocityMps) < GATE_SHARE * resolution.velocityMps &&
          (detection.rangeM === undefined ||
            Math.abs(detection.rangeM - rangeM - velocityMps * (timeS - lastS)) < GATE_SHARE * resolution.rangeM)
        );
      });
      if (path) path.push({ ...detection, timeS });
      else paths.push([{ ...detection, timeS }]);
    }
  }
  return paths.filter(({ length }) => length > LEAST_SHARE * frames.length).map((path) => estimateOf(path, capture));
}

/** Each detection by itself. From an antenna that scans, one is already a whole pass of the beam. */
export function singleDetections(capture: BriefCapture): Estimate[] {
  return capture.frames.flatMap(({ timeS, detections }) =>
    detections.map((one) => estimateOf([{ ...one, timeS }], capture)),
  );
}

function estimateOf(path: readonly TimedDetection[], { middleS, resolution, couplingS }: BriefCapture): Estimate {
  const valuesOf = (key: keyof TimedDetection): number[] => path.flatMap((sighting) => sighting[key] ?? []);
  const [timesS, rangesM, velocitiesMps, snrsDb] = (['timeS', 'rangeM', 'velocityMps', 'snrDb'] as const).map(valuesOf);
  const snrDb = snrsDb.length > 0 ? mean(snrsDb) : undefined;
  // The Cramér-Rao bound on a frequency. A module states no SNR, and is trusted to its resolution.
  const boundBins = snrDb === undefined ? 1 / Math.sqrt(12) : Math.sqrt(1.5 / fromDb(snrDb)) / Math.PI;
  const sdOf = (values: readonly number[], bin: number): number =>
    Math.sqrt(Math.max((boundBins * bin) ** 2 / path.length, variance(values) / Math.max(1, path.length - 1)));

  const measured = velocitiesMps.length > 0;
  const line = !measured && path.length > 1 ? fitLine(timesS, rangesM) : undefined;
  const velocityMps = measured ? mean(velocitiesMps) : line?.slope;
  const slopeBoundMps = (boundBins * resolution.rangeM) / Math.sqrt(path.length * variance(timesS));
  const velocitySdMps = measured
    ? sdOf(velocitiesMps, resolution.velocityMps)
    : line && Math.max(slopeBoundMps, line.slopeSd || 0);
  const figures = {
    velocityMps,
    velocitySdMps,
    snrDb,
    azimuthDeg: path[path.length >> 1].azimuthDeg,
    azimuthSdDeg: path[path.length >> 1].azimuthSdDeg,
  };
  if (rangesM.length === 0) return figures;
  const atMiddleM = rangesM.map((rangeM, k) => rangeM + (velocityMps ?? 0) * (middleS - timesS[k] - couplingS));
  const carriedSdM = (velocitySdMps ?? 0) * (middleS - mean(timesS) - couplingS);
  return { ...figures, rangeM: mean(atMiddleM), noiseSdM: jointSd(sdOf(atMiddleM, resolution.rangeM), carriedSdM) };
}
