// A uniform grid, and a linear equation's forcing and system on it.
import { analyticSequence } from '../../base/analytic.js';
import { sequenceOf, type Sequence } from '../../base/sequence.js';
import { invalid } from '../../base/validate.js';
import type { Warning } from '../../base/warnings.js';
import { forcingFunction, type CheckedForcing } from '../../problems/forcing.js';
import type { LinearSystem } from '../toeplitz/system.js';
import { lengthFor } from '../toeplitz/vectors.js';

export interface Grid {
  readonly steps: number;
  readonly tEnd: number;
  readonly step: number;
  /** The power of two that holds the unknowns y_1 to y_steps. */
  readonly length: number;
}

export function makeGrid(tEnd: number, steps: number): Grid {
  return { steps, tEnd, step: tEnd / steps, length: lengthFor(steps) };
}

/** A forcing at the grid points. A function is called only when its values are read. */
export interface SampledForcing {
  readonly first: number;
  /** The values from t_1 on. */
  readonly later: Sequence;
  readonly constant: boolean;
}

export function sampleForcing(
  forcing: CheckedForcing,
  breakpoints: readonly number[],
  grid: Grid,
): SampledForcing {
  const { steps, tEnd } = grid;
  if (forcing.kind === 'constant') {
    const { value } = forcing;
    return { first: value, later: analyticSequence(grid.length, () => value), constant: true };
  }
  if (forcing.kind === 'samples' && forcing.span === tEnd) {
    const { values } = forcing;
    if (values.length !== steps + 1)
      throw invalid(
        'forcing',
        `a number, a function of t, or steps + 1 = ${steps + 1} samples`,
        values,
      );
    return { first: values[0], later: sequenceOf(values.subarray(1)), constant: false };
  }
  const f = forcingFunction(forcing);
  const at = (index: number): number =>
    f(index + 1 === steps ? tEnd : Math.min(tEnd, ((index + 1) * tEnd) / steps));
  const marks = breakpoints.map((t) => t / grid.step - 1);
  return { first: f(0), later: { count: steps, at, breakpoints: marks }, constant: false };
}

export interface GridSystem {
  readonly first: number;
  readonly system: LinearSystem;
}

export interface Discretized extends GridSystem {
  readonly grid: Grid;
  readonly forcing: SampledForcing;
  /** Set when the forcing is samples, which cost O(n) in any format. */
  readonly sampled: boolean;
  /** Those of the equation, and those of this grid. */
  readonly warnings: readonly Warning[];
}
