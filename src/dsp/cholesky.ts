import { dot } from './statistics.js';

/**
 * Solves linear systems whose matrix is symmetric and positive definite, built up a row at a time.
 * A row that depends on the earlier ones is left out, and its unknown comes back as zero.
 */
export class Cholesky {
  /** Fill this up to and including its diagonal, and then call `addRow`. */
  readonly row: Float64Array;
  /** The rows so far. Lowering it takes back the later ones. */
  size = 0;
  readonly #factor: Float64Array;
  /** One over the factor's diagonal. */
  readonly #scales: Float64Array;
  /** The right-hand side, solved half-way. */
  readonly #forward: Float64Array;
  readonly #work: Float64Array;

  constructor(mostRows: number) {
    this.#factor = new Float64Array(mostRows * mostRows);
    this.row = new Float64Array(mostRows);
    this.#scales = new Float64Array(mostRows);
    this.#forward = new Float64Array(mostRows);
    this.#work = new Float64Array(mostRows);
  }

  addRow(right: number): void {
    const { row, size } = this;
    const factor = this.#factor;
    const scales = this.#scales;
    const start = size * row.length;
    let pivot = row[size];
    for (let r = 0; r < size; r++) {
      let value = row[r];
      const other = r * row.length;
      let k = r & 1;
      if (k) value -= factor[other] * factor[start];
      // Two terms at a time, since this loop is most of the work of a fit with many tones.
      for (; k < r; k += 2)
        value -= factor[other + k] * factor[start + k] + factor[other + k + 1] * factor[start + k + 1];
      value *= scales[r];
      factor[start + r] = value;
      pivot -= value * value;
    }
    scales[size] = pivot > 1e-11 * row[size] ? 1 / Math.sqrt(pivot) : 0;
    this.keepRow(right);
  }

  /** Takes the next row as it was before `size` was lowered, with a new right-hand side. */
  keepRow(right: number): void {
    const start = this.size * this.row.length;
    let value = right;
    for (let k = 0; k < this.size; k++) value -= this.#factor[start + k] * this.#forward[k];
    this.#forward[this.size] = value * this.#scales[this.size++];
  }

  /** The unknowns, which hold until the next call. */
  solve(): Float64Array {
    const x = this.#work;
    for (let r = 0; r < this.size; r++) x[r] = this.#forward[r];
    for (let r = this.size - 1; r >= 0; r--) {
      x[r] *= this.#scales[r];
      for (let k = 0, start = r * x.length; k < r; k++) x[k] -= this.#factor[start + k] * x[r];
    }
    return x;
  }

  /** One element of the inverse's diagonal: infinite for an unknown that was left out. */
  inverseDiagonal(index: number): number {
    const x = this.row;
    let sum = 0;
    for (let r = index; r < this.size; r++) {
      let value = r === index ? 1 : 0;
      for (let k = index, start = r * x.length; k < r; k++) value -= this.#factor[start + k] * x[k];
      x[r] = value * this.#scales[r];
      sum += x[r] * x[r];
    }
    return sum || Infinity;
  }
}

/** The factors on the columns whose sum comes nearest to the data, in weighted squares. */
export function leastSquares(
  columns: readonly Float64Array[],
  data: Float64Array,
  weights: Float64Array,
): Float64Array {
  const system = new Cholesky(columns.length);
  const weighted = new Float64Array(data.length);
  for (const column of columns) {
    for (let n = 0; n < weighted.length; n++) weighted[n] = weights[n] * column[n];
    for (let other = 0; other <= system.size; other++) system.row[other] = dot(weighted, columns[other]);
    system.addRow(dot(weighted, data));
  }
  return system.solve();
}
