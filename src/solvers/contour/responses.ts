// The discrete solution of D^α y = mass · y + f in closed form. With μ = -mass · h^α the column has
// the generating function 1 + μK, and the solution is kernel ∗ f + rest, where the kernel has
// h^α K / (1 + μK) and the rest is the response to the initial values and f(0). Neither cancels, so
// stiffness costs no digits.
import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { VolterraError } from '../../base/errors.js';
import {
  HEAD_BITS,
  HEAD_LENGTH,
  modesAt,
  polynomialAt,
  TERMS,
  type Expansion,
} from '../../base/expansion.js';
import { finishNow } from '../../base/work.js';
import { newDoubles } from '../../math/dense-kernels.js';
import { substitute } from '../../math/plain-series.js';
import { interiorWeight, startWeight } from '../../math/trapezoid-weights.js';
import { gamma } from '../../math/gamma.js';
import { ContourIntegral, NEGLIGIBLE_POLE, type Levels } from './integrate.js';
import { ringingPole, slowPole, type Column } from './poles.js';
import { RuleSymbol, type Source } from './symbol.js';

export interface Relaxation {
  readonly alpha: number;
  readonly mass: number;
  /** y(0), and y'(0) for alpha > 1. */
  readonly initial: readonly number[];
}

export interface Steps {
  readonly steps: number;
  readonly step: number;
}

/** Entry j belongs to t_(j+1). */
export interface Response extends Required<Expansion> {
  /** The error of the head, relative to its entries. */
  readonly headError: number;
}

export interface Responses {
  /** To be convolved with the forcing from t_1 on. Absent for a constant forcing, which `rest` includes. */
  readonly kernel?: Response;
  readonly rest: Response;
}

/** The pole of a growing or oscillating solution must lie where the series about s = 0 are exact. */
const FASTEST_POLE = 0.75;
/** e^600 leaves room in the range of doubles for the data. */
const MAX_GROWTH = 600;
/** The largest mass · h^α. For α near 0 the diagonal is 1 minus that, and must not cancel. */
const MAX_MASS_TERM = 0.99;
/** Scales within this factor of 1 leave room for the powers of the index. */
const RANGE = 1e200;
/** Substitution runs two entries past the head, so that the first level is checked at an even and an odd index. */
const CHECKED_LENGTH = HEAD_LENGTH + 2;
/** Values must agree within this many times their estimated round-off. In 10,000 random problems 4 was the most. */
const CHECK_MARGIN = 32;

/** The modulus of the pole of a solution that grows or oscillates, nearly. Zero where there is none. */
function poleRadius(alpha: number, mass: number, step: number): number {
  return mass > 0 || alpha > 1 ? Math.abs(mass * step ** alpha) ** (1 / alpha) : 0;
}

/** Whether the closed form covers this equation on this grid. It always does for alpha ≤ 1 and mass ≤ 0 at ordinary scales. */
export function contourApplies(alpha: number, mass: number, { step, steps }: Steps): boolean {
  const [scale, radius] = [step ** alpha, poleRadius(alpha, mass, step)];
  return (
    Math.max(scale, 1 / scale, Math.abs(mass * scale)) < RANGE &&
    radius <= FASTEST_POLE &&
    (mass <= 0 || (radius * steps <= MAX_GROWTH && mass * scale <= MAX_MASS_TERM))
  );
}

function disagreement(index: number): VolterraError {
  return new VolterraError(
    'ACCURACY_LOST',
    `the contour integral failed its check at step ${index + 1}`,
  );
}

/** Joins a head and levels that must agree with it, and with each other where they meet. */
export function checkedResponse(substituted: Float64Array, levels: Levels): Response {
  const { coefficients, modes, errors } = levels;
  // The rounding of the weights moves a pole, and the error of its mode grows with every step.
  const rings = modes.some(({ from }) => from === HEAD_LENGTH);
  const headError = 8 * Number.EPSILON * (rings ? HEAD_LENGTH : 1);
  const headPeak = maxAbs(substituted);
  if (!Number.isFinite(headPeak)) throw disagreement(0);
  const check = (t: number, index: number, expected: number, error: number): void => {
    const value = polynomialAt(coefficients, t, index / 2 ** (t - 1) - 3) + modesAt(modes, index);
    const modeError = modes.reduce(
      (sum, { re, im, rate, from }) =>
        sum + (index < from ? 0 : Number.EPSILON * Math.hypot(re, im) * Math.exp(rate * index)),
      0,
    );
    if (!(Math.abs(value - expected) <= CHECK_MARGIN * (error + errors[t - HEAD_BITS] + modeError)))
      throw disagreement(index);
  };
  for (let j = HEAD_LENGTH; j < CHECKED_LENGTH && errors.length > 0; j++)
    check(HEAD_BITS, j, substituted[j], headError * headPeak);
  for (let t = HEAD_BITS + 1; t < HEAD_BITS + errors.length; t++) {
    const earlier = modes.filter(({ from }) => from < 2 ** t);
    const end = polynomialAt(coefficients, t - 1, 1) + modesAt(earlier, 2 ** t);
    check(t, 2 ** t, end, errors[t - 1 - HEAD_BITS]);
  }
  return { ...levels, headError, head: substituted.subarray(0, HEAD_LENGTH) };
}

/** The first entries of the kernel and of source / column. */
function substitutedHeads(
  alpha: number,
  column: Column,
  gain: number,
  { constant = 0, ramp = 0, start = 0, power = 0 }: Source,
): [Float64Array, Float64Array] {
  const [entries, weights, known] = [0, 1, 2].map(() => newDoubles(CHECKED_LENGTH));
  const unit = 1 / gamma(alpha + 2);
  for (let j = 0; j < CHECKED_LENGTH; j++) {
    weights[j] = unit * interiorWeight(alpha, j);
    entries[j] = column.weights * weights[j] + (j === 0 ? column.impulse : 0);
    known[j] = constant + ramp * (j + 1) + (start + power) * unit * startWeight(alpha, j + 1);
  }
  const [kernel, rest] = [weights, known].map((rhs) => finishNow(substitute(entries, rhs)));
  // The powers are the start weights plus the running sum of the others, and that form cancels least.
  for (let j = 0, sum = 0; j < CHECKED_LENGTH; j++) {
    sum += kernel[j];
    rest[j] += power * sum;
    kernel[j] *= gain;
  }
  return [kernel, rest];
}

/** Throws `ACCURACY_LOST` if the self-check fails. `forcing.first` is f(0). */
export function responses(
  { alpha, mass, initial: [y0, slope = 0] }: Relaxation,
  forcing: { readonly first: number; readonly constant: boolean },
  { step, steps }: Steps,
): Responses {
  // The equation is divided by the larger of 1 and |μ|.
  const mu = -mass * step ** alpha;
  const impulse = 1 / Math.max(1, Math.abs(mu));
  const [column, gain] = [{ impulse, weights: mu * impulse }, step ** alpha * impulse];
  // A decaying solution is computed as it is, so that its small tail keeps its digits. For a
  // growing one y - y(0) is computed, so that a start near the equilibrium cancels in the data and
  // not in the result.
  const offset = mass > 0 ? y0 : 0;
  const source = {
    constant: impulse * (y0 - offset),
    ramp: impulse * slope * step,
    start: -column.weights * (y0 - offset) + (forcing.constant ? 0 : gain * forcing.first),
    power: gain * (mass * offset + (forcing.constant ? forcing.first : 0)),
  };
  const [kernelHead, restHead] = substitutedHeads(alpha, column, gain, source);

  const bits = bitsFor(steps);
  let divide: ContourIntegral['divide'] = () => ({
    coefficients: newDoubles(0),
    modes: [],
    errors: newDoubles(0),
  });
  if (bits > HEAD_BITS) {
    const rule = new RuleSymbol(alpha);
    const poleMatters = poleRadius(alpha, mass, step) * 2 ** bits >= NEGLIGIBLE_POLE;
    const integral = new ContourIntegral(rule, column, bits, {
      slow: poleMatters ? slowPole(rule, column) : undefined,
      ringing: mu > 1 ? ringingPole(rule, column) : undefined,
    });
    divide = (...sources) => integral.divide(...sources);
  }
  const rest = checkedResponse(restHead, divide(source));
  if (offset !== 0) {
    for (let j = 0; j < HEAD_LENGTH; j++) rest.head[j] += offset;
    for (let k = 0; k < rest.coefficients.length; k += TERMS) rest.coefficients[k] += offset;
  }
  if (forcing.constant) return { rest };
  const stiff = mu === 0 ? undefined : { impulse: -gain / mu };
  return { rest, kernel: checkedResponse(kernelHead, divide({ weights: gain }, stiff)) };
}
