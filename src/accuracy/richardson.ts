// The error of a uniform grid, by Richardson's estimate from grids of about a quarter and a sixteenth of its steps.
import { maxAbs } from '../base/arrays.js';
import type { LinearEquation } from '../problems/equation.js';
import { gridCurve, gridTime } from '../solvers/grid/grid-curve.js';
import type { GridValues } from '../solvers/grid/grid-values.js';
import { roughPoints, spreadPoints } from './probe-points.js';

export interface Assessment {
  /** The steps before this one miss the tolerance, and must be solved apart. */
  readonly headSteps: number;
  /** The largest absolute error from `headSteps` on. */
  readonly error: number;
  /** The largest value seen, and the largest before `headSteps`. */
  readonly peak: number;
  readonly headPeak: number;
}

/** No uniform grid follows t^alpha down to t = 0, so its first steps are always solved apart. */
const MIN_HEAD_STEPS = 32;
const MAX_HEAD_SHARE = 1 / 16;
/** The rule has order 2, so four times the steps divide the error by 16 at best. */
const BEST_GAIN = 16;
/** A gain this far above the best means that the coarsest grid aliases the forcing, and the others may too. */
const IMPLAUSIBLE_GAIN = 64;

/**
 * `grids` go from fine to coarse, and are compared in the middle of steps, where straight lines err
 * most. `rounding` is the error of their arithmetic, relative to the largest value.
 */
export function assessGrid(
  grids: readonly { readonly first: number; readonly later: GridValues }[],
  { tEnd, breakpoints }: LinearEquation,
  tolerance: number,
  rounding: number,
): Assessment {
  const steps = grids[0].later.count;
  const [fine, middle, coarse] = grids.map(({ first, later }) => gridCurve(first, later, tEnd));
  const rough = new Set(roughPoints(grids[0].later, breakpoints, tEnd));
  const probes = [...new Set([...spreadPoints(steps), ...rough])].map((j) => {
    const t = gridTime(Math.min(steps, j + 0.5), steps, tEnd);
    const [value, second] = [fine.at(t), middle.at(t)];
    return {
      j,
      value,
      fineGap: Math.abs(value - second),
      coarseGap: Math.abs(second - coarse.at(t)),
    };
  });
  const peak = maxAbs([grids[0].first, ...probes.map(({ value }) => value)]);
  const noise = rounding * peak;
  const late = probes.filter(({ j }) => j >= (MAX_HEAD_SHARE * steps) / 2);
  const [fineGap, coarseGap] = (['fineGap', 'coarseGap'] as const).map((key) =>
    maxAbs(late.map((probe) => probe[key])),
  );
  // If each refinement divides the error by `gain`, the fine grid errs by fineGap / (gain - 1).
  const gain = fineGap > noise ? coarseGap / fineGap : 4;
  const errorPerGap = 1 / Math.max(0.02, Math.min(gain, BEST_GAIN / 2) - 1);
  const aliased = coarseGap > IMPLAUSIBLE_GAIN * (fineGap + noise);
  const errorOf = (probe: (typeof probes)[number]): number =>
    noise / 2 +
    // The order may fall to 1/2 next to a jump, and to 1 near the origin.
    Math.max(errorPerGap, rough.has(probe.j) ? 1 : late.includes(probe) ? 0 : 1 / 3) *
      probe.fineGap +
    (aliased ? probe.coarseGap : 0);
  // Grids can agree beside a cusp that both cut off. The second difference bounds what a straight line misses.
  const cutOff = (j: number): number =>
    rough.has(j) && j > 0 && j < steps
      ? Math.abs(fine.get(j - 1) - 2 * fine.get(j) + fine.get(j + 1)) - noise
      : 0;
  const errors = probes.map((probe) => Math.max(errorOf(probe), cutOff(probe.j)));
  const lastMiss = Math.max(0, ...probes.map(({ j }, k) => (errors[k] > tolerance * peak ? j : 0)));
  const headSteps = Math.min(Math.max(MIN_HEAD_STEPS, 2 * lastMiss), MAX_HEAD_SHARE * steps);
  return {
    headSteps,
    peak,
    error: maxAbs(errors.filter((_, k) => probes[k].j >= headSteps)),
    headPeak: maxAbs(probes.map(({ j, value }) => (j < headSteps ? value : 0))),
  };
}
