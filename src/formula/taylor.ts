// The power series at t = 0 of an expression in t.
import { difference, product, quotient, sum } from './algebra.js';
import { isOperation, replacing, TIME, type Expression, type Operation } from './expression.js';

/** t^power · (terms[0] + terms[1]·t + ...), where terms[0] is not 0. */
export interface Series {
  readonly power: number;
  readonly terms: readonly number[];
  /** Up to this t, no later term of any part is larger than the first. */
  readonly radius: number;
  /** Whether some part divides by what is 0 at t = 0. */
  readonly hasPole: boolean;
  /** Whether the first terms of some sum cancel. */
  readonly cancels: boolean;
}

const LENGTH = 28;
/** A sum this much smaller than its two terms is their round-off. */
const ROUND_OFF = 16 * Number.EPSILON;

const listOf = (length: number, term: (k: number) => number): number[] =>
  Array.from({ length }, (_, k) => term(k));

/** Thrown where an expression has no such series, as log(t) and exp(sqrt(t)). */
class NoSeries extends Error {}

function series(power: number, list: readonly number[], ...from: Series[]): Series {
  const first = list.findIndex((term) => term !== 0);
  if (first < 0 || !list.every(Number.isFinite)) throw new NoSeries();
  const terms = list.slice(first);
  const radii = terms.map((term, k) => (k === 0 ? Infinity : Math.abs(terms[0] / term) ** (1 / k)));
  return {
    power: power + first,
    terms,
    radius: Math.min(...radii, ...from.map(({ radius }) => radius)),
    hasPole: power + first < 0 || from.some(({ hasPole }) => hasPole),
    cancels: from.some(({ cancels }) => cancels),
  };
}

function monomial(coefficient: number, power = 0): Series {
  const terms = listOf(LENGTH, (k) => (k === 0 ? coefficient : 0));
  return series(power, terms);
}

function plus(a: Series, b: Series, sign = 1): Series {
  const gap = Math.round(b.power - a.power);
  if (Math.abs(b.power - a.power - gap) > ROUND_OFF || Math.abs(gap) >= LENGTH)
    throw new NoSeries();
  const [skipA, skipB] = [Math.max(0, -gap), Math.max(0, gap)];
  const terms = listOf(Math.min(skipA + a.terms.length, skipB + b.terms.length), (k) => {
    const [x, y] = [a.terms[k - skipA] ?? 0, sign * (b.terms[k - skipB] ?? 0)];
    return Math.abs(x + y) <= ROUND_OFF * Math.abs(x) ? 0 : x + y;
  });
  const total = series(Math.min(a.power, b.power), terms, a, b);
  return terms[0] === 0 ? { ...total, cancels: true } : total;
}

function convolved(a: readonly number[], b: readonly number[]): number[] {
  return listOf(Math.min(a.length, b.length), (k) => {
    let total = 0;
    for (let j = 0; j <= k; j++) total += a[j] * b[k - j];
    return total;
  });
}

function times(a: Series, b: Series): Series {
  return series(a.power + b.power, convolved(a.terms, b.terms), a, b);
}

/** From a · (a^p)' = p · a' · a^p. */
function raised(a: Series, p: number): Series {
  const terms = [a.terms[0] ** p];
  for (let k = 1; k < a.terms.length; k++) {
    let total = 0;
    for (let j = 1; j <= k; j++) total += (p * j - (k - j)) * a.terms[j] * terms[k - j];
    terms.push(total / (k * a.terms[0]));
  }
  return series(a.power * p, terms, a);
}

/** The coefficients of 1, t, t², ... */
function denseTerms({ power, terms }: Series): number[] {
  if (!Number.isInteger(power) || power < 0 || power >= LENGTH) throw new NoSeries();
  return listOf(Math.min(LENGTH, power + terms.length), (k) => terms[k - power] ?? 0);
}

/** A function of x, with the derivatives `cycle(x0)`, which repeat. */
function entire(x: Series, cycle: (x0: number) => number[]): Series {
  const [x0, ...rest] = denseTerms(x);
  const [change, derivatives] = [[0, ...rest], cycle(x0)];
  let terms = change.map(() => 0);
  for (let k = rest.length; k >= 0; k--) {
    terms = convolved(terms, change).map((term) => term / (k + 1));
    terms[0] = derivatives[k % derivatives.length];
  }
  // Only while x changes by less than 1 do the first terms tell the size of the rest.
  return series(0, terms, x, series(0, [1, ...rest]));
}

/** A function of x, with the value `f(x0)` and the derivative `slope`. */
function integrated(x: Series, f: (x0: number) => number, slope: Series): Series {
  const [x0, ...rest] = denseTerms(x);
  const rate = rest.map((term, k) => (k + 1) * term);
  const terms = convolved(rate, denseTerms(slope)).map((term, k) => term / (k + 1));
  return series(0, [f(x0), ...terms], x, slope);
}

const { sin, cos, sinh, cosh } = Math;
const exponential = (x: Series): Series => entire(x, (a) => [Math.exp(a)]);
const logarithm = (x: Series): Series => integrated(x, Math.log, raised(x, -1));

function ofFunction(name: string, x: Series, apply: (x: number) => number): Series {
  const one = monomial(1);
  const bySlope = (slope: Series): Series => integrated(x, apply, slope);
  const part = (other: string): Series => ofFunction(other, x, apply);
  switch (name) {
    case 'negate':
      return times(monomial(-1), x);
    case 'sqrt':
      return raised(x, 1 / 2);
    case 'cbrt':
      return raised(x, 1 / 3);
    case 'exp':
      return exponential(x);
    case 'expm1':
      return bySlope(exponential(x));
    case 'log':
    case 'ln':
      return logarithm(x);
    case 'log2':
    case 'log10':
      return times(monomial(apply(Math.E)), logarithm(x));
    case 'log1p':
      return bySlope(raised(plus(one, x), -1));
    case 'sin':
      return entire(x, (a) => [sin(a), cos(a), -sin(a), -cos(a)]);
    case 'cos':
      return entire(x, (a) => [cos(a), -sin(a), -cos(a), sin(a)]);
    case 'sinh':
      return entire(x, (a) => [sinh(a), cosh(a)]);
    case 'cosh':
      return entire(x, (a) => [cosh(a), sinh(a)]);
    case 'tan':
      return times(part('sin'), raised(part('cos'), -1));
    case 'tanh':
      return times(part('sinh'), raised(part('cosh'), -1));
    case 'asin':
    case 'asinh':
      return bySlope(raised(plus(one, times(x, x), name === 'asin' ? -1 : 1), -1 / 2));
    case 'atan':
    case 'atanh':
      return bySlope(raised(plus(one, times(x, x), name === 'atan' ? 1 : -1), -1));
    case 'erf':
    case 'erfc': {
      const scale = monomial((name === 'erf' ? 2 : -2) / Math.sqrt(Math.PI));
      return bySlope(times(scale, exponential(times(monomial(-1), times(x, x)))));
    }
  }
  throw new NoSeries();
}

function ofOperation({ operator, operands, apply }: Operation, [a, b]: Series[]): Series {
  if (operator === '+' || operator === '-') return plus(a, b, operator === '+' ? 1 : -1);
  if (operator === '*') return times(a, b);
  if (operator === '/') return times(a, raised(b, -1));
  if (operator !== '^' && operator !== 'pow') return ofFunction(operator, a, apply);
  const [, exponent] = operands;
  return typeof exponent === 'number' ? raised(a, exponent) : exponential(times(b, logarithm(a)));
}

/** A function that gives the series of an expression, if it has one. It remembers the parts. */
export function seriesFinder(): (expression: Expression) => Series | undefined {
  const found = new Map<Expression, Series | undefined>();
  const work = (expression: Expression): Series | undefined => {
    if (typeof expression === 'number') return monomial(expression);
    if (!isOperation(expression)) return expression === TIME ? monomial(1, 1) : undefined;
    const operands = expression.operands.map(seriesOf);
    return operands.every((one) => one !== undefined)
      ? ofOperation(expression, operands)
      : undefined;
  };
  function seriesOf(expression: Expression): Series | undefined {
    if (found.has(expression)) return found.get(expression);
    try {
      found.set(expression, work(expression));
    } catch (error) {
      if (!(error instanceof NoSeries)) throw error;
      found.set(expression, undefined);
    }
    return found.get(expression);
  }
  // A series has a first term, so 0 has none. A parameter that is 0 leaves such parts, as in exp(-0*t).
  const withoutZeros = replacing((part): Expression | undefined => {
    if (!isOperation(part) || !part.known) return part;
    const rule = { '+': sum, '-': difference, '*': product, '/': quotient }[part.operator];
    const [a, b] = rule ? part.operands.map(withoutZeros) : [];
    return a === 0 || b === 0 ? rule?.(a, b) : undefined;
  });
  return (expression) => seriesOf(withoutZeros(expression));
}
