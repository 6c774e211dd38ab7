// The level polynomials of source / column, by the contour integral of its generating function.
import {
  complex,
  conjugate,
  modulus,
  plus,
  product,
  quotient,
  scaled,
  type Complex,
} from '../../base/complex.js';
import { HEAD_BITS, TERMS, type Expansion } from '../../base/expansion.js';
import { newDoubles } from '../../math/dense-kernels.js';
import { matrix, times } from '../../math/dense.js';
import { hyperbola, levelPolynomial, NODES } from './hyperbola.js';
import type { Column, Pole } from './poles.js';
import { SERIES_TERMS, type GeneratingFunction, type RuleSymbol, type Source } from './symbol.js';

export type Levels = Required<Omit<Expansion, 'head'>>;

/** A pole with |s| · 2^t below this lies so deep inside the hyperbola that it adds nothing to the rule's error. */
export const NEGLIGIBLE_POLE = 1 / 32;
/** The round-off of a term: one rounding in the integrand, and one in its weight. */
const TERM_ROUNDOFF = 2 * Number.EPSILON;
/** Terms scaled by less are far below round-off, and would be slow denormal numbers. */
const SMALLEST_SCALE = 2 ** -400;

const WIDTH = 2 * NODES;

interface NodeValues {
  readonly values: Float64Array;
  /** For each value, the size of the two parts that were added for it. */
  readonly sizes: Float64Array;
}

/** Level by level, the function times s² at the nodes. `power` holds σ^-α. */
function valuesAtNodes(
  functionOn: (t: number) => GeneratingFunction,
  levels: number,
  alpha: number,
  power: Float64Array,
): NodeValues {
  const series = matrix(2 * levels, SERIES_TERMS);
  for (let level = 0; level < levels; level++) {
    const length = 2 ** (HEAD_BITS + level);
    const { singular, regular } = functionOn(HEAD_BITS + level);
    const [row, gain] = [2 * level * SERIES_TERMS, length ** alpha];
    for (let k = 0, scale = length * length; k < SERIES_TERMS && scale > SMALLEST_SCALE; k++) {
      series.data[row + k] = singular[k] * gain * scale;
      series.data[row + SERIES_TERMS + k] = regular[k] * scale;
      scale /= length;
    }
  }
  const parts = times(series, hyperbola().powers).data;
  const [values, sizes] = [newDoubles(levels * WIDTH), newDoubles(levels * NODES)];
  for (let level = 0; level < levels; level++) {
    for (let i = 0, from = 2 * level * WIDTH, to = level * WIDTH; i < NODES; i++, from++, to++) {
      const re = power[i] * parts[from] - power[NODES + i] * parts[from + NODES];
      const im = power[i] * parts[from + NODES] + power[NODES + i] * parts[from];
      const regularRe = parts[from + WIDTH];
      const regularIm = parts[from + WIDTH + NODES];
      values[to] = re + regularRe;
      values[to + NODES] = im + regularIm;
      sizes[level * NODES + i] =
        Math.abs(re) + Math.abs(im) + Math.abs(regularRe) + Math.abs(regularIm);
    }
  }
  return { values, sizes };
}

/** e^z - 1 - z, for |z| ≤ 2. */
function exponentialTail(z: Complex): Complex {
  let sum = complex(0);
  for (let k = 24; k >= 2; k--) sum = scaled(product(z, complex(1 + sum.re, sum.im)), 1 / k);
  return product(z, sum);
}

/**
 * Takes a pole at σ = `place` and its mirror image out of one level's integrand, and returns the
 * size of what it took. A pole near 0 is taken with the factor (place / σ)², or it would be far
 * larger than the integrand; that part of the solution is then `exponentialTail`.
 */
function subtractPole(row: Float64Array, place: Complex, amplitude: Complex): number {
  const { nodes, weights } = hyperbola();
  const isNear = modulus(place) <= 1;
  const residue = scaled(isNear ? product(amplitude, product(place, place)) : amplitude, 1 / 2);
  let size = 0;
  nodes.forEach((node, i) => {
    const factor = isNear ? product(node, node) : complex(1);
    for (const side of [(z: Complex): Complex => z, conjugate]) {
      const { re, im } = quotient(side(residue), product(factor, plus(node, side(place), -1)));
      row[i] -= re;
      row[NODES + i] -= im;
      size += weights[i] * (Math.abs(re) + Math.abs(im));
    }
  });
  return size;
}

/** Divides sources by one column, on the levels below 2^bits. */
export class ContourIntegral {
  private readonly levels: number;
  private readonly power = newDoubles(WIDTH);
  private readonly denominators: NodeValues;

  /**
   * A `ringing` pole, near s = iπ, lies outside every level's hyperbola and becomes a mode of its
   * own. A `slow` one, near 0, comes close to some of them and is subtracted there.
   */
  constructor(
    private readonly rule: RuleSymbol,
    private readonly column: Column,
    bits: number,
    private readonly poles: { readonly ringing?: Pole; readonly slow?: Pole },
  ) {
    this.levels = bits - HEAD_BITS;
    hyperbola().logarithms.forEach(({ re, im }, i) => {
      const size = Math.exp(-rule.alpha * re);
      this.power[i] = size * Math.cos(rule.alpha * im);
      this.power[NODES + i] = -size * Math.sin(rule.alpha * im);
    });
    const denominator = rule.generatingFunction(column);
    this.denominators = valuesAtNodes(() => denominator, this.levels, rule.alpha, this.power);
  }

  /**
   * `stiff` is the same source less a multiple of the column, which changes entry 0 alone. It is the
   * smaller of the two on the levels where the weights outweigh the impulse.
   */
  divide(source: Source, stiff = source): Levels {
    const { rule, column, levels, poles } = this;
    const early = rule.generatingFunction(source);
    const late = stiff === source ? early : rule.generatingFunction(stiff);
    const functionOn = (t: number): GeneratingFunction =>
      Math.abs(column.weights) * 2 ** (rule.alpha * t) > column.impulse ? late : early;
    const numerators = valuesAtNodes(functionOn, levels, rule.alpha, this.power);
    const integrand = numerators.values;
    const errors = newDoubles(levels);
    for (let level = 0; level < levels; level++)
      errors[level] = this.divideLevel(numerators, level);

    const modes = [];
    const tails: [number, Complex, Complex][] = [];
    if (poles.ringing) {
      const { re } = poles.ringing.amplitude(source);
      const [rate, from] = [poles.ringing.s.re, 2 ** HEAD_BITS];
      if (Math.abs(re) * Math.exp(rate * from) > errors[0] / 8)
        modes.push({ re, im: 0, rate, turns: 1 / 2, from });
    }
    if (poles.slow) {
      const [{ s }, amplitude] = [poles.slow, poles.slow.amplitude(source)];
      for (let level = 0; level < levels; level++) {
        const length = 2 ** (HEAD_BITS + level);
        const place = scaled(s, length);
        if (modulus(place) < NEGLIGIBLE_POLE) continue;
        const row = integrand.subarray(level * WIDTH, (level + 1) * WIDTH);
        errors[level] += TERM_ROUNDOFF * subtractPole(row, place, amplitude);
        if (modulus(place) <= 1) tails.push([level, place, amplitude]);
        else if (modes.length === 0)
          modes.push({ ...amplitude, rate: s.re, turns: s.im / (2 * Math.PI), from: length });
      }
    }
    const coefficients = times(matrix(levels, WIDTH, integrand), hyperbola().quadrature).data;
    for (const [level, place, amplitude] of tails) {
      const tail = newDoubles(TERMS);
      levelPolynomial((x) => product(amplitude, exponentialTail(scaled(place, x))).re, tail);
      tail.forEach((value, k) => (coefficients[level * TERMS + k] += value));
    }
    return { coefficients, modes, errors };
  }

  /** Turns a level's numerators into F(s) · 2^-t, and returns the round-off of their integral. */
  private divideLevel({ values, sizes }: NodeValues, level: number): number {
    const { values: denominators, sizes: denominatorSizes } = this.denominators;
    const { weights } = hyperbola();
    const spacing = 2 ** -(HEAD_BITS + level);
    let size = 0;
    for (let i = 0, at = level * WIDTH, node = level * NODES; i < NODES; i++, at++, node++) {
      const x = denominators[at];
      const y = denominators[at + NODES];
      const inverse = 1 / (x * x + y * y);
      const re = values[at] * (x * inverse) + values[at + NODES] * (y * inverse);
      const im = values[at + NODES] * (x * inverse) - values[at] * (y * inverse);
      values[at] = re * spacing;
      values[at + NODES] = im * spacing;
      // The numerator's parts cancel for a small α, and the denominator's near a pole.
      const parts = Math.max(sizes[node], (Math.abs(re) + Math.abs(im)) * denominatorSizes[node]);
      size += weights[i] * parts * Math.sqrt(inverse);
    }
    return TERM_ROUNDOFF * size * spacing;
  }
}
