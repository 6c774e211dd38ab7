// A fractional equation on a uniform grid, with what is known of its condition and its growth.
import { analyticSequence } from '../../base/analytic.js';
import type { Sequence } from '../../base/sequence.js';
import { gamma } from '../../math/gamma.js';
import type { FractionalEquation } from '../../problems/equation.js';
import { plainSystem } from '../toeplitz/system.js';
import type { Grid, GridSystem, SampledForcing } from './grid.js';
import { multiTermSystem } from './multi-term.js';

/** From this |mass| · tEnd^alpha on, refinement starts from the quasi-static solution. */
const STIFF = 100;
/** Early values are solved again until each is accurate to its own size. Without growth, that stops at this share of the peak. */
const NEGLIGIBLE = 1e-30;

function divided(sequence: Sequence, divisor: number): Sequence {
  const { count, analytic, stored, breakpoints } = sequence;
  return divisor === 1
    ? sequence
    : { count, analytic, stored, breakpoints, at: (index) => sequence.at(index) / divisor };
}

export function fractionalSystem(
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
