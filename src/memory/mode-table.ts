import type { Basis } from '../math/radau-basis.js';
import { RUNGS_PER_OCTAVE } from '../math/doubles.js';
import { DECAYED, rateOf } from './exponentials.js';
import { exponentialMoments } from '../math/legendre.js';

/** With x = rate · width, a table's rows run from x = 2^-60, which acts as 0, to this octave. */
const [LOWEST_OCTAVE, HIGHEST_OCTAVE] = [-60, 15];
/** Up to this x, e^(-x u) has fewer Legendre coefficients that matter than there are nodes. */
const SLOW = 2 ** -5;
const NEGLIGIBLE = Number.EPSILON / 16;

/**
 * How the modes e^(-rate · t) act over an interval whose width is `mantissa` times a power of two.
 * That depends on rate · width alone, so a table serves every octave and every order.
 */
export class ModeTable {
  readonly rows: number;
  /** Rows below this are slow; rows from `silent` on die out before the first node. */
  slow = 0;
  silent = 0;
  /** e^-x - 1: the rounding of e^-x itself would add up over many intervals. */
  readonly decay: Float64Array;
  /** A row of `exponentialMoments`, of which the first `terms` matter. The rest is zero. */
  readonly moments: Float64Array;
  readonly terms: Int32Array;
  /** For each of the first terms, the moments of the slow rows, signed and scaled to be Legendre coefficients of e^(-x u). */
  readonly slowSeries: Float64Array;
  /** For each node, e^(-x · node) of all rows but the slow ones. It has died out from row `reach` on. */
  readonly atNodes: Float64Array;
  readonly reach: Int32Array;
  private readonly rates: Float64Array;
  private mantissa = 0;

  constructor(
    private readonly basis: Basis,
    private readonly perOctave: number,
  ) {
    this.rows = perOctave * (HIGHEST_OCTAVE - LOWEST_OCTAVE);
    this.decay = new Float64Array(this.rows);
    this.rates = this.decay.map((_, row) => rateOf(row + perOctave * LOWEST_OCTAVE, perOctave));
    this.moments = new Float64Array(this.rows * basis.size);
    this.atNodes = new Float64Array(this.rows * basis.size);
    this.terms = new Int32Array(this.rows);
    this.slowSeries = new Float64Array(this.rows * basis.size);
    this.reach = new Int32Array(basis.size);
  }

  /** The row of rate number k, for a width in the given octave. It may lie outside the table. */
  rowOf(k: number, octave: number): number {
    return k + this.perOctave * (octave - LOWEST_OCTAVE);
  }

  fill(mantissa: number): this {
    if (mantissa === this.mantissa) return this;
    this.mantissa = mantissa;
    const { rates, rows } = this;
    for (const table of [this.moments, this.slowSeries, this.atNodes]) table.fill(0);
    const { size, nodes } = this.basis;
    for (let row = 0; row < rows; row++) {
      const x = mantissa * rates[row];
      let terms = 1;
      // Coefficient n of e^(-x u) is at most x^n · n! / (2n)!.
      for (let bound = x / 2; terms < size && bound > NEGLIGIBLE; terms++) {
        bound *= x / (4 * terms + 2);
      }
      this.terms[row] = terms;
      this.decay[row] = Math.expm1(-x);
      exponentialMoments(x, terms, this.moments, row * size);
      if (x <= SLOW) {
        this.slow = row + 1;
        for (let n = 0; n < terms; n++)
          this.slowSeries[n * rows + row] =
            (n % 2 ? -2 * n - 1 : 2 * n + 1) * this.moments[row * size + n];
        continue;
      }
      for (let j = 0; j < size && x * nodes[j] < DECAYED; j++) {
        this.atNodes[j * rows + row] = Math.exp(-x * nodes[j]);
        this.silent = this.reach[j] = row + 1;
      }
    }
    return this;
  }
}

const tables = new Map<number, ModeTable>();

/** Widths off the ladder share one table, so use the result before asking for another. */
export function modeTable(basis: Basis, perOctave: number, mantissa: number): ModeTable {
  const rung = mantissa * RUNGS_PER_OCTAVE;
  const key = (basis.size * 8 + perOctave) * 8 + (Number.isInteger(rung) ? rung : 0);
  let table = tables.get(key);
  if (!table) tables.set(key, (table = new ModeTable(basis, perOctave)));
  return table.fill(mantissa);
}
