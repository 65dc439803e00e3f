const STEPS = 4096;
const STEP_RAD = (2 * Math.PI) / STEPS;
/** A cycle and a quarter, so that the cosine can be read from it too. */
const SINES = Float64Array.from({ length: 1.25 * STEPS + 1 }, (_, k) => Math.sin(k * STEP_RAD));

/** The sine of so many cycles, good to 10⁻¹⁰. Every echo needs two for each sample, and `Math.sin` is far slower. */
export function sineOf(cycles: number): number {
  const steps = (cycles - Math.floor(cycles)) * STEPS;
  const nearest = (steps + 0.5) | 0;
  const rad = (steps - nearest) * STEP_RAD;
  return SINES[nearest] * (1 - (rad * rad) / 2) + SINES[nearest + STEPS / 4] * rad;
}

export const cosineOf = (cycles: number): number => sineOf(cycles + 0.25);
