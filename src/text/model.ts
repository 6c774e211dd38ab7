// Equations with values in place of their parameters: expressions in t and the unknowns' derivatives.
import {
  isOperation,
  operation,
  TIME,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import { interpret, type Fail } from '../formula/interpret.js';
import { errorAt, type Source, type Syntax } from '../formula/syntax.js';
import { gamma } from '../math/gamma.js';
import type { Equation } from './equation-syntax.js';
import { constantForm, expressionOf, product, sum } from './linear-form.js';
import { nameOf } from './names.js';

/** Every whole order below the highest costs a component. */
const MAX_ORDER = 10;
const ROUND_OFF = 4 * Number.EPSILON;

/** An equation as an expression that is zero. */
export interface Residual {
  readonly source: Source;
  readonly expression: Expression;
}

export class Model {
  /** The typed equations, then one for each integral that became an unknown of its own. */
  readonly residuals: Residual[];
  /** For each unknown, the derivatives and integrals of it that were written, and itself. */
  private readonly variables: Map<string, Variable[]>;
  private readonly integrals: Residual[] = [];

  constructor(
    equations: readonly Equation[],
    unknowns: readonly string[],
    private readonly values: ReadonlyMap<string, Expression>,
  ) {
    this.variables = new Map(unknowns.map((name) => [name, [{ name, order: 0 }]]));
    const typed = equations.map(({ source, left, right }) => ({
      source,
      expression: operation('-', this.read(left, source), this.read(right, source)),
    }));
    this.residuals = [...typed, ...this.integrals];
  }

  /** The typed unknowns come first. */
  get unknowns(): string[] {
    return [...this.variables.keys()];
  }

  /** The highest order that was written, even with a coefficient of zero. */
  statedOrder(name: string): number {
    return Math.max(...(this.variables.get(name) as Variable[]).map(({ order }) => order));
  }

  /** Orders that differ by round-off, like 0.1 + 0.2 and 0.3, give the same variable. */
  variable(name: string, order: number): Variable {
    const known = this.variables.get(name) as Variable[];
    const isClose = (other: number): boolean =>
      Math.abs(other - order) <= ROUND_OFF * Math.max(1, Math.abs(order));
    const found = known.find((variable) => isClose(variable.order));
    if (found) return found;
    known.push({ name, order: isClose(Math.round(order)) ? Math.round(order) : order });
    return known[known.length - 1];
  }

  private read(syntax: Syntax, source: Source): Expression {
    return interpret(syntax, source, (node, fail) => {
      if (node.type === 'Operator') return this.readOperator(node, source, fail);
      const name = nameOf(node);
      if (name === undefined) return undefined;
      if (this.variables.has(name)) return this.variable(name, 0);
      const value = name === 't' ? TIME : this.values.get(name);
      if (node.type === 'CallExpression' && (typeof value !== 'object' || name === 't'))
        fail(`${name} is not a function; a product needs *, as in ${name}*t`);
      return value;
    });
  }

  private readOperator(
    node: Syntax & { type: 'Operator' },
    source: Source,
    fail: Fail,
  ): Expression {
    const order = this.read(node.order, source);
    if (typeof order !== 'number' || !(order >= 0 && order <= MAX_ORDER)) {
      const got = typeof order === 'number' ? `got ${order}` : 'it cannot vary';
      throw errorAt(source, node.order.at, `an order is a number from 0 to ${MAX_ORDER}; ${got}`);
    }
    const operand = this.read(node.argument, source);
    if (order <= ROUND_OFF) return operand;
    return node.symbol === 'D'
      ? this.derivative(operand, order, fail)
      : this.integral(operand, order, source);
  }

  /** Caputo's D^a y' is D^(a + 1) y, and that of a constant is 0. No other orders add up. */
  private derivative(operand: Expression, order: number, fail: Fail): Expression {
    const form = constantForm(operand);
    if (!form || typeof form.rest !== 'number' || form.terms.size === 0)
      return fail('a derivative acts on unknowns, or on a sum of them with constant coefficients');
    const terms = [...form.terms].map(([inner, coefficient]) => {
      if (!Number.isInteger(inner.order) || inner.order < 0)
        fail('these orders do not add up; give the inner term a name and an equation of its own');
      if (inner.order + order > MAX_ORDER) fail(`an order is at most ${MAX_ORDER}`);
      return [this.variable(inner.name, inner.order + order), coefficient] as const;
    });
    return expressionOf({ terms: new Map(terms), rest: 0 });
  }

  private integral(operand: Expression, order: number, source: Source): Expression {
    const form = constantForm(operand);
    const isTerm = (inner: Variable): boolean =>
      inner.order <= 0 && order - inner.order <= MAX_ORDER;
    if (
      form &&
      !isOperation(form.rest) &&
      form.rest !== TIME &&
      [...form.terms.keys()].every(isTerm)
    ) {
      const terms = [...form.terms].map(
        ([inner, a]) => [this.variable(inner.name, inner.order - order), a] as const,
      );
      const ofOne = operation('/', operation('^', TIME, order), gamma(order + 1));
      return sum(expressionOf({ terms: new Map(terms), rest: 0 }), product(form.rest, ofOne));
    }
    // v = I^a f solves D^a v = f from rest. No typed name holds a space.
    const name = `integral ${this.integrals.length + 1}`;
    this.variables.set(name, [{ name, order: 0 }]);
    const expression = operation('-', this.variable(name, order), operand);
    this.integrals.push({ source, expression });
    return this.variable(name, 0);
  }
}
