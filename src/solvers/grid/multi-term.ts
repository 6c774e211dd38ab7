// Σ cᵢ D^αᵢ y = f by product-trapezoid collocation. With ν the highest order, whose coefficient is
// made 1, and Tᵢ the Taylor polynomial that D^αᵢ ignores, the integral of order ν gives
//   Σ cᵢ J^(ν-αᵢ) (y - Tᵢ) = J^ν f.
// Those terms grow like t^ν and cancel. So the residual is nested as in Horner's rule: an integral
// of order β is ⌈β⌉ - 1 running sums of one of order at most 1, and each stage stays small.
import { analyticSequence } from '../../base/analytic.js';
import { VolterraError } from '../../base/errors.js';
import type { Sequence } from '../../base/sequence.js';
import { gamma } from '../../math/gamma.js';
import type { Expression } from '../toeplitz/system.js';
import { powerDifference, startWeightDifference } from './differences.js';
import type { GridSystem } from './grid.js';
import type { Term } from '../../problems/equation.js';
import type { Grid, SampledForcing } from './grid.js';
import { interiorWeight, trapezoidScale } from '../../math/trapezoid-weights.js';

/** J^order of (forcing + unknown · y), where `first` is that sum at t = 0. */
interface Integral {
  readonly order: number;
  readonly unknown: number;
  readonly first: number;
  readonly known?: Sequence;
}

/** A known part of b: weight · t^order / Γ(order + 1), or an integral's share of the value at t = 0. */
interface Piece {
  readonly kind: 'power' | 'start';
  readonly order: number;
  readonly weight: number;
}

function depthOf(order: number): number {
  return Math.max(0, Math.ceil(order) - 1);
}

function checkScale(scale: number): number {
  if (Number.isFinite(scale)) return scale;
  throw new VolterraError(
    'OVERFLOW',
    'the coefficients pass the range of doubles on this grid; rescale the equation',
  );
}

/** The pieces' sum at t_1, t_2, ..., as it is before `depth` running sums. */
function knownSequence(pieces: readonly Piece[], depth: number, { step, length }: Grid): Sequence {
  const parts = pieces
    .filter(({ weight }) => weight !== 0)
    .map(({ kind, order, weight }) => ({
      order,
      difference: kind === 'power' ? powerDifference : startWeightDifference,
      scale: checkScale(
        (weight * step ** (order - depth)) / gamma(order + (kind === 'power' ? 1 : 2)),
      ),
    }));
  return analyticSequence(length, (index) => {
    let sum = 0;
    for (const { order, difference, scale } of parts)
      sum += scale * difference(order, depth, index + 1);
    return checkScale(sum);
  });
}

function integralKernel(order: number, { step, length }: Grid): Sequence {
  const depth = depthOf(order);
  const scale = checkScale(step ** (order - depth) / gamma(order + 2));
  return analyticSequence(
    length,
    (p) =>
      scale *
      (depth === 0 ? interiorWeight(order, p) : powerDifference(order + 1, depth + 2, p + 1)),
  );
}

function nestedResidual(
  integrals: readonly Integral[],
  pieces: readonly Piece[],
  grid: Grid,
  depth = 0,
): Expression {
  const here = ({ order }: { order: number }): boolean => depthOf(order) === depth;
  const products: NonNullable<Expression['products']>[number][] = integrals
    .filter(here)
    .map(({ order, known, unknown }) => ({
      kernel: integralKernel(order, grid),
      operand: { known, unknown },
    }));
  if ([...integrals, ...pieces].some(({ order }) => depthOf(order) > depth)) {
    const runningSum = analyticSequence(grid.length, () => grid.step);
    products.push({
      kernel: runningSum,
      operand: nestedResidual(integrals, pieces, grid, depth + 1),
    });
  }
  return {
    known: knownSequence(pieces.filter(here), depth, grid),
    unknown: depth === 0 ? -1 : undefined,
    products,
  };
}

/** Equal powers are summed here, exactly, so that they cannot cancel entry by entry. */
function mergePowers(powers: readonly (readonly [number, number])[]): Piece[] {
  const weights = new Map<number, number>();
  for (const [order, weight] of powers) weights.set(order, (weights.get(order) ?? 0) + weight);
  return [...weights].map(([order, weight]) => ({ kind: 'power', order, weight }));
}

/** The sum of cᵢ J^(ν-αᵢ) Tᵢ, as pairs [order, weight] for weight · t^order / Γ(order + 1). */
export function taylorPowers(
  terms: readonly Term[],
  initial: readonly number[],
): (readonly [number, number])[] {
  return terms.flatMap(({ order, coefficient }) =>
    initial
      .slice(0, Math.max(0, Math.ceil(order)))
      .map((value, k) => [terms[0].order - order + k, coefficient * value] as const),
  );
}

/** The highest order is `top` ≥ 0 with coefficient 1; `lower` has distinct, smaller orders, negative for integrals. */
export function multiTermSystem(
  top: number,
  lower: readonly Term[],
  forcing: SampledForcing,
  initial: readonly number[],
  grid: Grid,
): GridSystem {
  const y0 = top === 0 ? forcing.first : initial[0];
  const mass = -(lower.find(({ order }) => order === 0)?.coefficient ?? 0);
  const integrals: Integral[] = [
    { order: top, unknown: mass, first: forcing.first + mass * y0, known: forcing.later },
    ...lower
      .filter(({ order }) => order !== 0)
      .map(({ order, coefficient }) => ({
        order: top - order,
        unknown: -coefficient,
        first: -coefficient * y0,
      })),
  ];
  const taylor = taylorPowers([{ order: top, coefficient: 1 }, ...lower], initial);
  const starts = (values: readonly Integral[]): Piece[] =>
    values.map(({ order, first }) => ({ kind: 'start', order, weight: first }));

  const scales = integrals.map(({ order, unknown }) =>
    checkScale(-unknown * trapezoidScale(order, grid.step)),
  );
  const column = analyticSequence(grid.length, (p) => {
    let sum = p === 0 ? 1 : 0;
    for (let i = 0; i < scales.length; i++)
      sum += scales[i] * interiorWeight(integrals[i].order, p);
    return checkScale(sum);
  });
  // The rule integrates a constant exactly, which gives b without a convolution.
  const unforced = starts([{ ...integrals[0], first: mass * y0 }, ...integrals.slice(1)]);
  const rhs = forcing.constant
    ? knownSequence([...mergePowers([...taylor, [top, forcing.first]]), ...unforced], 0, grid)
    : undefined;
  const residual = nestedResidual(integrals, [...mergePowers(taylor), ...starts(integrals)], grid);
  return {
    first: y0,
    system: { column, rhs, residual, baseline: Math.abs(y0) },
  };
}
