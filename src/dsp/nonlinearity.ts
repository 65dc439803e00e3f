/**
 * How a ramp departs from a straight line. When the share x of its time has gone, it has covered the share
 * x + x(1 − x)(b₀ + b₁s + b₂s²) of its sweep, where s = 2x − 1.
 */
export type Nonlinearity = readonly number[];

export const NONLINEARITY_TERMS = 3;

export function nonlinearityTerm(term: number, x: number): number {
  return x * (1 - x) * (2 * x - 1) ** term;
}

export function coveredAt(nonlinearity: Nonlinearity, x: number): number {
  return nonlinearity.reduce((covered, size, term) => covered + size * nonlinearityTerm(term, x), x);
}

/** Whether the frequency never turns back, without which the ramp cannot be straightened. */
export function alwaysAdvances(nonlinearity: Nonlinearity): boolean {
  const steps = 100;
  return Array.from({ length: steps }).every(
    (_, k) => coveredAt(nonlinearity, (k + 1) / steps) > coveredAt(nonlinearity, k / steps),
  );
}

/** The share of a ramp's time at which its sample `n` of `length` lies. */
export function shareOfRamp(n: number, length: number, rampSamples: number): number {
  return 0.5 + (n - (length - 1) / 2) / rampSamples;
}

/** Where to read a nonlinear ramp's samples so that they are evenly spaced in frequency. */
export function straightPositions(nonlinearity: Nonlinearity, length: number, rampSamples: number): Float64Array {
  return new Float64Array(length).map((_, n) => {
    const wanted = shareOfRamp(n, length, rampSamples);
    let [low, high] = [0, 1];
    for (let halving = 0; halving < 40; halving++) {
      const middle = (low + high) / 2;
      if (coveredAt(nonlinearity, middle) < wanted) low = middle;
      else high = middle;
    }
    return (low - 0.5) * rampSamples + (length - 1) / 2;
  });
}
