import { VolterraError } from '../base/errors.js';
import type { Sequence } from '../base/sequence.js';
import type { LinearSystem } from '../toeplitz/system.js';
import type { Grid } from './forcing.js';

/** A linear equation on a grid: its value at t = 0, and the system for the values from t_1 on. */
export interface Discretized {
  readonly grid: Grid;
  readonly first: number;
  readonly system: LinearSystem;
  /** Set when the forcing is samples, which cost O(n) in any format. */
  readonly sampled: boolean;
}

/** The diagonal is 1 on a fine grid. Past zero, the discrete solution decays or alternates where the true one explodes. */
export function checkResolved(column: Sequence, { steps }: Grid): void {
  const diagonal = column.at(0);
  if (diagonal > 0) return;
  throw new VolterraError(
    'SINGULAR',
    `the equation grows too fast for steps = ${steps}: the diagonal of its system is ${diagonal === 0 ? 'zero' : 'negative'}; take many more steps, or lower the mass or tEnd`,
  );
}
