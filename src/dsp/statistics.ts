export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n];
  return sum / values.length;
}

export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += (values[n] - centre) ** 2;
  return sum / values.length;
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/** Into the range from −π to π. */
export function wrapAngle(angleRad: number): number {
  return angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}

/** Adds a value to a list that keeps only its last `length`. */
export function remember<T>(recent: T[], value: T, length: number): void {
  recent.push(value);
  if (recent.length > length) recent.shift();
}

export interface Line {
  readonly slope: number;
  /** As if the errors were independent. */
  readonly slopeSd: number;
}

/** The least-squares line through three or more points. */
export function fitLine(xs: readonly number[], ys: readonly number[]): Line {
  const [meanX, meanY] = [mean(xs), mean(ys)];
  const slope = mean(xs.map((x, n) => (x - meanX) * (ys[n] - meanY))) / variance(xs);
  const unexplained = variance(ys.map((y, n) => y - slope * xs[n]));
  return { slope, slopeSd: Math.sqrt(unexplained / variance(xs) / (xs.length - 2)) };
}
