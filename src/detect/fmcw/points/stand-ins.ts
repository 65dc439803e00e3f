import { jointSd } from '../../../model/kinematics.js';
import type { Prediction } from '../../../model/measurement.js';
import { UNMEASURED_SD_BINS } from '../geometry.js';
import type { Candidate, PairingContext } from './pairing.js';

/** A tone this near to a track's predicted beat may be that beat, or hide it. */
const REACH_BINS = 0.7;
/** The blend of two beats errs the same way for many sweeps, so it counts as this many times their distance. */
const BLEND_PERSISTENCE = 3;

/**
 * Adds stand-ins for beats that one ramp cannot show, so that a point track goes on by the other ramp. Where targets
 * cross, one tone stands for several, and each gets its own uncertain copy. Where the Doppler shift cancels the range
 * beat, there is no tone at all.
 */
export function withStandIns(
  candidates: readonly Candidate[],
  points: readonly Prediction[],
  ramp: number,
  { geometry, hasTransient }: PairingContext,
): readonly Candidate[] {
  if (points.length === 0) return candidates;
  const bins = points.map((point) => geometry.seenBinOf(point, ramp));
  const nearest = bins.map((bin) => nearestTo(bin, candidates));
  const isShared = (candidate: Candidate): boolean => nearest.indexOf(candidate) !== nearest.lastIndexOf(candidate);
  // A high-pass filter rings after each turn with a mover's own echo too, and that pulls a slow beat far from its place.
  const isPulled = (k: number): boolean => !!hasTransient && geometry.isBlind(points[k], ramp);
  const offered = candidates.filter((one) => !isShared(one) && !nearest.some((own, k) => own === one && isPulled(k)));
  points.forEach((point, k) => {
    const candidate = isPulled(k) ? undefined : nearest[k];
    if (candidate && isShared(candidate)) {
      const rivals = bins.filter((_, other) => nearest[other] === candidate);
      const sdBins = jointSd(candidate.tone.sdBins, BLEND_PERSISTENCE * (Math.max(...rivals) - Math.min(...rivals)));
      offered.push({ tone: { ...candidate.tone, sdBins }, status: 'blended', standsInFor: point });
    } else if (!candidate && geometry.isBlind(point, ramp)) {
      offered.push({
        tone: { bin: bins[k], sdBins: UNMEASURED_SD_BINS, power: 0, snr: 0, phaseRad: 0 },
        status: 'blind',
        standsInFor: point,
      });
    }
  });
  return offered;
}

function nearestTo(bin: number, candidates: readonly Candidate[]): Candidate | undefined {
  let found: Candidate | undefined;
  let leastBins = REACH_BINS;
  for (const candidate of candidates) {
    const apartBins = Math.abs(candidate.tone.bin - bin);
    if (apartBins >= leastBins) continue;
    found = candidate;
    leastBins = apartBins;
  }
  return found;
}
