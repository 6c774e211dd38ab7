// An integrand as a sum of products outer(t) · kernel(t - s) · inner(s), whose integrals are convolutions.
import { exponentOf, product, quotient, sum, summandsOf } from '../formula/algebra.js';
import {
  isOperation,
  isSame,
  operation,
  partsOf,
  replacing,
  TIME,
  type Expression,
  type Operation,
} from '../formula/expression.js';
import { COMPARISONS } from '../formula/functions.js';
import { affineForm } from './linear-form.js';
import { EARLIER, LAG } from './variables.js';

export interface Product {
  readonly outer: Expression;
  readonly kernel: Expression;
  readonly inner: Expression;
  /** The product has the further factor exp(rates[0]·t + rates[1]·s). */
  readonly rates: readonly [number, number];
}

export type Side = 'outer' | 'kernel' | 'inner';

/** With more, one integral at quadratic cost is likely to be quicker. */
const MAX_PRODUCTS = 16;
const ONE: Product = { outer: 1, kernel: 1, inner: 1, rates: [0, 0] };

function rootOfSquare(expression: Expression): Expression | undefined {
  if (!isOperation(expression) || expression.operator !== '^') return undefined;
  return expression.operands[1] === 2 ? expression.operands[0] : undefined;
}

/** With `LAG` for t - s, also inside 2*t - 2*s + 1 and s > t - 1. */
export function withLag(integrand: Expression): Expression {
  const inLag = (expression: Expression): Expression | undefined => {
    const [a, b, constant] = affineForm(expression, [TIME, EARLIER]) ?? [0, 1, 0];
    return a === -b ? sum(product(a, LAG), constant) : undefined;
  };
  return replacing((part) => {
    if (!isOperation(part)) return undefined;
    const { operator, operands } = part;
    const [a, b] = operator === '-' ? operands.map(rootOfSquare) : [];
    const gap = a !== undefined && b !== undefined && inLag(operation('-', a, b));
    // t^2 - s^2 loses its digits as s nears t, and (t - s)*(t + s) does not.
    if (gap) return product(gap, sum(a, b));
    if (operator === '+' || operator === '-') return inLag(part);
    const level = COMPARISONS.has(operator) ? inLag(operation('-', ...operands)) : undefined;
    return level === undefined ? undefined : operation(operator, level, 0);
  })(integrand);
}

function times(a: Product[] | undefined, b: Product[] | undefined): Product[] | undefined {
  if (!a || !b || a.length * b.length > MAX_PRODUCTS) return undefined;
  return a.flatMap((x) =>
    b.map((y) => ({
      outer: product(x.outer, y.outer),
      kernel: product(x.kernel, y.kernel),
      inner: product(x.inner, y.inner),
      rates: [x.rates[0] + y.rates[0], x.rates[1] + y.rates[1]] as const,
    })),
  );
}

function inverse({ outer, kernel, inner, rates }: Product): Product {
  const [a, b, c] = [outer, kernel, inner].map((factor) => quotient(1, factor));
  return { outer: a, kernel: b, inner: c, rates: [-rates[0], -rates[1]] };
}

/** exp(-t)·exp(s) overflows for a long time, and exp(-(t - s)) does not. */
function withRatesPlaced({ outer, kernel, inner, rates: [a, b] }: Product): Product {
  const decay = a < 0 && b > 0 ? Math.min(-a, b) : a > 0 && a === -b ? -a : 0;
  const grown = (factor: Expression, rate: number, time: Expression): Expression =>
    rate === 0 ? factor : product(factor, operation('exp', product(rate, time)));
  return {
    outer: grown(outer, a + decay, TIME),
    kernel: grown(kernel, -decay, LAG),
    inner: grown(inner, b - decay, EARLIER),
    rates: [0, 0],
  };
}

export class Separation {
  /** `sideOf` tells where a variable belongs, or gives undefined for a constant. */
  constructor(private readonly sideOf: (variable: Expression) => Side | undefined) {}

  /** The one side that the expression belongs to, if there is one. Constants go outside. */
  side(expression: Expression): Side | undefined {
    const sides = new Set(partsOf([expression]).flatMap((part) => this.sideOf(part) ?? []));
    return sides.size > 1 ? undefined : ([...sides][0] ?? 'outer');
  }

  /** Undefined if the expression does not separate. Products with one kernel are joined. */
  products(expression: Expression): Product[] | undefined {
    const separate = this.expand(expression)?.map(withRatesPlaced);
    return separate && joined(separate);
  }

  private expand(node: Expression): Product[] | undefined {
    const exponent = exponentOf(node);
    if (exponent !== undefined) return this.exponential(exponent);
    const [side, operator] = [this.side(node), isOperation(node) ? node.operator : ''];
    if (side && !['*', '/', 'negate'].includes(operator)) return [{ ...ONE, [side]: node }];
    const [a, b] = (node as Operation).operands;
    if (operator === 'negate') return times([{ ...ONE, outer: -1 }], this.expand(a));
    if (operator === '*') return times(this.expand(a), this.expand(b));
    if (operator === '/') {
      const divisor = this.expand(b);
      return divisor?.length === 1 ? times(this.expand(a), divisor.map(inverse)) : undefined;
    }
    if (operator === '+' || operator === '-') {
      const [x, y] = [a, operator === '+' ? b : product(-1, b)].map((part) => this.expand(part));
      return x && y && x.length + y.length <= MAX_PRODUCTS ? [...x, ...y] : undefined;
    }
    if (operator === '^' && (b === 2 || b === 3)) {
      const base = this.expand(a);
      return times(times(base, base), b === 3 ? base : [ONE]);
    }
    return operator === 'sin' || operator === 'cos' ? this.wave(operator, a) : undefined;
  }

  private exponential(exponent: Expression): Product[] | undefined {
    const [a, b, constant] = affineForm(exponent, [TIME, EARLIER]) ?? [];
    // A constant stays with its time, as in exp(t - 1000), where it may keep the value in range.
    if (constant === 0) return [{ ...ONE, rates: [a, b] }];
    const side = this.side(exponent);
    if (side) return [{ ...ONE, [side]: operation('exp', exponent) }];
    const summands = summandsOf(exponent);
    if (summands.length === 1) return undefined;
    return summands.map((summand) => this.exponential(summand)).reduce(times);
  }

  /** By the addition theorem, as for sin(t + s) and sin(y(t) - y(s)). */
  private wave(operator: string, angle: Expression): Product[] | undefined {
    const summands = summandsOf(angle);
    const sides = summands.map((summand) => this.side(summand));
    if (sides.includes(undefined)) return undefined;
    const [x, y] = [true, false].map((first) =>
      summands.filter((_, k) => (sides[k] === sides[0]) === first).reduce(sum),
    );
    const term = (f: string, g: string): Expression => product(operation(f, x), operation(g, y));
    return this.expand(
      operator === 'sin'
        ? operation('+', term('sin', 'cos'), term('cos', 'sin'))
        : operation('-', term('cos', 'cos'), term('sin', 'sin')),
    );
  }
}

/** Each product costs an integral, so those that differ only in their inner factors become one. */
export function joined(products: readonly Product[]): Product[] {
  const kept: Product[] = [];
  for (const one of products) {
    const isAlike = ({ outer, kernel }: Product): boolean =>
      isSame(kernel, one.kernel) &&
      (isSame(outer, one.outer) || (typeof outer === 'number' && typeof one.outer === 'number'));
    const place = kept.findIndex(isAlike);
    if (one.outer === 0) continue;
    if (place < 0) kept.push(one);
    else {
      const { outer, inner } = kept[place];
      const ratio = typeof outer === 'number' ? quotient(one.outer, outer) : 1;
      kept[place] = { ...kept[place], inner: sum(inner, product(ratio, one.inner)) };
    }
  }
  return kept;
}
