// All work on cells goes through this interface, so that one stepper serves the CPU and the GPU.
// Only `read` and `report` give anything back, so every other call may just be queued.
import type { Expression, Variable } from '../../formula/expression.js';
import type { ComplexMatrix } from '../../math/schur.js';
import type { LineMap } from './space/sparse.js';

/** `layers` arrays of one number a cell. In each, the last axis runs fastest. */
export interface Stack {
  readonly layers: number;
}

/**
 * Sets every entry of `out`, which is none of the `stacks`. A stack of one layer serves all layers.
 * Number variable k has the value `numbers[k * out.layers + layer]`.
 */
export type CellFormula = (out: Stack, stacks: readonly Stack[], numbers: Float64Array) => void;

/** A square matrix W = q · t · q^H, in the form that `schur` gives. */
export interface SchurForm {
  readonly q: ComplexMatrix;
  readonly t: ComplexMatrix;
}

/** The imaginary parts of a symbol and of a right side. */
export interface ImaginaryParts {
  readonly symbol: Stack;
  readonly values: Stack;
}

/** Over all layers and cells. Values that are not finite make `least` or `most` NaN or larger than 1e30 in size. */
export interface Range {
  readonly least: number;
  readonly most: number;
  readonly meanSquare: number;
}

/** The fixed-point iteration iterates += corrections, with Anderson's mixing over all stacks at once. */
export interface Iteration {
  /** Forgets earlier rounds. The residual is the 2-norm of all corrections, each stack times its weight. */
  restart(weights: readonly number[]): void;
  /**
   * Up to `count` rounds of: `correct`, which sets the corrections; then their residual; then a mixed
   * step. A residual of at most 1 takes a plain step instead and ends the iteration, as does one that
   * is not below 1e15. After that, rounds do nothing until `restart`. Every call of `correct` makes
   * the same calls with the same numbers, so a back end may record one and repeat it.
   */
  run(count: number, correct: () => void): void;
}

export interface Report {
  /** One for each `measure` since the last report, in their order. */
  readonly ranges: readonly Range[];
  /** The rounds since `restart`, and the residual of the last. */
  readonly rounds: number;
  readonly residual: number;
}

/** It serves one pass, on one shape of cells. */
export interface FieldBackend {
  /** The spacing of its numbers near 1. */
  readonly epsilon: number;
  /** Filled with zeros. */
  allocate(layers: number): Stack;
  free(stack: Stack): void;
  /** A stack of one layer with these values. Called only before the first interval. */
  upload(values: Float64Array): Stack;
  /** The values of a stack of one layer: a kept frame. */
  read(stack: Stack): Promise<Float64Array>;
  /**
   * The expression holds only these variables. It holds a function of the caller's only where that is
   * called on an unknown, or on a coordinate and the time. Called only before the first interval.
   */
  formula(
    expression: Expression,
    stacks: readonly Variable[],
    numbers: readonly Variable[],
  ): CellFormula;
  /**
   * Square sparse matrices, applied in turn to every line of cells along an axis: all transforms and
   * derivatives have this form. `out` may be `from`. Called only before the first interval, and often
   * with stages that it has seen.
   */
  lineMap(axis: number, stages: LineMap): (out: Stack, from: Stack) => void;
  /**
   * Layer i of `out` becomes scales[i] · base[i] + Σ_j matrix[i * from.layers + j] · from[j], with at
   * most 12 layers each. `out` may be `base`, but not `from`. No `base` is 0, and no `scales` are 1.
   */
  combine(out: Stack, matrix: Float64Array, from: Stack, base?: Stack, scales?: Float64Array): void;
  /**
   * In each cell, the layers of `values` are a vector r, which becomes the real part of
   * (I - σ · W)^-1 r. The symbol σ has one layer. Both are real without `imaginary`.
   */
  solveModes(values: Stack, w: SchurForm, symbol: Stack, imaginary?: ImaginaryParts): void;
  /** At most one a back end. It picks the depth of the mixing that its memory allows. */
  iteration(iterates: readonly Stack[], corrections: readonly Stack[]): Iteration;
  /** Adds the range of a stack of one layer to the next report. */
  measure(stack: Stack): void;
  report(): Promise<Report>;
  /** The values of a layer themselves, where the back end keeps them as doubles in this thread. */
  readonly view?: (stack: Stack, layer: number) => Float64Array;
  destroy(): void;
}

/** Opens a back end for a pass, with this many cells along each axis. */
export type OpenBackend = (shape: readonly number[]) => FieldBackend | Promise<FieldBackend>;
