/**
 * Solves linear systems whose matrix is symmetric and positive definite, built up a row at a time.
 * A row that depends on the earlier ones is left out, and its unknown comes back as zero.
 */
export class Cholesky {
  readonly #rows: Float64Array[] = [];

  /** Takes the next row up to and including its diagonal, and overwrites it. */
  addRow(row: Float64Array): void {
    const last = this.#rows.length;
    const diagonal = row[last];
    this.#forward(row);
    let pivot = diagonal;
    for (let k = 0; k < last; k++) pivot -= row[k] * row[k];
    row[last] = pivot > 1e-11 * diagonal ? Math.sqrt(pivot) : Infinity;
    this.#rows.push(row);
  }

  solve(right: ArrayLike<number>): Float64Array {
    const rows = this.#rows;
    const x = this.#forward(Float64Array.from(right));
    for (let r = rows.length - 1; r >= 0; r--) {
      x[r] /= rows[r][r];
      for (let k = 0; k < r; k++) x[k] -= rows[r][k] * x[r];
    }
    return x;
  }

  /** One element of the inverse's diagonal: infinite for an unknown that was left out. */
  inverseDiagonal(index: number): number {
    const unit = new Float64Array(this.#rows.length);
    unit[index] = 1;
    let sum = 0;
    for (const value of this.#forward(unit)) sum += value * value;
    return sum || Infinity;
  }

  #forward(x: Float64Array): Float64Array {
    const rows = this.#rows;
    for (let r = 0; r < rows.length; r++) {
      const row = rows[r];
      let value = x[r];
      for (let k = 0; k < r; k++) value -= row[k] * x[k];
      x[r] = value / row[r];
    }
    return x;
  }
}
