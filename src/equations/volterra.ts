// Product integration: y is piecewise linear, and the kernel is integrated against it cell by cell.
import { VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';
import { gaussLegendre, type Rule } from '../special/gauss.js';
import { plainSystem } from '../toeplitz/system.js';
import { checkResolved, type GridSystem, type VolterraEquation } from './equation.js';
import type { Grid, SampledForcing } from './forcing.js';

/** A cell's integrals against the two hat functions: the one that is 1 at its near end, and the other. */
interface Moments {
  near: number;
  far: number;
}

/** The first cell is halved towards 0, this far at least, until the rest of it sees a constant kernel. */
const COARSEST_REST = 2 ** -52;

function cellMoments(
  kernel: (t: number) => number,
  singularity: number,
  step: number,
): (cell: number) => Moments {
  const [fine, medium, coarse] = [12, 5, 3].map(gaussLegendre);
  const scale = step ** (1 - singularity);
  const addPart = (
    sum: Moments,
    { nodes, weights }: Rule,
    cell: number,
    from: number,
    width: number,
  ): Moments => {
    for (let i = 0; i < nodes.length; i++) {
      const u = from + width * nodes[i];
      const value =
        scale *
        width *
        weights[i] *
        kernel((cell + u) * step) *
        (singularity === 0 ? 1 : (cell + u) ** -singularity);
      sum.near += value * (1 - u);
      sum.far += value * u;
    }
    return sum;
  };

  const first = { near: 0, far: 0 };
  for (let edge = 0.5; ; edge /= 2) {
    addPart(first, fine, 0, edge, edge);
    if (edge > COARSEST_REST) continue;
    const restWeight = (scale * edge ** (1 - singularity)) / (1 - singularity);
    const rest = restWeight * kernel(edge * step);
    const doubt = Math.abs(rest - restWeight * kernel(2 * edge * step));
    if (doubt <= 1e-15 * Math.abs(first.near + rest)) {
      first.near += rest;
      break;
    }
    if (edge * Math.min(1, step) < 1e-290) {
      throw new VolterraError(
        'INVALID_ARGUMENT',
        'kernel is unbounded at t = 0; state its power of t as singularity, and pass the smooth factor',
      );
    }
  }

  // Neighbouring entries share a cell.
  let [lastCell, last] = [0, first];
  return (cell) => {
    if (cell === 0) return first;
    if (cell !== lastCell)
      [lastCell, last] = [
        cell,
        addPart({ near: 0, far: 0 }, cell < 16 ? fine : cell < 1024 ? medium : coarse, cell, 0, 1),
      ];
    return last;
  };
}

export function volterraSystem(
  { kernel, singularity, breakpoints }: VolterraEquation,
  { first, later }: SampledForcing,
  grid: Grid,
): GridSystem {
  const { steps } = grid;
  const moments = cellMoments((t) => kernel(Math.min(t, grid.tEnd)), singularity, grid.step);

  const { stored } = later;
  const column: Sequence = {
    count: steps,
    breakpoints: breakpoints.map((t) => t / grid.step),
    at: (p) => (p === 0 ? 1 : -moments(p - 1).far) - moments(p).near,
  };
  checkResolved(column, grid);
  const rhs: Sequence = {
    count: steps,
    stored,
    breakpoints: column.breakpoints?.map((place) => place - 1),
    at: (index) => later.at(index) + (first === 0 ? 0 : first * moments(index).far),
  };
  return {
    first,
    system: { ...plainSystem(column, rhs), baseline: Math.abs(first) },
  };
}
