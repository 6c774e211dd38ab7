// What the variables of a model stand for: derivatives of unknowns, earlier values and integrals.
import { product, sum } from '../formula/algebra.js';
import {
  isSame,
  operation,
  partsOf,
  TIME,
  variablesOf,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import type { Fail, Source } from '../formula/syntax.js';
import { gamma } from '../math/gamma.js';
import { affineForm, constantForm, expressionOf } from './linear-form.js';

/** Every whole order below the highest costs a component. */
export const MAX_ORDER = 10;
export const ORDER_ROUND_OFF = 4 * Number.EPSILON;

/** Inside an integral: the variable of integration, and t - s. */
export const EARLIER: Variable = { name: 'time s', order: 0 };
export const LAG: Variable = { name: 'time t - s', order: 0 };

/** An equation as an expression that is zero. */
export interface Residual {
  readonly source: Source;
  readonly expression: Expression;
}

/** Where something was typed, and how to refuse it there. */
export interface Place {
  readonly source: Source;
  readonly fail: Fail;
}

/** A variable at another time. */
export interface Sample extends Place {
  readonly of: Variable;
  readonly time: Expression;
}

/** The integral of kernel(t - s) · of(s). Both are written as expressions in `TIME`. */
export interface Convolution extends Place {
  readonly kernel: Expression;
  readonly of: Expression;
  /** The shortest and the longest lag, where s does not run from 0 to t. */
  readonly window?: readonly [number, number];
}

/** `integrand` is in `TIME`, `EARLIER` and `LAG`, and its other variables are taken at s. */
export interface GeneralIntegral extends Place {
  readonly integrand: Expression;
  readonly from: Expression;
  readonly to: Expression;
}

export type Integral = Convolution | GeneralIntegral;

/** A derivative of a known input that has no formula, since the input jumps or is a caller's function. */
export interface InputDerivative extends Place {
  readonly of: Expression;
  readonly order: number;
}

export class Variables {
  /** One for each unknown that the text did not name. */
  readonly residuals: Residual[] = [];
  readonly samples = new Map<Expression, Sample>();
  readonly integrals = new Map<Expression, Integral>();
  readonly inputDerivatives = new Map<Expression, InputDerivative>();
  /** The added unknowns that take the initial values of a typed one. The others start from rest. */
  readonly startsLike = new Map<string, string>();
  /** For each unknown, itself and the derivatives and integrals of it that were written. */
  private readonly byName = new Map<string, Variable[]>();
  private added = 0;

  constructor(unknowns: readonly string[]) {
    for (const name of unknowns) this.variable(name, 0);
  }

  /** The typed ones come first. */
  get unknowns(): string[] {
    return [...this.byName.keys()];
  }

  isUnknown({ name }: Variable): boolean {
    return this.byName.has(name);
  }

  /** False for the time, and for a parameter that a sweep keeps as a variable. */
  has(part: Expression): boolean {
    if (typeof part === 'number' || !('name' in part)) return false;
    const tables = [this.samples, this.integrals, this.inputDerivatives];
    return this.isUnknown(part) || tables.some((table) => table.has(part));
  }

  isConstant(expression: Expression): boolean {
    const isTime = (part: Expression): boolean => part === TIME || part === EARLIER || part === LAG;
    return !partsOf([expression]).some((part) => isTime(part) || this.has(part));
  }

  /** The highest order that was written, even with a coefficient of zero. */
  statedOrder(name: string): number {
    return Math.max(...(this.byName.get(name) as Variable[]).map(({ order }) => order));
  }

  /** Orders that differ by round-off, like 0.1 + 0.2 and 0.3, give the same variable. */
  variable(name: string, order: number): Variable {
    const known = this.byName.get(name) ?? [{ name, order: 0 }];
    this.byName.set(name, known);
    const isClose = (other: number): boolean =>
      Math.abs(other - order) <= ORDER_ROUND_OFF * Math.max(1, Math.abs(order));
    const found = known.find((variable) => isClose(variable.order));
    if (found) return found;
    known.push({ name, order: isClose(Math.round(order)) ? Math.round(order) : order });
    return known[known.length - 1];
  }

  /** No typed name holds a space. */
  freshName(kind: string): string {
    return `${kind} ${++this.added}`;
  }

  /** A new variable, which stands for `meaning` in its table. */
  named<T>(table: Map<Expression, T>, kind: string, meaning: T): Variable {
    const variable = { name: this.freshName(kind), order: 0 };
    table.set(variable, meaning);
    return variable;
  }

  /** The variable at a time, which is a formula in t, or in t and s. */
  at(of: Variable, time: Expression, place: Place): Variable {
    if (affineForm(time, [TIME])?.join() === '1,0') return of;
    for (const [variable, sample] of this.samples)
      if (sample.of === of && isSame(sample.time, time)) return variable as Variable;
    return this.named(this.samples, 'earlier value', { ...place, of, time });
  }

  /** The variables that the residuals read at earlier times, through integrals and delays. */
  readByMemory(residuals: readonly Residual[]): Variable[] {
    const read = new Set<Variable>();
    const visit = (variable: Variable): void => {
      const integral = this.integrals.get(variable);
      const inner = integral && ('of' in integral ? integral.of : integral.integrand);
      const found = variablesOf(inner ?? this.samples.get(variable)?.of ?? 0);
      for (const one of found.filter((other) => this.has(other))) {
        read.add(one);
        visit(one);
      }
    };
    if (this.samples.size + this.integrals.size > 0)
      variablesOf(...residuals.map(({ expression }) => expression)).forEach(visit);
    return [...read];
  }

  /** Of any kind: I^a y, an unknown that `integral` added, or one of `integrals`. */
  isIntegral(variable: Variable): boolean {
    return variable.order < 0 || (variable.name.startsWith('integral ') && variable.order === 0);
  }

  /** For each unknown that the residuals read, now or earlier, its highest derivative or else itself. */
  highestOf(residuals: readonly Residual[]): Map<string, Variable> {
    const present = variablesOf(...residuals.map(({ expression }) => expression));
    const highest = new Map<string, Variable>();
    for (const { name, order } of [...present, ...this.readByMemory(residuals)]) {
      const most = Math.max(0, order, highest.get(name)?.order ?? 0);
      if (this.byName.has(name)) highest.set(name, this.variable(name, most));
    }
    return highest;
  }

  /** The Riemann-Liouville integral from 0. */
  integral(operand: Expression, order: number, source: Source): Expression {
    if (order <= ORDER_ROUND_OFF) return operand;
    const form = constantForm(operand, (variable) => this.has(variable));
    const isTerm = (inner: Variable): boolean =>
      this.isUnknown(inner) && inner.order <= 0 && order - inner.order <= MAX_ORDER;
    if (form && this.isConstant(form.rest) && [...form.terms.keys()].every(isTerm)) {
      const terms = [...form.terms].map(
        ([inner, a]) => [this.variable(inner.name, inner.order - order), a] as const,
      );
      const ofOne = operation('/', operation('^', TIME, order), gamma(order + 1));
      return sum(expressionOf({ terms: new Map(terms), rest: 0 }), product(form.rest, ofOne));
    }
    // v = I^a f solves D^a v = f from rest.
    const name = this.freshName('integral');
    const expression = operation('-', this.variable(name, order), operand);
    this.residuals.push({ source, expression });
    return this.variable(name, 0);
  }
}
