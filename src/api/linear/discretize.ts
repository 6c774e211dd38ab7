// A checked linear equation on a uniform grid.
import { analyticSequence } from '../../base/analytic.js';
import type { Sequence } from '../../base/sequence.js';
import { gamma } from '../../math/gamma.js';
import { plainSystem } from '../../solvers/toeplitz/system.js';
import type { Discretized, GridSystem } from '../../solvers/grid/grid.js';
import type { FractionalEquation, LinearEquation } from '../../problems/equation.js';
import {
  makeGrid,
  sampleForcing,
  type Grid,
  type SampledForcing,
} from '../../solvers/grid/grid.js';
import { kernelMoments } from '../../solvers/grid/kernel-moments.js';
import { multiTermSystem } from '../../solvers/grid/multi-term.js';
import { eachProblem } from '../../problems/linear.js';
import { forcingWarnings } from '../../accuracy/forcing-warnings.js';
import { fractionalJudge } from '../../accuracy/fractional.js';
import { checkDiagonal, verdict, type GridJudge } from '../../accuracy/verdict.js';
import { volterraJudge } from '../../accuracy/volterra.js';
import { volterraSystem } from '../../solvers/grid/volterra.js';

const STIFF = 100;
/** Without growth, the far tail of a pulse is not worth a solve for every three digits. */
const NEGLIGIBLE = 1e-30;

function divided(sequence: Sequence, divisor: number): Sequence {
  const { count, analytic, stored, breakpoints } = sequence;
  return divisor === 1
    ? sequence
    : { count, analytic, stored, breakpoints, at: (index) => sequence.at(index) / divisor };
}

function fractionalSystem(
  { terms, initial, relaxation }: FractionalEquation,
  forcing: SampledForcing,
  grid: Grid,
): GridSystem {
  const [top, ...lower] = terms;
  if (top.order === 0 && lower.length === 0) {
    const identity = analyticSequence(grid.length, (p) => (p === 0 ? 1 : 0));
    return { first: forcing.first, system: plainSystem(identity, forcing.later) };
  }
  const { first, system } = multiTermSystem(top.order, lower, forcing, initial, grid);
  if (!relaxation) return { first, system };
  const { alpha, mass } = relaxation;
  const stable = alpha <= 1 && mass <= 0;
  const condition = stable ? 1 - (mass * grid.tEnd ** alpha) / gamma(alpha + 1) : undefined;
  // A stiff solution follows -f / mass, while b is larger by the condition number.
  const guess = -mass * grid.tEnd ** alpha > STIFF ? divided(forcing.later, -mass) : undefined;
  const pointwiseDownTo = stable ? undefined : mass > 0 ? 0 : NEGLIGIBLE;
  return { first, system: { ...system, guess, condition, pointwiseDownTo } };
}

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
