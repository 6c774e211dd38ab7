// A checked linear equation on a uniform grid.
import type { Discretized, GridSystem } from '../../solvers/grid/grid.js';
import type { LinearEquation } from '../../problems/equation.js';
import {
  makeGrid,
  sampleForcing,
  type Grid,
  type SampledForcing,
} from '../../solvers/grid/grid.js';
import { kernelMoments } from '../../solvers/grid/kernel-moments.js';
import { fractionalSystem } from '../../solvers/grid/fractional.js';
import { eachProblem } from '../../problems/linear.js';
import { forcingWarnings } from '../../accuracy/forcing-warnings.js';
import { fractionalJudge } from '../../accuracy/fractional.js';
import { checkDiagonal, verdict, type GridJudge } from '../../accuracy/verdict.js';
import { volterraJudge } from '../../accuracy/volterra.js';
import { volterraSystem } from '../../solvers/grid/volterra.js';

interface Assembled extends GridSystem {
  readonly judge: GridJudge;
  /** Those at which the forcing may jump. Undefined where no integral of it enters. */
  readonly breakpoints?: readonly number[];
}

function assemble(
  equation: LinearEquation,
  breakpoints: readonly number[],
  forcing: SampledForcing,
  grid: Grid,
): Assembled {
  if (equation.kind === 'fractional') {
    const { first, system } = fractionalSystem(equation, forcing, grid);
    const algebraic = equation.terms.every(({ order }) => order === 0);
    const judge = fractionalJudge(equation, forcing, grid.steps);
    return { first, system, judge, breakpoints: algebraic ? undefined : breakpoints };
  }
  const kernel = kernelMoments({ ...equation, breakpoints }, grid.steps);
  const corners = new Set(kernel.corners);
  return {
    ...volterraSystem(kernel, breakpoints, forcing, grid),
    judge: volterraJudge(kernel, forcing, grid),
    breakpoints: breakpoints.filter((t) => !corners.has(t)),
  };
}

export interface DiscretizeOptions {
  /** False gives the rule's system even where it is unstable, and no warnings of the grid. */
  readonly judged?: boolean;
  readonly sample?: typeof sampleForcing;
}

/** Throws where the rule is unstable on this grid, and warns where the grid is too coarse. */
export function discretize(
  equation: LinearEquation,
  steps: number,
  { judged = true, sample = sampleForcing }: DiscretizeOptions = {},
): Discretized {
  const listed = equation.breakpoints.filter((t) => t <= equation.tEnd);
  const grid = makeGrid(equation.tEnd, steps);
  const forcing = sample(equation.forcing, listed, grid);
  const { first, system, judge, breakpoints } = assemble(equation, listed, forcing, grid);
  checkDiagonal(judge, steps, system.column.at(0));
  const warnings = [...equation.warnings];
  if (judged) warnings.push(...verdict(judge, steps));
  if (judged && breakpoints)
    warnings.push(...forcingWarnings(equation.forcing, forcing, breakpoints, grid));
  return { grid, first, system, forcing, sampled: forcing.later.stored === true, warnings };
}

/** Equations that share a forcing get the same sequence for it, which an engine then loads once. */
export function discretizeBatch(
  equations: readonly LinearEquation[],
  steps: number,
): Discretized[] {
  const seen = new Map<unknown, Map<string, SampledForcing>>();
  const sampleOnce: typeof sampleForcing = (forcing, breakpoints, grid) => {
    const asStored = forcing.kind === 'samples' && forcing.span === grid.tEnd;
    const [source, times] = asStored
      ? [forcing.values, '']
      : [forcing, `${grid.tEnd} ${breakpoints.join()}`];
    const known = seen.get(source) ?? new Map<string, SampledForcing>();
    const sampled = known.get(times) ?? sampleForcing(forcing, breakpoints, grid);
    seen.set(source, known.set(times, sampled));
    return sampled;
  };
  return eachProblem(equations, (equation) => discretize(equation, steps, { sample: sampleOnce }));
}
