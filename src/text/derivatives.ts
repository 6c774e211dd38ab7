// The derivative of whatever D or a prime acts on: unknowns, known inputs, or a formula in both.
import { difference, product, sum, summandsOf } from '../formula/algebra.js';
import { derivative } from '../formula/derivative.js';
import {
  isKnown,
  isOperation,
  operation,
  partsOf,
  replacing,
  substitute,
  TIME,
  variablesOf,
  type Expression,
  type Operation,
  type Variable,
} from '../formula/expression.js';
import { COMPARISONS } from '../formula/functions.js';
import { functionOfTime } from '../formula/program.js';
import { gamma } from '../math/gamma.js';
import { breakpointsOf } from './breakpoints.js';
import { cornersOf, isInput, slopeInput, type Input } from './inputs.js';
import { constantForm, expressionOf, linearForm } from './linear-form.js';
import { asPower } from './singularity.js';
import {
  MAX_ORDER,
  ORDER_ROUND_OFF,
  type InputDerivative,
  type Place,
  type Residual,
  type Variables,
} from './variables.js';

type Slopes = ReadonlyMap<Expression, Expression>;

/** Besides comparisons. */
const JUMPING = ['step', 'sign', 'floor', 'ceil', 'round', 'mod', '?'];
/** Their slope is known only as a difference, which has too few digits for an equation. */
const WITHOUT_SLOPE = ['', 'gamma', 'mittagLeffler'];
/** The two sides of a breakpoint are read this share of its time away. */
const SIDE = 32 * Number.EPSILON;
/** A change across a breakpoint of this share of the largest value is a jump, and no steep slope. */
const LEAST_JUMP = 1e-9;
/** Each round takes one derivative of an input out of an equation, and may put lower ones in. */
const MAX_ROUNDS = 16;

/** Between 0 and `tEnd`. Without `tEnd`, only a jump at 0 is seen. */
function jumps(known: Expression, tEnd = 0): boolean {
  const f = functionOfTime(known);
  const times = tEnd > 0 ? breakpointsOf([known], cornersOf([known]), tEnd) : [];
  const sides = times.map((t) => [f(t * (1 - SIDE)), f(t * (1 + SIDE))]);
  const hasSwitch = partsOf([known]).some((part) => isOperation(part) && canJump(part));
  if (hasSwitch) sides.push([f(0), f(Number.MIN_VALUE)]);
  if (sides.length === 0) return false;
  const values = [...sides.flat(), ...[0.382, 0.618, 1].map((share) => f(share * tEnd))];
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return sides.some(([before, after]) => Math.abs(after - before) > LEAST_JUMP * size);
}

function canJump({ operator }: Operation): boolean {
  return COMPARISONS.has(operator) || JUMPING.includes(operator);
}

/** Caputo's derivative of c·t^q, which is 0 for a whole q below the order. */
function ofPower([c, q]: [number, number], order: number): Expression {
  if (Number.isInteger(q) && q < order) return 0;
  const power = q === order ? 1 : operation('^', TIME, q - order);
  return product((c * gamma(q + 1)) / gamma(q + 1 - order), power);
}

export class Differentiation {
  constructor(
    private readonly variables: Variables,
    private readonly tEnd?: number,
  ) {}

  /** Caputo's derivative. D^a y' is D^(a + 1) y; no other orders add up. */
  of(operand: Expression, order: number, place: Place): Expression {
    const { variables } = this;
    if (order <= ORDER_ROUND_OFF) return operand;
    const form = linearForm(operand, (variable) => variables.has(variable));
    if (form && [...form.terms.values()].every((a) => variables.isConstant(a))) {
      const terms = [...form.terms].map(
        ([inner, a]) => [this.raised(inner, order, place), a] as const,
      );
      return expressionOf({ terms: new Map(terms), rest: this.ofInput(form.rest, order, place) });
    }
    return (
      (Number.isInteger(order) ? this.byRules(operand, order, place) : undefined) ??
      place.fail(
        Number.isInteger(order)
          ? "the bracket may jump or holds a caller's function, so its derivative has no formula"
          : 'a fractional derivative acts on a sum of unknowns with constant coefficients, and on known inputs',
        'give the bracket a name and an equation of its own, as in D^0.5 z = -y; z = y^2',
      )
    );
  }

  /**
   * A whole derivative by the chain rule. Undefined where that would miss a jump, or has no formula.
   * `slopes` are those of variables that are not simply raised by one order.
   */
  byRules(
    operand: Expression,
    count: number,
    place: Place,
    slopes: Slopes = new Map(),
  ): Expression | undefined {
    if (count === 0) return operand;
    const varying = partsOf([operand]).filter(
      (part): part is Operation => isOperation(part) && !this.variables.isConstant(part),
    );
    const isOpaque = (part: Input): boolean =>
      WITHOUT_SLOPE.includes(part.operator) && !part.record;
    if (varying.some((part) => isOpaque(part) || (!part.known && canJump(part)))) return undefined;
    const outer = varying.filter(({ known }) => !known).flatMap(({ operands }) => operands);
    const inputs = [operand, ...outer].filter((part) => isOperation(part) && isKnown(part));
    if (inputs.some((input) => jumps(input, this.tEnd))) return undefined;
    return this.byRules(this.slopeOf(operand, place, slopes), count - 1, place);
  }

  private slopeOf(operand: Expression, place: Place, slopes: Slopes): Expression {
    // A record stands in as a variable, so that it gets its exact slope.
    const records = new Map<Expression, Input>();
    const masked = replacing((part) =>
      isInput(part) && part.record ? this.variables.named(records, 'record', part) : undefined,
    )(operand);
    const slope = derivative(masked, (variable) => {
      if (slopes.has(variable)) return slopes.get(variable) as Expression;
      const input = records.get(variable);
      if (!input?.record)
        return this.variables.has(variable)
          ? this.raised(variable, 1, place)
          : Number(variable === TIME);
      const [time] = input.operands;
      return product(
        substitute(slopeInput(input.record), TIME, time),
        this.slopeOf(time, place, slopes),
      );
    });
    return replacing((part) => records.get(part))(slope);
  }

  private raised(inner: Variable, order: number, { fail }: Place): Variable {
    if (this.variables.samples.has(inner))
      fail(
        'this is the derivative of an earlier value',
        "write y'(t - 1) for the derivative at an earlier time",
      );
    if (!this.variables.isUnknown(inner) || !Number.isInteger(inner.order) || inner.order < 0)
      fail('these orders do not add up', 'give the inner term a name and an equation of its own');
    if (inner.order + order > MAX_ORDER) fail(`an order is at most ${MAX_ORDER}`);
    return this.variables.variable(inner.name, inner.order + order);
  }

  /** D^a u is I^(n - a) of the n-th derivative, where n is a rounded up. */
  private ofInput(of: Expression, order: number, place: Place): Expression {
    const { variables } = this;
    if (variables.isConstant(of)) return 0;
    const whole = Math.ceil(order - ORDER_ROUND_OFF);
    const powers = summandsOf(of).map((summand) => asPower(summand, TIME));
    if (powers.every((power) => power !== undefined) && powers.every(([, q]) => q >= 0))
      return powers.map((power) => ofPower(power, order)).reduce(sum);
    const slope = this.byRules(of, whole, place);
    if (slope !== undefined) return variables.integral(slope, whole - order, place.source);
    return variables.named(variables.inputDerivatives, 'derivative', { ...place, of, order });
  }

  /**
   * Removes the derivatives of inputs that have no formula. In D^a y = c·D^b u + f with b ≤ a, put
   * y = w + c·I^(a - b) (u - u(0)). Then D^a w = f, and w has the initial values of y.
   */
  withInputsAbsorbed(typed: readonly Residual[]): Residual[] {
    const { variables } = this;
    const residuals = [...typed, ...variables.residuals.splice(0)];
    for (let round = 0; variables.inputDerivatives.size > 0; round++) {
      const all = variablesOf(...residuals.map(({ expression }) => expression));
      const [target] = all
        .filter((variable) => variables.inputDerivatives.has(variable))
        .sort((a, b) => this.inputOf(b).order - this.inputOf(a).order);
      if (!target) break;
      if (round === MAX_ROUNDS) this.refuse(target);
      this.absorb(target, residuals, all);
      residuals.push(...variables.residuals.splice(0));
    }
    return residuals;
  }

  private absorb(target: Variable, residuals: Residual[], all: readonly Variable[]): void {
    const { variables } = this;
    const input = this.inputOf(target);
    const { source } = input;
    const row = residuals.findIndex(({ expression }) => variablesOf(expression).includes(target));
    const isHighest = ({ name, order }: Variable): boolean =>
      order >= input.order && all.every((other) => other.name !== name || other.order <= order);
    const form = constantForm(residuals[row].expression, (v) => v === target || isHighest(v));
    const top = form && [...form.terms.keys()].find((variable) => variable !== target);
    if (!form?.terms.has(target) || !top) this.refuse(target);
    const remembered = variables.readByMemory(residuals);
    if (remembered.some(({ name, order }) => name === top.name && order !== 0)) this.refuse(target);

    const leading = form.terms.get(top) as number;
    const factor = -(form.terms.get(target) as number) / leading;
    const change = product(factor, difference(input.of, this.startOf(target)));
    const rest = variables.freshName('rest');
    variables.startsLike.set(rest, variables.startsLike.get(top.name) ?? top.name);
    const split = (order: number): Expression => {
      const left = order + input.order - top.order;
      const known =
        left > 0 ? this.of(change, left, input) : variables.integral(change, -left, source);
      return sum(variables.variable(rest, order), known);
    };
    form.terms.delete(target);
    form.terms.delete(top);
    const expression = sum(
      product(leading, variables.variable(rest, top.order)),
      expressionOf(form),
    );
    residuals[row] = { source, expression };
    const moved = replacing((part) =>
      !isOperation(part) && part.name === top.name && part.order !== 0
        ? split(part.order)
        : undefined,
    );
    for (const [k, one] of residuals.entries())
      residuals[k] = { ...one, expression: moved(one.expression) };
    residuals.push({ source, expression: difference(variables.variable(top.name, 0), split(0)) });
  }

  /** The part of an input that its derivative does not see: u(0), and u'(0)·t for an order above 1. */
  private startOf(target: Variable): Expression {
    const { of, order, ...place } = this.inputOf(target);
    let start: Expression = 0;
    for (let k = 0; k < order - ORDER_ROUND_OFF; k++) {
      const slope =
        new Differentiation(this.variables).byRules(of, k, place) ?? this.refuse(target);
      const value = isKnown(slope) ? functionOfTime(slope)(0) : substitute(slope, TIME, 0);
      start = sum(
        start,
        product(product(1 / gamma(k + 1), value), k ? operation('^', TIME, k) : 1),
      );
    }
    return start;
  }

  private inputOf(variable: Variable): InputDerivative {
    return this.variables.inputDerivatives.get(variable) as InputDerivative;
  }

  private refuse(variable: Variable): never {
    const { of, order, fail } = this.inputOf(variable);
    const isOpaque = partsOf([of]).some(
      (part) =>
        isOperation(part) && WITHOUT_SLOPE.includes(part.operator) && !(part as Input).record,
    );
    const limit =
      "so only a constant multiple of it may stand beside an unknown's derivative of at least that order";
    if (isOpaque)
      return fail(
        `the derivative of this input has no formula, ${limit}`,
        'give the input as a plain formula or a record',
      );
    const jumping = order > 1 ? 'this input or its slope jumps' : 'this input jumps';
    return fail(`${jumping}, where its derivative is infinite, ${limit}`, 'round the jump off');
  }
}
