import { addScaled } from '../model/signal.js';

/**
 * A signal less all that some shapes can explain of it, by weighted least squares. The shapes are made orthonormal one at a
 * time (Gram-Schmidt), so that trying one more tone does not mean solving for all of them again.
 */
export class Projection {
  /** The weighted squared error. */
  readonly left: number;
  /** The square roots of the weights, by which the shapes and the residual are already multiplied. */
  readonly #roots: Float64Array;
  readonly #shapes: readonly Float64Array[];
  readonly #residual: Float64Array;
  #wave?: [cos: Float64Array, sin: Float64Array];

  private constructor(roots: Float64Array, shapes: readonly Float64Array[], residual: Float64Array) {
    this.#roots = roots;
    this.#shapes = shapes;
    this.#residual = residual;
    this.left = inner(residual, residual);
  }

  /** With these shapes, and no signal yet. */
  static onto(shapes: readonly Float64Array[], weights: Float64Array): Projection {
    const roots = weights.map(Math.sqrt);
    const none = new Projection(roots, [], new Float64Array(roots.length));
    return none.#with(shapes.map((shape) => shape.map((value, n) => value * roots[n])));
  }

  /** The orthonormal shapes, each of which spans what the one given in its place adds to those before it. */
  get shapes(): Float64Array[] {
    return this.#shapes.map((shape) => this.#unweighted(shape));
  }

  get residual(): Float64Array {
    return this.#unweighted(this.#residual);
  }

  of(samples: Float64Array): Projection {
    const residual = samples.map((value, n) => value * this.#roots[n]);
    for (const shape of this.#shapes) takeOut(residual, shape);
    return new Projection(this.#roots, this.#shapes, residual);
  }

  /** With the cosine and the sine of each of these tones as well. */
  withTones(bins: readonly number[]): Projection {
    return this.#with(bins.flatMap((bin) => this.#waveAt(bin).map((wave) => wave.slice())));
  }

  /** What `withTones([bin]).left` would give, but far more quickly. */
  leftWithTone(bin: number): number {
    const [cos, sin] = this.#waveAt(bin);
    let cosCos = inner(cos, cos);
    let cosSin = inner(cos, sin);
    let sinSin = inner(sin, sin);
    for (const shape of this.#shapes) {
      const ofCos = inner(shape, cos);
      const ofSin = inner(shape, sin);
      cosCos -= ofCos * ofCos;
      cosSin -= ofCos * ofSin;
      sinSin -= ofSin * ofSin;
    }
    const a = inner(this.#residual, cos);
    const b = inner(this.#residual, sin);
    const explained = (a * a * sinSin - 2 * a * b * cosSin + b * b * cosCos) / (cosCos * sinSin - cosSin * cosSin);
    // A tone that the shapes already hold leaves nothing but rounding here.
    return explained >= 0 && explained <= this.left ? this.left - explained : this.left;
  }

  /** It overwrites them. */
  #with(weighted: readonly Float64Array[]): Projection {
    const [shapes, residual] = [[...this.#shapes], this.#residual.slice()];
    for (const shape of weighted) {
      // Shapes can be much alike, and then once is not enough.
      for (const known of [...shapes, ...shapes]) takeOut(shape, known);
      const norm = Math.sqrt(inner(shape, shape)) || 1;
      for (let n = 0; n < shape.length; n++) shape[n] /= norm;
      shapes.push(shape);
      takeOut(residual, shape);
    }
    return new Projection(this.#roots, shapes, residual);
  }

  /** Weighted, in arrays that the next call overwrites. */
  #waveAt(bin: number): [cos: Float64Array, sin: Float64Array] {
    const roots = this.#roots;
    this.#wave ??= [new Float64Array(roots.length), new Float64Array(roots.length)];
    const [cosines, sines] = this.#wave;
    const stepCos = Math.cos((2 * Math.PI * bin) / roots.length);
    const stepSin = Math.sin((2 * Math.PI * bin) / roots.length);
    for (let n = 0, cos = 1, sin = 0; n < roots.length; n++) {
      cosines[n] = roots[n] * cos;
      sines[n] = roots[n] * sin;
      const turned = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = turned;
    }
    return this.#wave;
  }

  #unweighted(values: Float64Array): Float64Array {
    return values.map((value, n) => value / this.#roots[n]);
  }
}

/** Unlike `dot`, it is only ever given one kind of array, and takes four at a time, which makes it several times quicker. */
function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  let n = 0;
  for (; n < a.length - 3; n += 4)
    sum += a[n] * b[n] + a[n + 1] * b[n + 1] + (a[n + 2] * b[n + 2] + a[n + 3] * b[n + 3]);
  for (; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

function takeOut(values: Float64Array, unit: Float64Array): void {
  addScaled(values, unit, -inner(values, unit));
}
