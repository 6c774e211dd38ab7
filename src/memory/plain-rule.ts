// The convolution within one interval, for a kernel that is a single polynomial over it.
import { gaussLegendre } from '../math/gauss.js';
import { dot } from '../math/matrices.js';
import type { Basis } from '../math/radau-basis.js';
import { PIECE_TERMS } from '../math/smooth-pieces.js';

interface Table {
  /** Gauss's points, as shares of the lags up to a node. */
  readonly points: Float64Array;
  /** For each pair of nodes: the weights of the kernel at those points, on an interval of width 1. */
  readonly weights: Float64Array;
}

const tables: Table[] = [];

function tableOf(basis: Basis): Table {
  const { size, nodes } = basis;
  const count = Math.ceil((PIECE_TERMS + size) / 2);
  const gauss = gaussLegendre(count);
  const [weights, row] = [new Float64Array(size * size * count), new Float64Array(size)];
  for (let j = 0; j < size; j++) {
    for (let q = 0; q < count; q++) {
      basis.weightsAt(nodes[j] * (1 - gauss.nodes[q]), row);
      for (let b = 0; b < size; b++)
        weights[(j * size + b) * count + q] = nodes[j] * gauss.weights[q] * row[b];
    }
  }
  return { points: Float64Array.from(gauss.nodes), weights };
}

/** From a signal at the nodes to its convolution there. */
export function plainRule(
  kernel: (lag: number) => number,
  width: number,
  basis: Basis,
): Float64Array {
  const { size, nodes } = basis;
  const { points, weights } = (tables[size] ??= tableOf(basis));
  const count = points.length;
  const [rule, values] = [new Float64Array(size * size), new Float64Array(count)];
  for (let j = 0; j < size; j++) {
    for (let q = 0; q < count; q++) values[q] = width * kernel(nodes[j] * points[q] * width);
    for (let k = j * size; k < (j + 1) * size; k++)
      rule[k] = dot(weights, k * count, values, 0, count);
  }
  return rule;
}
