// Judges a grid for a multi-term equation without solving it. With the interval as the unit of time,
// s Y(s) = N(s) / P(s) for sums of powers N and P. Each zero of P is a mode e^(st) of the equation,
// and the rule moves it to a zero of the column's symbol.
import { modulus, type Complex } from '../base/complex.js';
import { gamma } from '../math/gamma.js';
import { stehfest } from '../math/stehfest.js';
import { interiorWeight, startWeight, trapezoidScale } from '../math/trapezoid-weights.js';
import type { FractionalEquation } from '../problems/equation.js';
import type { SampledForcing } from '../solvers/grid/grid.js';
import { taylorPowers } from '../solvers/grid/multi-term.js';
import { profileOf } from './forcing-profile.js';
import { complexSum, powersOf, realSum, zerosOf, type Power } from './power-sum.js';
import { columnSymbol, growingModes } from './stability.js';
import {
  searchSteps,
  SUGGESTED_ERROR,
  VISIBLE_ERROR,
  type Flaw,
  type GridJudge,
} from './verdict.js';

/** A jump of the forcing gets a warning if, within one step, it moves y by more than this share of y's size. */
const JUMP_SHARE = 1 / 3;
/** A mode that turns or grows by more than this in a step is not followed at all. */
const MAX_CHANGE_A_STEP = 2;

interface Mode {
  /** log s */
  readonly u: Complex;
  readonly s: Complex;
  /** The sizes of the first two derivatives of P in u. */
  readonly slope: number;
  readonly bend: number;
}

function modesOf(characteristic: readonly Power[]): Mode[] {
  return zerosOf(characteristic).map((u) => {
    const speed = Math.exp(Math.min(u.re, 700));
    const [slope, bend] = [1, 2].map((order) => modulus(complexSum(characteristic, u, order)));
    return { u, s: { re: speed * Math.cos(u.im), im: speed * Math.sin(u.im) }, slope, bend };
  });
}

/** y(h) and y(2h) by the rule. `known` gives the right side of the integral equation at a grid point. */
function firstValues(
  characteristic: readonly Power[],
  y0: number,
  steps: number,
  known: (j: number) => number,
): number[] {
  const sum = (weight: (order: number) => number): number =>
    characteristic.reduce(
      (total, power) =>
        total + (weight(power.order) * realSum([power], Math.log(steps))) / gamma(power.order + 2),
      0,
    );
  const diagonal = sum(() => 1);
  const y1 = (known(1) - y0 * sum((order) => startWeight(order, 1))) / diagonal;
  const past = sum((order) => y0 * startWeight(order, 2) + y1 * interiorWeight(order, 1));
  return [y1, (known(2) - past) / diagonal];
}

/** The largest error in a mode over the interval, relative to the solution, where it starts at the share `amplitude` of that. */
function modeError(
  characteristic: readonly Power[],
  { s, slope, bend }: Mode,
  steps: number,
  amplitude: number,
): number {
  const x = { re: s.re / steps, im: s.im / steps };
  // One step of Newton's method from the true zero gives how far the rule shifts the mode. A double
  // zero splits in two instead.
  const residual =
    modulus(x) < MAX_CHANGE_A_STEP ? modulus(columnSymbol(characteristic, steps, x)) : Infinity;
  const [shift, split] = [(modulus(s) * residual) / slope, (modulus(s) ** 2 * residual) / bend];
  const lostAt = Math.max(2 / shift, Math.sqrt(2 / split));
  const t = s.re >= 0 ? 1 : Math.max(1 / steps, Math.min(1, -1 / s.re, lostAt));
  const share = Math.exp(Math.min(0, Math.log(amplitude) + s.re * t));
  return share * Math.min(2, shift * t, split * t * t);
}

function judgeByModes(
  equation: FractionalEquation,
  forcing: SampledForcing,
  sampledSteps: number,
): GridJudge {
  const { terms, initial, tEnd, relaxation } = equation;
  const top = terms[0].order;
  const y0 = top === 0 ? forcing.first : initial[0];
  const characteristic = powersOf(
    terms.map(({ order, coefficient }) => [top - order, coefficient]),
    tEnd,
  );
  // The forcing counts as its first value here; `profile` tells what the rest of it may do.
  const driving = powersOf([...taylorPowers(terms, initial), [top, forcing.first]], tEnd);
  const profile = profileOf(forcing, sampledSteps);
  const modes = modesOf(characteristic);
  const growth = Math.max(0, ...modes.map(({ s }) => s.re));
  const unitForcing = (u: number): number => Math.exp(top * (Math.log(tEnd) - u));

  let knownSize: number | undefined;
  /** About the largest |y| before any growth: s Y(s) at a real s is an average of y up to the time 1 / s. */
  const size = (): number => {
    if (knownSize !== undefined) return knownSize;
    knownSize = Math.abs(y0);
    for (let u = Math.log(2 + 2 * growth), count = 0; count < 24; u += 1.5, count++) {
      const change = count === 0 && growth < 1 ? profile.size() : profile.changeUntil(Math.exp(-u));
      const sizes = [realSum(driving, u), change * unitForcing(u)];
      knownSize = Math.max(
        knownSize,
        ...sizes.map((sum) => Math.abs(sum / realSum(characteristic, u)) || 0),
      );
    }
    return knownSize;
  };

  /** y(t) for these driving powers. Stehfest's method needs the growth taken out. */
  const valueAt = (powers: readonly Power[], t: number): number =>
    Math.exp(growth * t) *
    stehfest((s) => {
      const u = Math.log(s + growth);
      return ((s / (s + growth)) * realSum(powers, u)) / realSum(characteristic, u);
    }, t);

  const startFlaw = (steps: number, limit: number): Flaw | undefined => {
    // The forcing starts as a parabola, of which the rule sees the chords.
    const [slope, bend] = profile.start();
    const rise = (j: number): number => ((slope + (bend * j) / steps / 2) * j) / steps;
    const parabola = [slope, bend].flatMap((value, k) =>
      powersOf([[top, value]], tEnd).map((power) => ({ ...power, order: top + k + 1 })),
    );
    const known = (j: number): number =>
      driving.reduce(
        (sum, power) => sum + realSum([power], Math.log(steps / j)) / gamma(power.order + 1),
        0,
      ) +
      trapezoidScale(top, tEnd / steps) * (rise(j) + interiorWeight(top, 1) * rise(j - 1));
    const computed = firstValues(characteristic, y0, steps, known).slice(0, steps);
    const exact = [1, 2].map((j) => valueAt([...driving, ...parabola], j / steps));
    const off = computed.some((value, j) => {
      const error = Math.abs(value - exact[j]) / limit;
      return error > Math.max(Math.abs(y0), ...exact.map(Math.abs)) && error > size();
    });
    if (!off) return undefined;
    return (computed[0] - exact[1]) * (y0 - exact[0]) < 0 && growth < 1 ? 'ringing' : 'start';
  };

  const jumpIsTooFast = (steps: number, limit: number): boolean => {
    if (forcing.constant || top === 0) return false;
    const response = Math.abs(valueAt(powersOf([[top, 1]], tEnd), 1 / steps)) / limit;
    const mayMatter = 2 * profile.size() * response;
    if (mayMatter > 0 && (mayMatter <= Math.abs(y0) || mayMatter <= size())) return false;
    return size() > 0 && profile.jump() * response > size();
  };

  /** A mode's residue, from the initial values and from the forcing's jumps and fast parts. */
  const amplitude = ({ u, s, slope }: Mode): number => {
    const excited =
      modulus(complexSum(driving, u)) + profile.roughness(1 / modulus(s)) * unitForcing(u.re);
    const residue = ((u.im === 0 ? 1 : 2) * excited) / slope;
    // A forcing that was zero wherever it was probed may yet hold a pulse.
    if (residue === 0) return forcing.constant || size() > 0 ? 0 : 1;
    return residue < size() ? residue / size() : 1;
  };

  /** The rule's modes that grow by more than e^exponent over the interval. */
  const growing = (steps: number, exponent: number): number =>
    growingModes(
      characteristic,
      steps,
      exponent / steps,
      modes.map(({ s }) => s.im / steps),
    );

  const isUnstable = (steps: number): boolean => {
    // The rule counts as unstable only if it grows by more than 2 · e^(2 · growth) over the
    // interval, where the equation grows by e^growth.
    const exponent = 2 * growth + Math.LN2;
    if (exponent > MAX_CHANGE_A_STEP * steps) return false;
    if (!relaxation) return growing(steps, exponent) > 0;
    // With one power, a mode can leave the unit circle only at z = -1.
    const atNyquist = { re: exponent / steps, im: Math.PI };
    return (
      relaxation.alpha > 1 &&
      relaxation.mass < 0 &&
      columnSymbol(characteristic, steps, atNyquist).re < 0
    );
  };

  /**
   * Whether the rule has more growing modes than on a far finer grid, which has only the equation's
   * own. The test for instability misses one that is slower than the true growth.
   */
  const hasSpuriousGrowth = (steps: number): boolean =>
    growth > 0.1 &&
    !relaxation &&
    growing(steps, 2 * Math.LN2) > growing(steps * 2 ** 40, Math.LN2);

  const drifts = (
    mode: Mode,
    steps: number,
    limit: number,
    share: (mode: Mode) => number,
  ): boolean =>
    modeError(characteristic, mode, steps, 1) > limit &&
    modeError(characteristic, mode, steps, share(mode)) > limit;

  return {
    flaw(steps) {
      if (isUnstable(steps)) return 'unstable';
      return (
        startFlaw(steps, VISIBLE_ERROR) ??
        (jumpIsTooFast(steps, JUMP_SHARE) ? 'jump' : undefined) ??
        (modes.some((mode) => drifts(mode, steps, VISIBLE_ERROR, amplitude)) ||
        hasSpuriousGrowth(steps)
          ? 'drift'
          : undefined)
      );
    },
    cure: (from) =>
      searchSteps(
        from,
        (steps) =>
          // A finer grid may see more of a forcing than this one did.
          !modes.some((mode) =>
            drifts(mode, steps, SUGGESTED_ERROR, forcing.constant ? amplitude : () => 1),
          ) &&
          !startFlaw(steps, SUGGESTED_ERROR) &&
          !jumpIsTooFast(steps, JUMP_SHARE / 4) &&
          growth < steps &&
          !isUnstable(steps) &&
          !hasSpuriousGrowth(steps),
      ),
  };
}

/**
 * A quick test that passes most grids of `solve`. With z = |mass| h^α, the first step errs by z² /
 * 6, and a mode by steps · z^(3/α) / 12.
 */
function isPlainlyFine({ relaxation, tEnd }: FractionalEquation, steps: number): boolean {
  if (!relaxation) return false;
  const { alpha, mass } = relaxation;
  const z = Math.abs(mass) * (tEnd / steps) ** alpha;
  if (Math.max(z, steps ** -alpha) > JUMP_SHARE / 2) return false;
  return (alpha <= 1 && mass <= 0) || (steps * z ** (3 / alpha)) / 12 < SUGGESTED_ERROR;
}

export function fractionalJudge(
  equation: FractionalEquation,
  forcing: SampledForcing,
  sampledSteps: number,
): GridJudge {
  let judge: GridJudge | undefined;
  const byModes = (): GridJudge => (judge ??= judgeByModes(equation, forcing, sampledSteps));
  return {
    flaw: (steps) =>
      equation.terms.length === 1 || isPlainlyFine(equation, steps)
        ? undefined
        : byModes().flaw(steps),
    cure: (steps) => byModes().cure(steps),
  };
}
