import { analyticSequence } from '../base/analytic.js';
import { MAX_STEPS } from '../base/bits.js';
import { sequenceOf, type Sequence } from '../base/sequence.js';
import {
  checkBreakpoints,
  checkFinite,
  checkInteger,
  checkNumbers,
  checkPositive,
  guardFunction,
  invalid,
  isArrayOfAnyKind,
  type Numbers,
} from '../base/validate.js';
import { lengthFor } from '../toeplitz/vectors.js';

/**
 * A constant, a function of t that is called only on the grid, or steps + 1 samples from t = 0 on.
 *
 * @example
 * ```ts
 * import type { Forcing } from 'volterra-qtt';
 * const forcings: Forcing[] = [1, (t) => Math.sin(3 * t), [0, 0.5, 1]];
 * ```
 */
export type Forcing = number | ((t: number) => number) | Numbers;

export interface Grid {
  readonly steps: number;
  readonly tEnd: number;
  readonly step: number;
  /** The power of two that holds the unknowns y_1 to y_steps. */
  readonly length: number;
}

export function checkSteps(steps: unknown): number {
  return checkInteger('steps', steps, 1, MAX_STEPS);
}

export function makeGrid(tEnd: unknown, steps: number): Grid {
  const end = checkPositive('tEnd', tEnd);
  if (end < 1e-250 || end > 1e250) throw invalid('tEnd', 'between 1e-250 and 1e250', end);
  return { steps, tEnd: end, step: end / steps, length: lengthFor(steps) };
}

export interface SampledForcing {
  readonly first: number;
  /** The values from t_1 on. */
  readonly later: Sequence;
  readonly constant: boolean;
}

export function sampleForcing(forcing: unknown, breakpoints: unknown, grid: Grid): SampledForcing {
  const { steps, tEnd } = grid;
  const marks = checkBreakpoints(breakpoints, tEnd).map((t) => t / grid.step - 1);
  if (typeof forcing === 'number') {
    checkFinite('forcing', forcing);
    return { first: forcing, later: analyticSequence(grid.length, () => forcing), constant: true };
  }
  if (typeof forcing === 'function') {
    const f = guardFunction('forcing', 't', forcing);
    const at = (index: number): number =>
      f(index + 1 === steps ? tEnd : Math.min(tEnd, ((index + 1) * tEnd) / steps));
    return { first: f(0), later: { count: steps, at, breakpoints: marks }, constant: false };
  }
  if (!isArrayOfAnyKind(forcing) || forcing.length !== steps + 1) {
    throw invalid(
      'forcing',
      `a number, a function of t, or steps + 1 = ${steps + 1} samples`,
      forcing,
    );
  }
  const samples = checkNumbers('forcing', forcing);
  return { first: samples[0], later: sequenceOf(samples.subarray(1)), constant: false };
}
