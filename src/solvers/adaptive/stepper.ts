// The seam between the march, which chooses intervals, and a kind of equation, which solves on one.
import type { Basis } from '../../math/radau-basis.js';
import type { Scan } from '../../math/scan.js';
import type { Interval } from '../../memory/memory.js';
import type { Switches } from '../../problems/structure.js';
import type { Span } from '../../problems/system.js';
import type { Scales } from './scales.js';

/** The settings of one pass from 0 to tEnd. */
export interface Scheme {
  readonly basis: Basis;
  /** Exponentials an octave in the history. */
  readonly perOctave: number;
  /** For the error of one interval, relative to the size of each unknown. */
  readonly tolerance: number;
}

export type { Interval };

/** Why an interval cannot be accepted; a shorter one may. Only a stiff start has values of about the right size. */
export type Obstacle = 'not finite' | 'not converged' | 'unresolved' | 'stiff start';

export interface Stepper {
  /** Each unknown at t = 0. */
  readonly initial: readonly number[];
  /** How many integrations lie between the right side and each unknown. With 0, it jumps where that does. */
  readonly orders: readonly number[];
  /** Which unknowns have whole orders only. Their round-off follows their present size, not their past. */
  readonly memoryless?: readonly boolean[];
  /** After `attempt`: the values at the nodes, unknown after unknown. */
  readonly values: Float64Array;
  /** After `attempt`, for each unknown: any error that the smoothness of its values does not show. */
  readonly hidden: Float64Array;
  /** After `attempt`, for each unknown: the round-off that it takes over from larger quantities. */
  readonly noise: Float64Array;
  /** After `attempt`, for each unknown: the change in its right side that would move it by 1 within the interval. */
  readonly resistance: Float64Array;
  /** Solves on the interval that follows the accepted ones. */
  attempt(interval: Interval, scales: Scales): Obstacle | undefined;
  /** Makes the latest attempt part of the past. */
  accept(interval: Interval): void;
  /** The right sides at a time of the interval on trial, for any values of the unknowns. */
  rightSide(t: number, y: Float64Array, out: Float64Array): void;
  /** Between intervals: adds a few rounding errors to each unknown, to show whether the equation magnifies them. */
  nudge?(shifts: Float64Array): void;
  /** The later times at which the equation repeats what happens at `origin`, as a delay does. */
  echoes?(origin: number): readonly number[];
}

/** What the march knows of an equation beside its stepper. */
export interface Terrain extends Span {
  /** Of the parts of the equation that depend on time alone. */
  readonly scans?: readonly Scan[];
  /** Whether to sample the whole right side between the nodes, since `scans` may not show all of it. */
  readonly samplesRightSide?: boolean;
  readonly switches?: Switches;
  /** The most for the interval at t = 0, in place of a millionth of tEnd. */
  readonly firstWidth?: number;
}
