// The points that the plots show of a window.
import { VolterraError, type Solution } from 'volterra-qtt';
import { chosenOf } from '../problem/read.js';
import type { State } from '../state.js';
import { windowOf, type GridWindow } from '../zoom.js';

export interface Solved {
  readonly unknowns: readonly string[];
  readonly solutions: readonly Solution[];
  readonly exact?: (t: number) => number;
}

export interface Trace {
  readonly name: string;
  readonly y: number[];
  /** The least and the greatest value around each point, where a line through the points would mislead. */
  readonly envelope?: readonly [low: number[], high: number[]];
}

export interface Samples {
  readonly window: GridWindow;
  /** The steps that the window counts in. */
  readonly steps: number;
  readonly t: number[];
  readonly traces: Trace[];
  /** `errors` are relative to the largest value of the whole solution. */
  readonly exact?: {
    readonly y: number[];
    readonly errorTimes: number[];
    readonly errors: number[];
  };
  /** Two unknowns against each other. */
  readonly phase?: readonly [across: Trace, up: Trace];
}

const COLUMNS = 600;
/** A line that needs more points than this is too dense to follow, and gives way to its envelope. */
const MOST_POINTS = 3000;
const PHASE_POINTS = 12_000;
/** An adaptive solution has no even grid, so its window counts in this many parts of tEnd. */
const ADAPTIVE_STEPS = 2 ** 40;
/** An envelope takes the probes of two columns, and the best of 64 is within about 1% of a wave's crest. */
const PROBES_A_COLUMN = 32;
/** The line between two points hides a swing if a probe lies beyond both by this share of the plot's height. */
const OVERSHOOT = 0.03;

function spread({ first, last, log }: GridWindow, count: number): number[] {
  const points = Array.from({ length: count }, (_, k) =>
    Math.round(log ? first * (last / first) ** (k / count) : first + (k / count) * (last - first)),
  );
  return [...new Set([...points, last])];
}

/** Pseudo-random numbers from 0 to 1 (Park and Miller). Evenly spaced probes could all hit the same phase of a wave. */
function irregularShares(): () => number {
  let seed = 20_231;
  return () => (seed = (seed * 48_271) % (2 ** 31 - 1)) / 2 ** 31;
}

/** Reads one unknown at points of the window's grid. */
interface Reader {
  readonly valueAt: (j: number) => number;
  /** Rising points that the solver chose. They crowd round a spike that probes would miss. */
  readonly nodes: readonly number[];
}

/** The least and the greatest value found between each point and the next. */
function extremesOf(
  { valueAt, nodes }: Reader,
  points: readonly number[],
  y: readonly number[],
  probes: number,
): number[][] {
  const share = irregularShares();
  let node = 0;
  return points.slice(1).map((end, k) => {
    const [values, width] = [[y[k], y[k + 1]], end - points[k]];
    const count = Math.min(probes, width - 1);
    for (let probe = 0; probe < count; probe++)
      values.push(valueAt(points[k] + 1 + Math.floor(((probe + share()) / count) * (width - 1))));
    for (; nodes[node] < end; node++)
      if (nodes[node] > points[k]) values.push(valueAt(nodes[node]));
    return [Math.min(...values), Math.max(...values)];
  });
}

/** Whether a line through the points would leave out swings. */
function lineHidesSwings(reader: Reader, points: readonly number[], y: readonly number[]): boolean {
  // Rounding errors of a constant are no swings.
  const margin = OVERSHOOT * (Math.max(...y) - Math.min(...y)) + 1e-9 * Math.abs(y[0]);
  return extremesOf(reader, points, y, 1).some(
    ([low, high], k) =>
      low < Math.min(y[k], y[k + 1]) - margin || high > Math.max(y[k], y[k + 1]) + margin,
  );
}

function envelopeOf(reader: Reader, points: number[], y: number[]): Trace['envelope'] {
  const columns = extremesOf(reader, points, y, PROBES_A_COLUMN);
  const around = (k: number): number[] => columns.slice(Math.max(0, k - 1), k + 1).flat();
  return [y.map((_, k) => Math.min(...around(k))), y.map((_, k) => Math.max(...around(k)))];
}

/** Lines through the fewest points that show all, or else envelopes where they are needed. */
function traced(
  readers: readonly Reader[],
  window: GridWindow,
): { points: number[]; curves: Omit<Trace, 'name'>[] } {
  const attempt = (
    count: number,
  ): { points: number[]; curves: { y: number[]; hidesSwings: boolean }[] } => {
    const points = spread(window, count);
    const rows = readers.map(({ valueAt }) => points.map(valueAt));
    return {
      points,
      curves: rows.map((y, k) => ({ y, hidesSwings: lineHidesSwings(readers[k], points, y) })),
    };
  };
  const coarse = attempt(COLUMNS);
  const fine = coarse.curves.some(({ hidesSwings }) => hidesSwings) ? attempt(MOST_POINTS) : coarse;
  const { points, curves } = fine.curves.some(({ hidesSwings }) => hidesSwings) ? coarse : fine;
  return {
    points,
    curves: curves.map(({ y, hidesSwings }, k) => ({
      y,
      envelope: hidesSwings ? envelopeOf(readers[k], points, y) : undefined,
    })),
  };
}

/**
 * The plotted points, and the steps 1, 2, 4, … between the first two of them. At a low order the error
 * is largest in the first steps: at 0.05 on 2^40 steps it is 1e-3 there, and 1e-12 at the second point.
 */
function withFirstSteps([first, ...rest]: readonly number[]): number[] {
  const early: number[] = [];
  for (let step = 1; first + step < rest[0]; step *= 2) early.push(first + step);
  return [first, ...early, ...rest];
}

function compared(
  exact: (t: number) => number,
  solution: Solution,
  points: readonly number[],
  timeOf: (j: number) => number,
  { valueAt }: Reader,
): Samples['exact'] {
  try {
    const checked = withFirstSteps(points);
    const errorTimes = checked.map(timeOf);
    const truth = errorTimes.map(exact);
    const peak = Math.max(...[...truth, ...solution.sample(65).y].map(Math.abs)) || 1;
    const errors = truth.map((value, k) => Math.abs(valueAt(checked[k]) - value) / peak);
    return { y: [truth[0], ...truth.slice(1 - points.length)], errorTimes, errors };
  } catch (error) {
    // Out of the range of the Mittag-Leffler function, no exact solution is known.
    if (error instanceof VolterraError) return undefined;
    throw error;
  }
}

export function sampleWindow({ unknowns, solutions, exact }: Solved, state: State): Samples {
  const [first] = solutions;
  const isAdaptive = first.info.format === 'adaptive';
  const steps = isAdaptive ? ADAPTIVE_STEPS : first.steps;
  const timeOf = (j: number): number => (j / steps) * first.tEnd;
  const nodes = Array.from(
    { length: isAdaptive ? Math.min(first.steps, COLUMNS * PROBES_A_COLUMN) : 0 },
    (_, j) => (first.time(j) / first.tEnd) * steps,
  );

  const readers = solutions.map((solution) => ({
    valueAt: (j: number): number => (isAdaptive ? solution.at(timeOf(j)) : solution.get(j)),
    nodes,
  }));

  const window = windowOf(state, steps);
  const { points, curves } = traced(readers, window);
  const t = points.map(timeOf);
  const traces = curves.map((curve, k) => ({ name: unknowns[k], ...curve }));
  const axis = (chosen: string, place: number): Trace => {
    const name = chosenOf(unknowns, chosen, place);
    return { name, y: spread(window, PHASE_POINTS).map(readers[unknowns.indexOf(name)].valueAt) };
  };
  return {
    window,
    steps,
    t,
    traces,
    exact: exact && compared(exact, first, points, timeOf, readers[0]),
    phase: unknowns.length > 1 ? [axis(state.across, 0), axis(state.up, 1)] : undefined,
  };
}
