import type { Basis } from '../math/radau-basis.js';
import { octaveOf } from '../math/doubles.js';
import { kernelWeights, rateOf, slowestRate } from './exponentials.js';
import { exponentialMoments } from '../math/legendre.js';
import { addProducts, addRowProducts, dot } from '../math/matrices.js';
import { modeTable, type ModeTable } from './mode-table.js';

/** Neighbouring rows of a table need about as many terms. */
const ROWS_AT_ONCE = 12;

/**
 * The past of `count` functions, as their integrals against decaying exponentials, the modes. Any
 * fractional integral over the past is a weighted sum of these, at a cost that does not grow with
 * time. Mode 0 has the rate 0, and mode m > 0 the rate number slowest + m - 1.
 */
export class History {
  private readonly basis: Basis;
  private readonly perOctave: number;
  private readonly slowest: number;
  private readonly weights = new Map<number, Float64Array>();
  /** `capacity` modes a function, of which the first `current` are up to date. */
  private modes = new Float64Array(0);
  private capacity = 0;
  private current = 0;
  /** The latest interval: its width, and each function's Legendre coefficients. */
  private lastWidth = 0;
  private readonly coefficients: Float64Array;
  private readonly scratch: Float64Array;
  /** Scratch with an entry for each row of a table. */
  private perRow?: Float64Array;

  constructor(
    scheme: { readonly basis: Basis; readonly perOctave: number },
    tEnd: number,
    private readonly count: number,
  ) {
    this.basis = scheme.basis;
    this.perOctave = scheme.perOctave;
    this.slowest = slowestRate(tEnd, scheme.perOctave);
    this.coefficients = new Float64Array(count * scheme.basis.size);
    this.scratch = new Float64Array(scheme.basis.size);
  }

  /** Adds the past's share of the fractional integral at the nodes of the next interval. */
  addIntegral(order: number, width: number, out: Float64Array): void {
    if (this.lastWidth === 0) return;
    const { table, shift } = this.tableFor(width);
    this.revive(table.silent - shift);
    const { modes, scratch: series } = this;
    const { slowSeries, terms, atNodes, reach, slow, silent, rows } = table;
    const { size, legendre } = this.basis;
    const weights = this.weightsFor(order);
    const shares = (this.perRow ??= new Float64Array(rows));
    const firstRow = Math.max(0, shift + 1);
    const degree = terms[slow - 1];
    for (let i = 0; i < this.count; i++) {
      const own = i * this.capacity;
      const at = i * size;
      let constant = 0;
      for (let m = 0; m < firstRow - shift; m++) constant += weights[m] * modes[own + m];
      for (let row = firstRow; row < silent; row++)
        shares[row] = weights[row - shift] * modes[own + row - shift];
      for (let n = 0; n < degree; n++) series[n] = 0;
      addRowProducts(
        series,
        0,
        1,
        slowSeries,
        firstRow,
        degree,
        rows,
        shares,
        firstRow,
        slow - firstRow,
      );
      series[0] += constant;
      for (let j = 0; j < size; j += 4) {
        const nodes = Math.min(4, size - j);
        addRowProducts(
          out,
          at + j,
          1,
          atNodes,
          j * rows + slow,
          nodes,
          rows,
          shares,
          slow,
          reach[j] - slow,
        );
      }
      addRowProducts(out, at, 1, legendre, 0, size, size, series, 0, degree);
    }
  }

  /** Takes in an interval, from the values at its nodes. */
  advance(width: number, values: Float64Array): void {
    const { table, shift } = this.tableFor(width);
    const { moments, terms, decay, rows } = table;
    this.reserve(rows - shift);
    const { modes, coefficients } = this;
    const { size, toCoefficients } = this.basis;
    const gains = (this.perRow ??= new Float64Array(rows));
    addProducts(coefficients.fill(0), width, toCoefficients, values, size);
    const firstRow = Math.max(0, shift + 1);
    for (let i = 0; i < this.count; i++) {
      const own = i * this.capacity;
      const at = i * size;
      for (let m = 0; m < firstRow - shift; m++) modes[own + m] += coefficients[at];
      gains.fill(0);
      for (let row = firstRow; row < rows; row += ROWS_AT_ONCE) {
        const count = Math.min(ROWS_AT_ONCE, rows - row);
        addRowProducts(
          gains,
          row,
          1,
          moments,
          row * size,
          count,
          size,
          coefficients,
          at,
          terms[row + count - 1],
        );
      }
      for (let row = firstRow, m = own + row - shift; row < rows; row++, m++)
        modes[m] = decay[row] === -1 ? gains[row] : modes[m] + (decay[row] * modes[m] + gains[row]);
    }
    this.current = rows - shift;
    this.lastWidth = width;
  }

  /** Mode m > 0 has the row m + shift. */
  private tableFor(width: number): { table: ModeTable; shift: number } {
    const octave = octaveOf(width);
    const table = modeTable(this.basis, this.perOctave, width / 2 ** octave);
    return { table, shift: table.rowOf(this.slowest - 1, octave) };
  }

  /** A much shorter interval needs faster modes. They remember nothing but the latest interval. */
  private revive(needed: number): void {
    this.reserve(needed);
    const { size } = this.basis;
    for (; this.current < needed; this.current++) {
      const rate = rateOf(this.slowest + this.current - 1, this.perOctave);
      exponentialMoments(rate * this.lastWidth, size, this.scratch);
      for (let i = 0; i < this.count; i++) {
        const mode = dot(this.scratch, 0, this.coefficients, i * size, size);
        this.modes[i * this.capacity + this.current] = mode;
      }
    }
  }

  private reserve(needed: number): void {
    if (needed <= this.capacity) return;
    const { modes, capacity } = this;
    this.capacity = needed + 4 * this.perOctave;
    this.modes = new Float64Array(this.count * this.capacity);
    for (let i = 0; i < this.count; i++) {
      this.modes.set(modes.subarray(i * capacity, (i + 1) * capacity), i * this.capacity);
    }
    this.weights.clear();
  }

  private weightsFor(order: number): Float64Array {
    let weights = this.weights.get(order);
    if (!weights) {
      weights = kernelWeights(order, this.slowest, this.capacity, this.perOctave);
      this.weights.set(order, weights);
    }
    return weights;
  }
}
