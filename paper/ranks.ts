// Effective ranks of the kernel, the weights, the column and its inverse.
import { Qtt } from 'volterra-qtt';
import type { Figure, Panel } from '../src/plot/figure.js';
import { BITS, columnAndInverse } from './matrix.js';
import { range } from './range.js';

export const ALPHAS = range(1, 9).map((tenths) => tenths / 10);
const MASS = -1e6;
const DIGITS = [10, 8, 6, 4, 2];
const TITLES = {
  kernel: 'k^(α−1)',
  weights: 'Second differences of k^(α+1)',
  column: 'The column',
  inverse: 'The inverse',
};

type Vectors = Record<keyof typeof TITLES, Qtt>;

/** The kernel and the weights run from k = 1, and the weights are known up to a factor. */
export async function rankedVectors(alpha: number): Promise<Vectors> {
  const { column, inverse } = await columnAndInverse(alpha, MASS);
  const n = column.length;
  // This far out the weights follow k^(α-1) to round-off.
  const nextEntry = column.get(n - 1) * (n / (n - 1)) ** (alpha - 1);
  const kernel = Qtt.fromFunction((j) => (j + 1) ** (alpha - 1), BITS, { tolerance: 1e-12 });
  return { kernel, weights: column.pull(nextEntry), column, inverse };
}

export function rounded(x: Qtt, tolerance: number): Qtt {
  return x.round({ norm: 'frobenius', tolerance });
}

export async function ranksFigure(): Promise<Figure> {
  const vectors = await Promise.all(ALPHAS.map(rankedVectors));
  const panels = (Object.keys(TITLES) as (keyof Vectors)[]).map((name): Panel => ({
    title: TITLES[name],
    x: { label: 'α' },
    y: { label: 'effective rank', include: [0] },
    series: [
      ...DIGITS.map((digits) => ({
        label: `tolerance 1e−${digits}`,
        x: ALPHAS,
        y: vectors.map((each) => rounded(each[name], 10 ** -digits).effectiveRank),
        style: 'line-markers' as const,
      })),
      {
        label: "the paper's bound",
        x: ALPHAS,
        y: ALPHAS.map(() => 10),
        colour: 6,
        style: 'dashed',
      },
    ],
  }));
  return { title: `Effective ranks under Frobenius rounding, 2^${BITS} steps, mass −1e6`, panels };
}
