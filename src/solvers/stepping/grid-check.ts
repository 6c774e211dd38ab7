// Whether a grid resolves the solution. A cheap estimate of the local errors clears most runs. The
// others are solved again, with half the step and without ringing, as far as the doubt reaches.
import { maxAbs } from '../../base/arrays.js';
import { MAX_FULL_LENGTH } from '../../base/bits.js';
import type { Task } from '../../base/task.js';
import { trapezoidScale } from '../../math/trapezoid-weights.js';
import type { Grid } from './history.js';
import { march, type Run, type Scheme, timeOf } from './march.js';
import { withoutNesting } from './memory.js';
import type { Equations } from '../../problems/nonlinear.js';
import { StepFailure, SUSPECT_ERROR } from './stepper.js';

/**
 * A gap between the two solves, relative to the peak, that gets a warning. The error is 1.3 to 2
 * times the gap, so about 5%.
 */
const WIDE_GAP = 0.03;
/** The same limit in the middle of a step. A transient that is over within the step leaves a gap of 1/2 there. */
const WIDE_GAP_BETWEEN = 0.35;
/**
 * Errors made before a component grows by this factor are counted at their grown size.
 * `SUSPECT_ERROR` leaves room for less.
 */
const STRONG_GROWTH = 10;
const SHORTEST_CHECK = 32;

export interface Doubt {
  readonly kind: 'grows' | 'rings' | 'unresolved' | 'unconfirmed';
  /** The first and last step in doubt. */
  readonly from: number;
  readonly to: number;
  /** The widest gap, relative to the size of its component. */
  readonly gap: number;
}

/** A second solve of the first `count` steps. */
interface Control {
  readonly control: Run;
  readonly count: number;
}

/**
 * What each component's errors are measured against: its peak, with a floor so that pure noise is
 * not judged. A banded system is mostly one field in one unit, so its floor is higher.
 */
function sizesOf({ y0, band }: Equations, peaks: readonly number[]): Float64Array {
  const sizes = y0.map((first, i) => Math.max(Math.abs(first), peaks[i]));
  const least = (band ? 1e-3 : 1e-9) * maxAbs(sizes) || 1;
  return sizes.map((size) => Math.max(size, least));
}

/** The second difference of the rates at step n. Times α h^α / (6 Γ(α + 2)), it is the local error. */
function secondDifference(f: Float64Array, n: number): number {
  return Math.abs(f[n] - f[n - 1] - (n > 1 ? f[n - 1] - f[n - 2] : 0));
}

/**
 * The sum of the local errors, each scaled by the growth that follows it. A component that keeps its
 * sign, as a population does, carries its relative errors along when it grows from a tiny value.
 */
function amplifiedErrors(y: Float64Array, first: number, f: Float64Array): number {
  let sum = 0;
  for (let n = y.length, later = 0; n > 0; n--) {
    const size = first < 0 ? -y[n - 1] : y[n - 1];
    if (first === 0 || size < 0) return 0;
    if (size > later) later = size;
    else if (later > STRONG_GROWTH * size && size > 0)
      sum += (secondDifference(f, n) / size) * later;
  }
  return sum;
}

/** Going back from the end, the step at which the local errors add up to `SUSPECT_ERROR`; 0 if they never do. */
function lastSuspectStep(equations: Equations, { grid, values, rates, suspectUntil }: Run): number {
  const step = grid.tEnd / grid.steps;
  const peaks = values.map((y) => maxAbs(y));
  let last = Math.round(suspectUntil / step);
  for (const [i, size] of sizesOf(equations, peaks).entries()) {
    const alpha = equations.alphas[i];
    let allowance = (6 * SUSPECT_ERROR * size) / (alpha * trapezoidScale(alpha, step));
    if (amplifiedErrors(values[i], equations.y0[i], rates[i]) > STRONG_GROWTH * allowance)
      return grid.steps;
    for (let n = grid.steps; n > last; n--) {
      allowance -= secondDifference(rates[i], n);
      if (allowance < 0) last = n;
    }
  }
  return last;
}

/** The peak of y_1 to y_count without their ringing. */
function smoothedPeak(y: Float64Array, count: number): number {
  let peak = 0;
  for (let n = 2; n < count; n++) peak = Math.max(peak, Math.abs(y[n] + 2 * y[n - 1] + y[n - 2]));
  return peak / 4;
}

/**
 * Whether a component's growth is the rule's own: its peak is over twice its early size, and passes
 * the second solve's peak by more than a factor 2 and more than that solve itself grows.
 */
function growsSpuriously(
  y: Float64Array,
  control: Float64Array,
  size: number,
  first: number,
  largest: number,
): boolean {
  // A burst in the first steps counts too, if it dwarfs every component.
  const early = Math.min(
    STRONG_GROWTH * largest,
    Math.max(first, maxAbs(y, 0, Math.ceil(y.length / 8))),
  );
  const halfway = Math.max(first, maxAbs(control, 0, Math.ceil(control.length / 2)));
  const growth = halfway > 0 ? maxAbs(control) / halfway : 1;
  return smoothedPeak(y, y.length) > Math.max(2 * early, Math.max(2, growth) * size);
}

/** Gaps count against the peaks of the second solve, or against `later` ones if those are larger. */
function compare(
  equations: Equations,
  run: Run,
  { control, count }: Control,
  later: readonly number[] = [],
): Doubt | undefined {
  const ratio = control.grid.steps / count;
  if (control.failure) {
    const from = Math.floor(control.reached / ratio) + 1;
    return { kind: 'unconfirmed', from, to: run.grid.steps, gap: Infinity };
  }
  const peaks = control.values.map((y, i) => Math.max(maxAbs(y), later[i] ?? 0));
  let [from, to, widest, grows, rings] = [Infinity, 0, 0, false, false];
  const sizes = sizesOf(equations, peaks);
  const largest = maxAbs(sizes);
  for (const [i, size] of sizes.entries()) {
    const [y, other, first] = [run.values[i], control.values[i], equations.y0[i]];
    const gapAt = (n: number): number => (n > count ? 0 : (y[n - 1] - other[ratio * n - 1]) / size);
    const stride = Math.ceil(1 / ratio);
    for (let n = stride; n <= count; n += stride) {
      const gap = Math.abs(gapAt(n));
      const middle = ((n > 1 ? y[n - 2] : first) + y[n - 1]) / 2;
      const between = ratio === 2 ? Math.abs(middle - other[2 * n - 2]) / size : 0;
      if (gap <= WIDE_GAP && between <= WIDE_GAP_BETWEEN) continue;
      [from, to] = [Math.min(from, n), Math.max(to, n)];
      widest = Math.max(widest, gap, between > WIDE_GAP_BETWEEN ? between : 0);
      // The error itself swings back and forth.
      const [second, third] = [gapAt(n + stride), gapAt(n + 2 * stride)];
      rings ||= Math.abs(third) > WIDE_GAP && gapAt(n) * second < 0 && second * third < 0;
    }
    grows ||= count === y.length && growsSpuriously(y, other, size, Math.abs(first), largest);
  }
  if (to === 0) return undefined;
  return { kind: grows ? 'grows' : rings ? 'rings' : 'unresolved', from, to, gap: widest };
}

/** Solves the first steps of a run again: with half the step, or with twice if that is past the limit. */
async function solveAgain(
  last: number,
  equations: Equations,
  run: Run,
  scheme: Scheme,
  task: Task,
): Promise<Control> {
  const ratio = 2 * last * equations.y0.length <= MAX_FULL_LENGTH ? 2 : 1 / 2;
  const count = ratio === 2 ? last : last - (last % 2);
  const bands = withoutNesting(run.grid.bands).map((band) => ({
    ...band,
    to: Math.ceil(band.to * ratio),
  }));
  const grid: Grid = { steps: count * ratio, tEnd: timeOf(run.grid, count), bands };
  const control = await march(equations, grid, scheme, task);
  if (control.failure && !(control.failure instanceof StepFailure)) throw control.failure;
  return { control, count };
}

/** What is wrong with a run that reached the end, if anything is. `scheme` is that of the second solve. */
export async function checkGrid(
  equations: Equations,
  run: Run,
  scheme: Scheme,
  task: Task,
): Promise<Doubt | undefined> {
  const { steps, bands } = run.grid;
  const suspect = Math.max(lastSuspectStep(equations, run), run.dampedSteps.at(-1) ?? 0);
  if (suspect === 0) return undefined;
  // Nested memory gives old values more weight later, so an early error may show only then.
  const count = bands.length > 1 ? steps : Math.min(steps, Math.max(2 * suspect, SHORTEST_CHECK));
  if (count < steps) {
    const early = await solveAgain(count, equations, run, scheme, task);
    // The later values can be trusted only if the two solves have met again.
    const haveMet = (compare(equations, run, early)?.to ?? 0) <= count - 2;
    const later = run.values.map((y) => maxAbs(y, count));
    if (haveMet) return compare(equations, run, early, later);
  }
  return compare(equations, run, await solveAgain(steps, equations, run, scheme, task));
}
