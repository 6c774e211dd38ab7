// Product integration: y is piecewise linear, and the kernel is integrated against it cell by cell.
import type { Sequence } from '../../base/sequence.js';
import { plainSystem } from '../toeplitz/system.js';
import type { GridSystem } from './grid.js';
import type { Grid, SampledForcing } from './grid.js';
import type { KernelMoments } from './kernel-moments.js';

export function volterraSystem(
  kernel: KernelMoments,
  breakpoints: readonly number[],
  { first, later }: SampledForcing,
  { steps, step }: Grid,
): GridSystem {
  const moments = kernel.onGrid(step);
  const column: Sequence = {
    count: steps,
    breakpoints: [...new Set([...breakpoints, ...kernel.corners])].map((t) => t / step),
    at: (p) => (p === 0 ? 1 : 0) - moments.hat(p),
  };
  const rhs: Sequence = {
    count: steps,
    stored: later.stored,
    breakpoints: column.breakpoints?.map((place) => place - 1),
    at: (index) => later.at(index) + (first === 0 ? 0 : first * moments.far(index)),
  };
  return { first, system: { ...plainSystem(column, rhs), baseline: Math.abs(first) } };
}
