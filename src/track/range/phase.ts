import { wrapAngle } from '../../dsp/statistics.js';
import type { Kinematics } from '../../model/kinematics.js';
import { jointSd } from '../../model/kinematics.js';
import type { AliasedVelocity, Measurement, Timed } from '../../model/measurement.js';
import { fromDb } from '../../model/units.js';

// What the phase of an echo adds to a track. It turns by 4π for each wavelength that the target moves away.

/** Phase repeats every half wavelength, so a step must be under a quarter. This leaves a margin. */
const MOST_STEP_WAVELENGTHS = 0.2;
/** The two ramps see the same step. Where they differ by more, the phase is not that of one steady echo. */
const MOST_DISAGREEMENT_RAD = 1;
/** No phase is known better than this, however strong the echo. */
const PHASE_SLACK_RAD = 0.02;

const phasesOf = ({ measurement }: Timed<Measurement>): readonly number[] | undefined =>
  'phasesRad' in measurement ? measurement.phasesRad : undefined;

/** The velocity from two sawtooth ramps that follow each other: v = λ Δφ / (4π Δt), modulo λ / (2 Δt). */
export function velocityByPhase(last: Timed<Measurement>, next: Timed<Measurement>): AliasedVelocity | undefined {
  const { status, sensor, snrDb = 0 } = next.measurement;
  const { followsS, wavelengthM, rangeOnly } = sensor;
  const [before, phasesRad] = [phasesOf(last), phasesOf(next)];
  if (!rangeOnly || !followsS || !wavelengthM || !phasesRad || !before || status !== 'clear') return undefined;
  if (next.timeS - last.timeS > 1.5 * followsS) return undefined;
  const mpsPerRad = wavelengthM / (4 * Math.PI * followsS);
  const sdRad = jointSd(PHASE_SLACK_RAD, 1 / Math.sqrt(fromDb(snrDb)));
  return {
    mps: (phasesRad[0] - before[0]) * mpsPerRad,
    sdMps: sdRad * mpsPerRad,
    intervalMps: 2 * Math.PI * mpsPerRad,
  };
}

/** Interferometric displacement by phase unwrapping: Δd = λ Δφ / 4π, added up from sweep to sweep. */
export class Displacement {
  #last?: Timed<Measurement>;
  /** As of the latest measurement that was followed, or the first. */
  #known?: { readonly displacementM: number; readonly estimate: Kinematics };
  #following = true;

  /** Turns of phase may have gone uncounted. */
  interrupt(): void {
    this.#following = false;
  }

  /** Returns the displacement in metres, or nothing while the phase cannot be unwrapped. */
  update(update: Timed<Measurement>, estimate: Kinematics): number | undefined {
    const last = this.#last;
    const known = this.#known;
    this.#last = update;
    if (!last || !known) {
      this.#known = { displacementM: 0, estimate };
      return update.measurement.kind === 'reflector' ? 0 : undefined;
    }
    const wasFollowing = this.#following;
    const phaseStepM = stepByPhase(last, update, estimate);
    this.#following = phaseStepM !== undefined;
    if (phaseStepM === undefined) return undefined;
    this.#known = {
      displacementM: known.displacementM + (wasFollowing ? phaseStepM : stepByRange(known.estimate, estimate)),
      estimate,
    };
    return this.#known.displacementM;
  }
}

function stepByPhase(
  last: Timed<Measurement>,
  next: Timed<Measurement>,
  { velocityMps, velocitySdMps }: Kinematics,
): number | undefined {
  const [before, phasesRad] = [phasesOf(last), phasesOf(next)];
  const { wavelengthM } = next.measurement.sensor;
  if (
    !phasesRad ||
    !wavelengthM ||
    before?.length !== phasesRad.length ||
    wavelengthM !== last.measurement.sensor.wavelengthM
  )
    return undefined;
  if ((Math.abs(velocityMps) + 2 * velocitySdMps) * (next.timeS - last.timeS) > MOST_STEP_WAVELENGTHS * wavelengthM)
    return undefined;
  const upRad = wrapAngle(phasesRad[0] - before[0]);
  const downRad = phasesRad.length > 1 ? wrapAngle(phasesRad[1] - before[1]) : upRad;
  return Math.abs(upRad - downRad) < MOST_DISAGREEMENT_RAD
    ? (wavelengthM * (upRad + downRad)) / (8 * Math.PI)
    : undefined;
}

/** Where the count of turns was lost, the range says how far the target went. Its noise is not movement. */
function stepByRange(before: Kinematics, after: Kinematics): number {
  const stepM = after.rangeM - before.rangeM;
  return Math.abs(stepM) > 3 * jointSd(before.rangeSdM, after.rangeSdM) ? stepM : 0;
}
