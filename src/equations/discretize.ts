// A checked linear equation on a uniform grid.
import { analyticSequence } from '../base/analytic.js';
import type { Sequence } from '../base/sequence.js';
import { gamma } from '../special/gamma.js';
import { plainSystem } from '../toeplitz/system.js';
import type { Discretized, FractionalEquation, GridSystem, LinearEquation } from './equation.js';
import { makeGrid, sampleForcing, type Grid, type SampledForcing } from './forcing.js';
import { multiTermSystem } from './multi-term.js';
import { eachProblem } from './problems.js';
import { volterraSystem } from './volterra.js';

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

export function discretize(
  whole: LinearEquation,
  steps: number,
  sample = sampleForcing,
): Discretized {
  const equation = { ...whole, breakpoints: whole.breakpoints.filter((t) => t <= whole.tEnd) };
  const grid = makeGrid(equation.tEnd, steps);
  const forcing = sample(equation.forcing, equation.breakpoints, grid);
  const { first, system } =
    equation.kind === 'fractional'
      ? fractionalSystem(equation, forcing, grid)
      : volterraSystem(equation, forcing, grid);
  return {
    grid,
    first,
    system,
    forcing,
    sampled: forcing.later.stored === true,
    warnings: equation.warnings,
  };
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
  return eachProblem(equations, (equation) => discretize(equation, steps, sampleOnce));
}
