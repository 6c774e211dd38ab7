// A kernel of straight lines through rows. Against a polynomial g it needs no quadrature: by parts,
// each row adds its change of slope times the second antiderivative of g there.
import { maxAbs } from '../base/arrays.js';
import { integralOfSeries, seriesValue } from '../math/legendre.js';
import { dot } from '../math/matrices.js';
import type { Block, BlockRule } from './blocks.js';
import type { KernelPieces, Rows } from './kernel-pieces.js';
import { KernelTree } from './kernel-tree.js';

/** With more rows on one interval, the tree's merged blocks are faster. */
const MAX_ROWS = 48;
/** With more intervals between two rows, the signal's merged blocks are faster. */
const INTERVALS_PER_ROW = 8;
/** The terms of that sum may be this many times the kernel's largest value; beyond, they cancel too much. */
const MAX_CANCELLATION = 64;

interface Described extends Block {
  /** The integrals of the signal, and of it times the distance from the block's near end. */
  readonly mass: number;
  readonly moment: number;
  /** The block's intervals, the nearest first. */
  readonly intervals: Described[];
  /** For one interval: the Legendre coefficients of the signal's second integral from its start. */
  readonly antiderivative: Float64Array;
}

/** Without the last coefficients that are only round-off: between close rows, that is about half of them. */
function secondIntegral(coefficients: Float64Array, width: number): Float64Array {
  const series = integralOfSeries(integralOfSeries(coefficients, width), width);
  const roundoff = 4 * Number.EPSILON * maxAbs(series);
  return series.slice(0, series.findLastIndex((value) => Math.abs(value) > roundoff) + 1);
}

export class RecordTree extends KernelTree {
  /** From each row to the next: infinite at a jump. */
  private readonly slopes: Float64Array;
  private readonly steepest: number;
  /** The row at or before the latest lag. Lags mostly rise from call to call. */
  private row = 0;

  constructor(
    pieces: KernelPieces,
    private readonly rows: Rows,
    rule: BlockRule,
  ) {
    super(pieces, 0, rule);
    const { t, y } = rows;
    this.slopes = t.subarray(1).map((next, j) => (y[j + 1] - y[j]) / (next - t[j]) || 0);
    this.steepest = MAX_CANCELLATION * maxAbs(y);
  }

  override describe({ width, weights, parts, coefficients }: Block): Described {
    const described = {
      width,
      weights,
      parts,
      coefficients,
      mass: weights.reduce((sum, weight) => sum + weight),
      moment: width * dot(weights, 0, this.rule.nodes, 0, weights.length),
      intervals: (parts ?? []).flatMap((part) => (part as Described).intervals),
      antiderivative: coefficients ? secondIntegral(coefficients, width) : weights,
    };
    if (!parts) described.intervals.push(described);
    return described;
  }

  private rowAt(lag: number): number {
    const { t } = this.rows;
    let { row } = this;
    if (t[row] > lag) row = 0;
    for (let stride = 1; t[row + 1] <= lag && row < t.length - 2; stride *= 2) {
      if (!(t[row + stride] <= lag && row + stride < t.length - 1)) stride = 1;
      row += stride;
    }
    return (this.row = row);
  }

  override against(block: Described, lag: number): number {
    const { slopes, steepest } = this;
    const { t, y } = this.rows;
    if (lag >= this.longest) return 0;
    let row = this.rowAt(lag);
    const end = lag + block.width;
    if (end <= t[row + 1])
      return (y[row] + slopes[row] * (lag - t[row])) * block.mass + slopes[row] * block.moment;
    const { intervals } = block;
    const hasFewRows = !(t[row + Math.ceil(intervals.length / INTERVALS_PER_ROW)] < end);
    if (hasFewRows || end > this.longest || t[row + MAX_ROWS * intervals.length] < end) return NaN;
    let sum = 0;
    for (let k = 0; k < intervals.length; k++) {
      const { width, mass, moment, antiderivative } = intervals[k];
      let turning = Math.abs(slopes[row]);
      sum += (y[row] + slopes[row] * (lag - t[row])) * mass + slopes[row] * moment;
      for (; t[row + 1] < lag + width && row + 1 < slopes.length; row++) {
        const bend = slopes[row + 1] - slopes[row];
        turning += Math.abs(bend);
        sum += bend * seriesValue(antiderivative, 1 - (t[row + 1] - lag) / width);
      }
      if (!(turning * width <= steepest)) return NaN;
      lag += width;
    }
    this.work += intervals.length;
    return sum;
  }
}
