import { legendreIntegrals, legendreValues } from './legendre.js';
import { addProducts, dot, inverse, product } from './matrices.js';

/**
 * Nodes are rounded to multiples of this, so that start + node · width is mostly exact and a
 * forcing is sampled just where the rule assumes. That changes the rule's own error by as small a
 * share.
 */
const NODE_GRAIN = 2 ** -30;
/** Fits and sweeps solve again and again with a few orders. */
const KEPT_ORDERS = 8;

/** The zeros of P_size - P_(size-1), by Newton's method from their asymptotic places. */
function radauNodes(size: number): Float64Array {
  const p = new Float64Array(size + 1);
  return Float64Array.from({ length: size }, (_, j) => {
    if (j === size - 1) return 1;
    let u = Math.sin((Math.PI * (j + 0.75)) / (2 * size)) ** 2;
    for (let iteration = 0; iteration < 6; iteration++) {
      legendreValues(u, p);
      u -= (u * (p[size] - p[size - 1])) / (size * (p[size] + p[size - 1]));
    }
    return Math.round(u / NODE_GRAIN) * NODE_GRAIN;
  });
}

function tabulate(
  points: ArrayLike<number>,
  fill: (u: number, row: Float64Array) => void,
): Float64Array {
  const size = points.length;
  const table = new Float64Array(size * size);
  for (let j = 0; j < size; j++) fill(points[j], table.subarray(j * size, (j + 1) * size));
  return table;
}

/**
 * Polynomials on [0, 1] through the nodes of Radau IIA. These include the right end, which damps
 * stiff modes, and never the left, where an equation may be singular.
 */
export class Basis {
  readonly nodes: Float64Array;
  /** Row j holds the Legendre polynomials at node j. */
  readonly legendre: Float64Array;
  /** From the values at the nodes to Legendre coefficients. */
  readonly toCoefficients: Float64Array;
  /** The same, of one degree more, from the values at 0 and at the nodes. */
  readonly closedToCoefficients: Float64Array;
  private readonly toLeftEnd: Float64Array;
  private readonly integrals = new Map<number, Float64Array>();
  private readonly barycentric: Float64Array;
  private readonly scratch: Float64Array;

  constructor(readonly size: number) {
    this.nodes = radauNodes(size);
    this.legendre = tabulate(this.nodes, legendreValues);
    this.toCoefficients = inverse(this.legendre, size);
    this.closedToCoefficients = inverse(tabulate([0, ...this.nodes], legendreValues), size + 1);
    this.toLeftEnd = this.nodes.map((node) =>
      this.nodes.reduce((weight, u) => (u === node ? weight : (weight * u) / (u - node)), 1),
    );
    this.barycentric = this.toLeftEnd.map((weight, j) => weight * this.nodes[j]);
    this.scratch = new Float64Array(size);
  }

  /** The Legendre coefficients of each of the polynomials whose values at the nodes stand one after another. */
  coefficientsOf(values: Float64Array): Float64Array {
    const coefficients = new Float64Array(values.length);
    addProducts(coefficients, 1, this.toCoefficients, values, this.size);
    return coefficients;
  }

  /** Fills `out` with the weights that give a polynomial's value at u from those at the nodes. */
  weightsAt(u: number, out: Float64Array): Float64Array {
    const { size, nodes, barycentric } = this;
    let sum = 0;
    for (let j = 0; j < size; j++) {
      if (u === nodes[j]) return out.fill(0).fill(1, j, j + 1);
      sum += out[j] = barycentric[j] / (u - nodes[j]);
    }
    for (let j = 0; j < size; j++) out[j] /= sum;
    return out;
  }

  /** Fills `out` with the value at u of each of those polynomials. */
  valuesAt(u: number, values: Float64Array, out: Float64Array): Float64Array {
    const weights = this.weightsAt(u, this.scratch);
    for (let i = 0; i < out.length; i++) out[i] = dot(weights, 0, values, i * this.size, this.size);
    return out;
  }

  /** From the values at the nodes to those of their fractional integral from 0. The matrix is shared. */
  integral(order: number): Float64Array {
    const known = this.integrals.get(order);
    if (known) return known;
    const ofLegendre = tabulate(this.nodes, (u, row) => legendreIntegrals(order, u, row));
    const matrix = product(ofLegendre, this.toCoefficients, this.size);
    if (this.integrals.size === KEPT_ORDERS) this.integrals.clear();
    this.integrals.set(order, matrix);
    return matrix;
  }

  /** The value at 0 of the polynomial whose values at the nodes start at `at`. */
  leftEnd(values: Float64Array, at: number): number {
    return dot(this.toLeftEnd, 0, values, at, this.size);
  }

  /** The size of that polynomial's last two Legendre coefficients. */
  tail(values: Float64Array, at: number): number {
    const { size, toCoefficients } = this;
    return (
      Math.abs(dot(toCoefficients, (size - 1) * size, values, at, size)) +
      Math.abs(dot(toCoefficients, (size - 2) * size, values, at, size))
    );
  }
}

const bases: Basis[] = [];

export function basisOf(size: number): Basis {
  return (bases[size] ??= new Basis(size));
}
