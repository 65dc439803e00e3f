/** One beat on one ramp. From a real channel its frequency is positive, whatever its true sign. */
export interface Tone {
  readonly hz: number;
  readonly sdHz: number;
  /** Squared amplitude, at full scale 1. */
  readonly power: number;
  /** Its power over the noise in one unwindowed bin. */
  readonly snr: number;
  /** In the middle of the ramp. */
  readonly phaseRad: number;
}

export interface RampTones {
  readonly up: readonly Tone[];
  readonly down: readonly Tone[];
}

/** The same real tone, read as a negative frequency. */
export function negated(tone: Tone): Tone {
  return { ...tone, hz: -tone.hz, phaseRad: -tone.phaseRad };
}

/** The phase `afterS` from the middle of the ramp. */
export function phaseAt(tone: Tone, afterS: number): number {
  return tone.phaseRad + 2 * Math.PI * tone.hz * afterS;
}

/** How far noise may move the phase that a tone is extended to at the end of its ramp. */
export function endPhaseVariance(tone: Tone, rampS: number): number {
  return (Math.PI * tone.sdHz * rampS) ** 2 + 1 / (2 * tone.snr);
}
