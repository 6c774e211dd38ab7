// A train straight from coefficients. Half a polynomial is a polynomial, so the skeleton's blocks are
// columns of coefficients and nothing is sampled. Modes are exact trains of rank 2 or 3.
import {
  HEAD_BITS,
  HEAD_LENGTH,
  modePower,
  TERMS,
  type Expansion,
  type Mode,
} from '../../base/expansion.js';
import type { Work } from '../../base/work.js';
import { matrix, pickColumns, times, type Matrix } from '../../math/dense.js';
import { closeBonds } from './shifts.js';
import { rankLimit, rankRoom, skeletonTrain, type Truncation } from './skeleton.js';
import { add, maxRankOf, newCore, type Train } from './train.js';

interface Tables {
  /** Row 2k + bit gives coefficient k of that half of a polynomial. */
  readonly halving: Matrix;
  /** Values at Chebyshev's points, which bound a polynomial, and at the entries of the shortest level. */
  readonly probes: Matrix;
  readonly entries: Matrix;
}

function vandermonde(count: number, place: (row: number) => number): Matrix {
  const powers = matrix(count, TERMS, new Float64Array(count * TERMS));
  for (let i = 0; i < count * TERMS; i++)
    powers.data[i] = place(Math.floor(i / TERMS)) ** (i % TERMS);
  return powers;
}

function makeTables(): Tables {
  const halving = matrix(2 * TERMS, TERMS, new Float64Array(2 * TERMS * TERMS));
  for (let power = 0; power < TERMS; power++) {
    // ((x ∓ 1) / 2)^power, whose coefficients are exact in doubles.
    for (let k = 0, binomial = 1; k <= power; binomial = (binomial * (power - k)) / ++k) {
      halving.data[2 * k * TERMS + power] = ((-1) ** (power - k) * binomial) / 2 ** power;
      halving.data[(2 * k + 1) * TERMS + power] = binomial / 2 ** power;
    }
  }
  return {
    halving,
    probes: vandermonde(TERMS, (i) => -Math.cos((Math.PI * i) / (TERMS - 1))),
    entries: vandermonde(HEAD_LENGTH, (i) => (2 * i) / HEAD_LENGTH - 1),
  };
}

let tables: Tables | undefined;

function setColumn(to: Matrix, column: number, values: Float64Array, from = 0): void {
  for (let i = 0; i < to.rows; i++) to.data[i * to.columns + column] = values[from + i];
}

/** The lower halves of columns of entries, and beside them the upper halves. */
function halves({ rows, columns, data }: Matrix): Matrix {
  const result = matrix(rows / 2, 2 * columns);
  for (let i = 0, offset = (rows / 2) * columns; i < rows / 2; i++) {
    for (let j = 0; j < columns; j++) {
      result.data[2 * i * columns + j] = data[i * columns + j];
      result.data[(2 * i + 1) * columns + j] = data[offset + i * columns + j];
    }
  }
  return result;
}

function polynomialTrain(
  { head, coefficients, errors }: Expansion,
  bits: number,
  truncation: Truncation,
): Work<Train> {
  const { halving, probes, entries } = (tables ??= makeTables());
  // Coefficients down to the length of the head, and entries from there on.
  let blocks = bits > HEAD_BITS ? matrix(TERMS, 1) : matrix(2 ** bits, 1, head);
  return skeletonTrain(
    {
      bits,
      *split(bond) {
        yield;
        const stride = blocks.columns;
        if (bond < HEAD_BITS) return { values: (blocks = halves(blocks)), stride };
        blocks = matrix(TERMS, 2 * stride, times(halving, blocks).data);
        setColumn(blocks, stride, coefficients, (bond - HEAD_BITS) * TERMS);
        if (bond > HEAD_BITS) return { values: times(probes, blocks), stride };
        blocks = times(entries, blocks);
        setColumn(blocks, 0, head);
        return { values: blocks, stride };
      },
      keep(columns) {
        blocks = pickColumns(blocks, columns);
      },
    },
    { ...truncation, absolute: errors && ((t) => errors[t - HEAD_BITS] ?? 0) },
  );
}

/** The states are the parts of the amplitude so far, and last "all higher bits are zero". */
function modeTrain(mode: Mode, bits: number): Train {
  const parts = (2 * mode.turns) % 1 === 0 ? 1 : 2;
  const cores = Array.from({ length: bits }, (_, k) => {
    const core = newCore(parts + 1, parts + 1);
    const [re, im] = modePower(mode, 2 ** k);
    const starts = 2 ** k >= mode.from ? 1 : 0;
    const factors = [
      [re, -im, starts * (mode.re * re - mode.im * im)],
      [im, re, starts * (mode.re * im + mode.im * re)],
    ];
    for (let l = 0; l <= parts; l++) core.data[2 * l * core.right + l] = 1;
    for (let l = 0; l < parts; l++)
      core.data.set([...factors[l].slice(0, parts), factors[l][2]], (2 * l + 1) * core.right);
    return core;
  });
  const state = (index: number): Float64Array =>
    new Float64Array(parts + 1).fill(1, index, index + 1);
  return closeBonds(cores, state(0), state(parts));
}

/** The modes are not rounded, so one that grows keeps its digits at every entry. */
export function* fromExpansion(
  expansion: Expansion,
  bits: number,
  truncation: Truncation,
): Work<Train> {
  const polynomials = yield* polynomialTrain(expansion, bits, truncation);
  const modes = expansion.modes.filter(({ from }) => from < 2 ** bits);
  if (modes.length === 0) return polynomials;
  const train = add(polynomials, ...modes.map((mode) => modeTrain(mode, bits)));
  if (maxRankOf(train) > rankRoom(truncation)) throw rankLimit(truncation.maxRank);
  return train;
}
