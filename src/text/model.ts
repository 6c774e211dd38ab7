// Equations with values in place of their parameters: real expressions in t and the unknowns' derivatives.
import { difference } from '../formula/algebra.js';
import { isComplex, pairOf } from '../formula/complex.js';
import { operation, type Expression, type Variable } from '../formula/expression.js';
import { errorAt } from '../formula/syntax.js';
import { readConditions, type StatedValue } from './conditions.js';
import { FirstKind } from './first-kind.js';
import { Interpreter } from './interpreter.js';
import type { Reading } from './reading.js';
import type { Residual, Variables } from './variables.js';

export interface ModelSettings {
  /** Without it, inputs are not searched for jumps, so the model serves only to ask about its form. */
  readonly tEnd?: number;
  /** Unknowns whose initial values or past are complex. */
  readonly complex?: Iterable<string>;
}

/** An unknown is complex if its equation is. That may make other equations complex, so all are read again. */
function readEquations(
  reading: Reading,
  values: ReadonlyMap<string, Expression>,
  split: Set<string>,
  tEnd?: number,
): { interpreter: Interpreter; typed: Residual[] } {
  const { unknowns } = reading.names;
  const partsOf = (name: string): string[] =>
    split.has(name) ? [`${name}.re`, `${name}.im`] : [name];
  const interpreter = new Interpreter(
    new Map(unknowns.map((name) => [name, partsOf(name)])),
    values,
    tEnd,
  );
  const before = split.size;
  const typed = reading.equations.flatMap(({ source, left, right }, row) => {
    const [a, b] = [left, right].map((side) => interpreter.read(side, source));
    if (isComplex(a) || isComplex(b)) {
      split.add(unknowns[row]);
      return pairOf(a).map((part, k) => ({ source, expression: difference(part, pairOf(b)[k]) }));
    }
    if (!split.has(unknowns[row])) return [{ source, expression: operation('-', a, b) }];
    throw errorAt(source, left.at, `${unknowns[row]} is complex, but its equation is real`);
  });
  return split.size > before ? readEquations(reading, values, split, tEnd) : { interpreter, typed };
}

export class Model {
  /** The typed equations, a complex one as two, then one for each unknown that was added. */
  readonly residuals: readonly Residual[];
  /** Equations that were differentiated, and must also hold at t = 0 as they were. */
  readonly atStart: readonly Residual[];
  readonly variables: Variables;
  /** The real unknowns of each typed one: itself, or its two parts. */
  readonly parts: ReadonlyMap<string, readonly string[]>;
  /** The initial values in the text, under keys such as y and y'. They may be complex. */
  readonly conditions: ReadonlyMap<string, StatedValue>;
  readonly hasOpenOrder: boolean;
  readonly hasInt: boolean;

  /** A value may also be a `Variable`, which then stays in the expressions. */
  constructor(
    reading: Reading,
    values: ReadonlyMap<string, Expression>,
    settings: ModelSettings = {},
  ) {
    this.conditions = readConditions(reading, values);
    const split = new Set(settings.complex);
    for (const { name, value } of this.conditions.values()) if (isComplex(value)) split.add(name);
    const { interpreter, typed } = readEquations(reading, values, split, settings.tEnd);
    this.parts = interpreter.parts;
    this.variables = interpreter.variables;
    this.hasOpenOrder = interpreter.hasOpenOrder;
    this.hasInt = interpreter.hasInt;
    const { differentiation } = interpreter;
    const firstKind = new FirstKind(this.variables, differentiation, settings.tEnd);
    this.residuals = firstKind.differentiated(differentiation.withInputsAbsorbed(typed));
    this.atStart = firstKind.atStart;
  }

  /** The real unknowns. The typed ones come first. */
  get unknowns(): string[] {
    return this.variables.unknowns;
  }

  /** The real unknowns that the text names, which are the names of its solutions. */
  get components(): string[] {
    return [...this.parts.values()].flat();
  }

  /** How many initial values a typed unknown takes. */
  initialCount(name: string): number {
    const orders = (this.parts.get(name) ?? []).map((part) => this.variables.statedOrder(part));
    return Math.ceil(Math.max(...orders));
  }

  variable(name: string, order: number): Variable {
    return this.variables.variable(name, order);
  }
}
