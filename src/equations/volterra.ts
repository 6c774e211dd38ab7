// Product integration: y is piecewise linear, and the kernel is integrated against it cell by cell.
import { VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';
import {
  checkBreakpoints,
  checkFinite,
  checkKeys,
  guardFunction,
  invalid,
  type Numbers,
} from '../base/validate.js';
import { gaussLegendre, type Rule } from '../special/gauss.js';
import { plainSystem } from '../toeplitz/system.js';
import { checkResolved, type Discretized } from './equation.js';
import { makeGrid, sampleForcing, type Forcing } from './forcing.js';

/**
 * y(t) = forcing(t) + the integral of (t - s)^(-singularity) · kernel(t - s) · y(s) over [0, t].
 *
 * @example
 * ```ts
 * import type { VolterraProblem } from 'volterra-qtt';
 * const renewal: VolterraProblem = { kernel: (t) => Math.exp(-t), forcing: 1, tEnd: 10 };
 * ```
 */
export interface VolterraProblem {
  /** The kernel's smooth factor. It is called only inside (0, tEnd). */
  readonly kernel: (t: number) => number;
  /** At least 0, the default, and below 1. */
  readonly singularity?: number;
  readonly forcing: Forcing;
  /** Times where the forcing or the kernel jumps or spikes. */
  readonly breakpoints?: Numbers;
  readonly tEnd: number;
}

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

export function discretizeVolterra(problem: VolterraProblem, steps: number): Discretized {
  checkKeys('the problem', problem, ['kernel', 'singularity', 'forcing', 'breakpoints', 'tEnd']);
  const kernel = guardFunction('kernel', 't', problem.kernel);
  const singularity = checkFinite(
    'singularity',
    problem.singularity === undefined ? 0 : problem.singularity,
  );
  if (singularity < 0 || singularity >= 1)
    throw invalid('singularity', 'at least 0 and below 1', singularity);
  const grid = makeGrid(problem.tEnd, steps);
  const { first, later } = sampleForcing(problem.forcing, problem.breakpoints, grid);
  const moments = cellMoments((t) => kernel(Math.min(t, grid.tEnd)), singularity, grid.step);

  const { stored } = later;
  const marks = checkBreakpoints(problem.breakpoints, grid.tEnd);
  const column: Sequence = {
    count: steps,
    breakpoints: marks.map((t) => t / grid.step),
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
    grid,
    first,
    sampled: stored === true,
    system: { ...plainSystem(column, rhs), baseline: Math.abs(first) },
  };
}
