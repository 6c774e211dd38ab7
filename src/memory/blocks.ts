// A function on a stretch, reduced to what polynomials see of it: weights at the stretch's Gauss
// nodes. Two neighbours merge into one such block, so a long past costs as little as a short one.
import { gaussLegendre } from '../math/gauss.js';
import { legendreValues } from '../math/legendre.js';
import { sumError } from '../math/rounding-errors.js';
import { dot } from '../math/matrices.js';

/** Positions count from the end with the smaller lag. */
export interface Block {
  readonly width: number;
  /** The sum of weight · p(node) is the integral of the function times p, for a polynomial p. */
  readonly weights: Float64Array;
  readonly parts?: readonly [near: Block, far: Block];
  /** For one interval of a signal: its Legendre coefficients, along time. */
  readonly coefficients?: Float64Array;
}

/**
 * Changes one weight by a rounding error, so that all sum to `sum`. An equation whose kernel has an
 * integral near 1 magnifies any bias in that integral by the length of the solve.
 */
export function withSum(weights: Float64Array, sum: number, changed: number): Float64Array {
  weights[changed] -= excessOver(sum, weights);
  return weights;
}

/** The sum of the terms minus `sum`, without the rounding errors of the additions. */
function excessOver(sum: number, terms: Float64Array): number {
  let running = -sum;
  let lost = 0;
  for (let q = 0; q < terms.length; q++) {
    lost += sumError(running, terms[q], running + terms[q]);
    running += terms[q];
  }
  return running + lost;
}

export class BlockRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
  private readonly legendre: Float64Array[];

  constructor(readonly size: number) {
    const { nodes, weights } = gaussLegendre(size);
    this.nodes = Float64Array.from(nodes);
    this.weights = withSum(Float64Array.from(weights), 1, size >> 1);
    this.legendre = nodes.map((u) => legendreValues(u, new Float64Array(size)));
  }

  /** The weights of a function that is smooth on the stretch, given on [0, 1]. */
  sample(width: number, f: (u: number) => number): Float64Array {
    return this.nodes.map((u, q) => width * this.weights[q] * f(u));
  }

  /** The weights of a polynomial with these Legendre coefficients, counted from the far end. */
  fromSeries(width: number, coefficients: Float64Array): Float64Array {
    const { legendre, size } = this;
    const weights = new Float64Array(size);
    // Gauss's nodes are symmetric.
    for (let q = 0; q < size; q++)
      weights[q] =
        width *
        this.weights[q] *
        dot(legendre[size - 1 - q], 0, coefficients, 0, coefficients.length);
    return weights;
  }

  /** From the integrals of a function times the Legendre polynomials. */
  fromMoments(moments: Float64Array): Float64Array {
    return this.weights.map((weight, q) => {
      let sum = 0;
      for (let n = 0; n < this.size; n++) sum += (2 * n + 1) * moments[n] * this.legendre[q][n];
      return weight * sum;
    });
  }

  merge(near: Block, far: Block): Block {
    const width = near.width + far.width;
    const [moments, polynomials] = [new Float64Array(this.size), new Float64Array(this.size)];
    const add = (part: Block, from: number): void => {
      for (let q = 0; q < this.size; q++) {
        legendreValues((from + this.nodes[q] * part.width) / width, polynomials);
        for (let n = 0; n < this.size; n++) moments[n] += part.weights[q] * polynomials[n];
      }
    };
    add(near, 0);
    add(far, near.width);
    const total = excessOver(-excessOver(0, near.weights), far.weights);
    return {
      width,
      weights: withSum(this.fromMoments(moments), total, this.size >> 1),
      parts: [near, far],
      coefficients: undefined,
    };
  }
}
