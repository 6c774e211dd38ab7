// Rewrites expressions so that floating point gives them the value that they have on paper. Every back
// end does this last, so that the steps before it see the text as it was typed.
import { exponentOf, factorsOf, product, productOf, sum } from './algebra.js';
import {
  isKnown,
  isOperation,
  operation,
  partsOf,
  replacing,
  substitute,
  TIME,
  withOperands,
  type Expression,
  type Operation,
} from './expression.js';
import { COMPARISONS } from './functions.js';
import { seriesFinder, type Series } from './taylor.js';

/** At this share of a series' radius, 18 terms reach the round-off of doubles. */
const [SERIES_REACH, SERIES_TERMS] = [1 / 8, 18];
/** A formula that has one value at both of these times has that limit at 0. */
const [TINY, TINIER] = [1e-50, 1e-100];

const is = (expression: Expression, ...operators: string[]): expression is Operation =>
  isOperation(expression) && operators.includes(expression.operator);

/** Made of conditions and numbers alone, as `t > 1` and `2*(step(t - 1) - step(t - 2))`. */
function isCondition(expression: Expression): boolean {
  if (!isOperation(expression)) return false;
  const { operator, operands } = expression;
  if (COMPARISONS.has(operator) || operator === 'step') return true;
  if (!['+', '-', '*', 'negate', '?'].includes(operator)) return false;
  const values = operator === '?' ? operands.slice(1) : operands;
  return values.every((value) => Number.isFinite(value) || isCondition(value));
}

/** A condition that is 0 switches its product off: `(t > 1)*sqrt(t - 1)` is 0 before 1, and not NaN. */
function switchedProduct(node: Expression): Expression {
  if (!is(node, '*', '/', 'negate') || isCondition(node)) return node;
  const { operator, operands } = node;
  const factors = operator === '*' ? operands : operands.slice(0, 1);
  const condition = factors.find(isCondition);
  if (condition !== undefined) return operation('?', condition, node, 0);
  const inner = factors.find((factor) => is(factor, '?') && factor.operands[2] === 0);
  if (inner === undefined) return node;
  const [test, value] = (inner as Operation).operands;
  const rest = withOperands(
    node,
    operands.map((operand) => (operand === inner ? value : operand)),
  );
  return operation('?', test, rest, 0);
}

/** x, if the expression is 1 + x, x + 1 or 1 - (-x). */
function besideOne(expression: Expression): Expression | undefined {
  if (!is(expression, '+', '-')) return undefined;
  const [a, b] = expression.operands;
  if (expression.operator === '-') return a === 1 ? product(-1, b) : undefined;
  return a === 1 ? b : b === 1 ? a : undefined;
}

/** value - 1, where a form exists that keeps its digits near 0. */
function lessOne(value: Expression): Expression | undefined {
  const exponent = exponentOf(value);
  if (exponent !== undefined) return operation('expm1', exponent);
  if (!isOperation(value)) return undefined;
  const [x, power = 0.5] = value.operands;
  if (value.operator === 'cos' || value.operator === 'cosh') {
    const half = operation(value.operator === 'cos' ? 'sin' : 'sinh', product(0.5, x));
    return product(value.operator === 'cos' ? -2 : 2, product(half, half));
  }
  const isRoot = is(value, 'sqrt', '^') && typeof power === 'number' && !Number.isInteger(power);
  const small = isRoot ? besideOne(x) : undefined;
  if (small === undefined) return undefined;
  return operation('expm1', product(power, operation('log1p', small)));
}

/** exp(x) - 1, 1 - cos(x), log(1 + x) and the like lose all their digits for a small x. */
function withoutCancellation(node: Expression): Expression {
  if (!isOperation(node)) return node;
  const [a, b] = node.operands;
  if (node.operator === 'log' || node.operator === 'ln') {
    const small = besideOne(a);
    return small === undefined ? node : operation('log1p', small);
  }
  if (node.operator === '+' && (a === -1 || b === -1)) return lessOne(a === -1 ? b : a) ?? node;
  if (node.operator !== '-' || (a !== 1 && b !== 1)) return node;
  const value = lessOne(b === 1 ? a : b);
  return value === undefined ? node : product(b === 1 ? 1 : -1, value);
}

/** Whether the operation divides by, or takes the logarithm of, a formula in t. */
function mayBeUndefined({ operator, operands: [a, b] }: Operation): boolean {
  const varies = (value: Expression): boolean => typeof value !== 'number' && isKnown(value);
  if (operator === '/') return varies(b);
  const isPole = (operator === '^' || operator === 'pow') && typeof b === 'number' && b < 0;
  return (isPole || operator === 'log' || operator === 'ln') && varies(a);
}

function withSeriesNearZero(series: Series, direct: Expression): Expression {
  const { power, terms, radius, cancels } = series;
  // With no cancellation, as in sin(t)/t, only t = 0 itself is at fault.
  if (!cancels) return operation('?', TIME, direct, power === 0 ? terms[0] : 0);
  const polynomial = terms
    .slice(0, SERIES_TERMS)
    .reduceRight<Expression>((total, term) => sum(term, product(TIME, total)), 0);
  const near = power === 0 ? polynomial : product(operation('^', TIME, power), polynomial);
  const reach = Math.min(SERIES_REACH * radius, Number.MAX_VALUE);
  return operation('?', operation('<', operation('abs', TIME), reach), near, direct);
}

/** For what has no series, as t*log(t). */
function withLimitAtZero(node: Expression): Expression {
  if (partsOf([node]).some((part) => is(part, ''))) return node;
  const at = (t: number): number => substitute(node, TIME, t) as number;
  if (!Number.isNaN(at(0))) return node;
  const [near, nearer] = [at(TINY), at(TINIER)];
  const limit = Math.abs(nearer) < Number.EPSILON * Math.abs(near) ? 0 : nearer;
  const settles = limit === 0 || Math.abs(near - nearer) <= 4 * Number.EPSILON * Math.abs(near);
  return settles ? operation('?', TIME, node, limit) : node;
}

/** A function that rewrites expressions. The parts that they share stay shared. */
export function safeForms(): (expression: Expression) => Expression {
  const seriesOf = seriesFinder();
  const doubted = new Map<Expression, boolean>();

  /** Whether some part may be undefined at t = 0. */
  function isDoubtful(node: Expression): boolean {
    if (!isOperation(node)) return false;
    if (!doubted.has(node)) {
      const divisor = node.operands[node.operator === '/' ? 1 : 0];
      const own = mayBeUndefined(node) && seriesOf(divisor)?.power !== 0;
      doubted.set(node, own || node.operands.some(isDoubtful));
    }
    return doubted.get(node) as boolean;
  }

  const direct = (node: Operation): Expression =>
    switchedProduct(withoutCancellation(withOperands(node, node.operands.map(rewrite))));

  /** In y*sin(t)/t, the 0/0 shows only once the factors in t stand together. */
  function regrouped(node: Operation): Expression | undefined {
    const factors = factorsOf(node);
    const smooth = factors.filter(({ value }) => isKnown(value) && seriesOf(value));
    const joined = productOf(smooth);
    if (smooth.length === factors.length || !isRemovable(joined)) return undefined;
    const others = factors.filter((factor) => !smooth.includes(factor));
    return others.reduce(
      (total, { value, divides }) =>
        switchedProduct(operation(divides ? '/' : '*', total, rewrite(value))),
      rewrite(joined),
    );
  }

  function isRemovable(node: Expression): boolean {
    const series = seriesOf(node);
    if (!series?.hasPole || series.terms.length < SERIES_TERMS) return false;
    return series.power >= 0 || series.cancels;
  }

  const rewrite = replacing((node) => {
    if (!isOperation(node)) return node;
    if (!isDoubtful(node)) return direct(node);
    if (node.known && isRemovable(node))
      return withSeriesNearZero(seriesOf(node) as Series, direct(node));
    const value = (is(node, '*', '/') ? regrouped(node) : undefined) ?? direct(node);
    return node.known ? withLimitAtZero(value) : value;
  });
  return rewrite;
}

/** The same for a list. */
export function safeForm(expressions: readonly Expression[]): Expression[] {
  return expressions.map(safeForms());
}
