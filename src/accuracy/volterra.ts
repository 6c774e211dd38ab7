// Judges a grid for a Volterra equation by trial. Nothing is known of the kernel's transform, so the
// first steps are solved by substitution with two step sizes, and their difference is extrapolated.
import { MAX_STEPS } from '../base/bits.js';
import type { Grid, SampledForcing } from '../solvers/grid/grid.js';
import type { KernelMoments } from '../solvers/grid/kernel-moments.js';
import { valueOnGrid } from './forcing-profile.js';
import {
  roundSteps,
  SUGGESTED_ERROR,
  VISIBLE_ERROR,
  type Flaw,
  type GridJudge,
} from './verdict.js';

/**
 * The steps of the coarsest grid that is tried, of an ordinary trial, and of the trial for a grid
 * in doubt, which takes milliseconds.
 */
const [COARSEST_GRID, SHORT_TRIAL, LONG_TRIAL] = [32, 128, 1024];
/** Each trial of the search has a step this many times shorter than the one before. */
const REFINEMENT = 4;
/** A trial ends before its values overflow. */
const HUGE = 1e100;

interface Trial {
  /** The values with the step in question, and with half of it at the same times. */
  readonly coarse: Float64Array;
  readonly fine: Float64Array;
}

/** The grid values for a forcing, up to where they explode. */
function substitute(
  near: Float64Array,
  far: Float64Array,
  forcing: (j: number) => number,
): Float64Array {
  const count = near.length;
  const y = new Float64Array(count + 1);
  const weights = near.map((value, p) => (p === 0 ? 0 : value + far[p - 1]));
  y[0] = forcing(0);
  for (let j = 1; j <= count; j++) {
    let sum = forcing(j) + far[j - 1] * y[0];
    for (let k = 1; k < j; k++) sum += weights[j - k] * y[k];
    y[j] = sum / (1 - near[0]);
    if (!(Math.abs(y[j]) < HUGE)) return y.subarray(0, j);
  }
  return y;
}

/** Prepares trials of `count` steps. Their forcing is the straight lines through its values, at most about 1. */
function trials(
  kernel: KernelMoments,
  step: number,
  count: number,
): (forcing?: (j: number) => number) => Trial {
  const moments = kernel.onGrid(step / 2).ofCell;
  const halves = Array.from({ length: 2 * count }, (_, cell) => moments(cell));
  const [near, far] = [new Float64Array(2 * count), new Float64Array(2 * count)];
  const [wideNear, wideFar] = [new Float64Array(count), new Float64Array(count)];
  halves.forEach((half, cell) => {
    [near[cell], far[cell]] = [half.near, half.far];
    const middle = (cell % 2 === 0 ? half.far : half.near) / 2;
    wideNear[cell >> 1] += middle + (cell % 2 === 0 ? half.near : 0);
    wideFar[cell >> 1] += middle + (cell % 2 === 0 ? 0 : half.far);
  });
  return (forcing = () => 1) => ({
    coarse: substitute(wideNear, wideFar, forcing),
    fine: substitute(near, far, (j) => (forcing(j >> 1) + forcing((j + 1) >> 1)) / 2).filter(
      (_, j) => j % 2 === 0,
    ),
  });
}

function peak(values: Float64Array, from = 0, to = values.length): number {
  let most = 0;
  for (let j = Math.floor(from); j < to; j++) most = Math.max(most, Math.abs(values[j]));
  return most;
}

/**
 * The coarse values' error within the trial, and that over `steps` steps. A mode with the wrong
 * frequency has an error t · e^(-decay · t), whose decay shows between the trial's two halves.
 */
function errors({ coarse, fine }: Trial, steps: number): { within: number; overall: number } {
  const count = Math.min(coarse.length, fine.length);
  if (count < 2) return { within: Infinity, overall: Infinity };
  // Halving the step leaves a quarter of the error. Once values grow, each is judged by the size so far.
  let size = peak(fine, 0, Math.min(count, 8));
  const bounded = peak(fine) < 1e3 * Math.max(1, size);
  if (bounded) size = peak(fine);
  const gaps = coarse.subarray(0, count).map((value, j) => {
    size = Math.max(size, Math.abs(fine[j]));
    return size === 0 ? 0 : ((4 / 3) * (value - fine[j])) / size;
  });
  const within = peak(gaps);
  const [early, late] = [peak(gaps, count / 4, count / 2), peak(gaps, (3 * count) / 4)];
  const times = Math.max(1, steps / (count - 1));
  if (!(late > 1.2 * early) || late < 1e-12) return { within, overall: within };
  const decay = 2 * Math.max(0, Math.log((2 * early) / late));
  const worst = Math.max(1, Math.min(times, 1 / decay));
  return { within, overall: Math.max(within, late * worst * Math.exp(-decay * (worst - 1))) };
}

/** The share of the last values at which they turn round: 1 where they alternate. */
function shareOfTurns(values: Float64Array): number {
  const last = values.subarray(-Math.max(4, values.length >> 2));
  let turns = 0;
  for (let j = 2; j < last.length; j++)
    if ((last[j] - last[j - 1]) * Math.sign(last[j - 1] - last[j - 2]) < 0) turns++;
  return turns / Math.max(1, last.length - 2);
}

/** Growth is the rule's own if it swings with the grid, or if half the step has less than half its rate. */
function isUnstable({ coarse, fine }: Trial, steps: number): boolean {
  const count = coarse.length;
  const rate = (values: Float64Array): number =>
    Math.log(peak(values, count / 2, count) / peak(values, 0, count / 2));
  const [own, halved] = [rate(coarse), fine.length < count ? Infinity : rate(fine)];
  // A trial that is only a part of the grid cannot tell slow growth from a beat.
  const overall = own * (own > 0.2 ? (2 * steps) / count : 1);
  if (!(overall > Math.log(4))) return false;
  return (
    shareOfTurns(coarse) > 0.5 || (own > 2 * Math.max(0, halved) + 0.1 && shareOfTurns(coarse) > 0)
  );
}

export function volterraJudge(
  kernel: KernelMoments,
  forcing: SampledForcing,
  grid: Grid,
): GridJudge {
  /**
   * The steps needed for the responses to 1, t and t², extrapolated from the coarsest trial that
   * resolves them. Undefined if no grid up to `most` does.
   */
  const stepsNeeded = (most: number): number | undefined => {
    // A rough kernel is integrated cell by cell, so its cells must be short.
    const fewest = kernel.rough ? grid.steps : COARSEST_GRID;
    for (let steps = fewest; steps <= most; steps *= REFINEMENT) {
      const run = trials(kernel, grid.tEnd / steps, Math.min(steps, SHORT_TRIAL));
      // A stiff equation hides its slow modes from a constant, but not from a ramp.
      const found = [0, 1, 2].map((power) =>
        errors(
          run((j) => (j / SHORT_TRIAL) ** power),
          steps,
        ),
      );
      if (found.some(({ within }) => !(within < SUGGESTED_ERROR))) continue;
      return (
        steps * Math.sqrt(Math.max(1, ...found.map(({ overall }) => overall / SUGGESTED_ERROR)))
      );
    }
    return undefined;
  };

  const flaw = (steps: number): Flaw | undefined => {
    if ((stepsNeeded(steps) ?? Infinity) <= steps) return undefined;
    const count = Math.min(steps, LONG_TRIAL);
    const run = trials(kernel, grid.step, count);
    const response = run();
    if (isUnstable(response, steps)) return 'unstable';
    const values = Float64Array.from({ length: count + 1 }, (_, j) => valueOnGrid(forcing, j));
    const size = peak(values);
    // A forcing that starts later may excite anything.
    const trial = forcing.constant || size === 0 ? response : run((j) => values[j] / size);
    if (size === 0 && (forcing.constant || count === steps)) return undefined;
    if (errors(trial, steps).overall <= VISIBLE_ERROR) return undefined;
    const start = { coarse: trial.coarse.subarray(0, 3), fine: trial.fine.subarray(0, 3) };
    if (errors(start, 0).within <= VISIBLE_ERROR) return 'drift';
    return shareOfTurns(start.coarse) > 0 ? 'ringing' : 'start';
  };

  return {
    flaw,
    cure(from) {
      const steps = roundSteps(Math.max(2 * from, stepsNeeded(MAX_STEPS) ?? Infinity));
      return steps <= MAX_STEPS ? steps : undefined;
    },
  };
}
