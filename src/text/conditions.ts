// Initial values that stand among the equations, as in y(0) = 1 and y'(0) = w.
import { holds, substitute, TIME, type Expression } from '../formula/expression.js';
import { failAt, interpret } from '../formula/interpret.js';
import type { Fail, Syntax } from '../formula/syntax.js';
import { isBuiltIn, type Call, type Condition } from './equation-syntax.js';
import type { Reading } from './reading.js';

/** The value at 0 of an unknown's derivative. It may be complex. */
export interface StatedValue {
  readonly name: string;
  readonly order: number;
  readonly value: Expression;
  /** Refuses it, in the place where it was given. */
  readonly fail: Fail;
}

/** y, y', y'', ... */
export function keyOf(name: string, order = 0): string {
  return name + "'".repeat(order);
}

function isAtZero({ arguments: [time, extra] }: Call): boolean {
  return !extra && time.type === 'Literal' && time.value === 0;
}

/** Under their keys. A condition may use parameters, and the conditions on other values. */
export function readConditions(
  { conditions, names }: Reading,
  values: ReadonlyMap<string, Expression>,
): Map<string, StatedValue> {
  const typed = new Map<string, Condition>();
  for (const condition of conditions) {
    const { left, source } = condition;
    const [key, fail] = [keyOf(left.name, left.primes), failAt(source, left.at)];
    if (left.arguments.length > 1) fail(`${left.name} depends only on t, so it takes one argument`);
    if (!isAtZero(left))
      fail('conditions are initial values, at t = 0', 'shift the time so that it starts at 0');
    if (typed.has(key)) fail(`${key}(0) is given twice`);
    typed.set(key, condition);
  }

  const stated = new Map<string, StatedValue>();
  const begun = new Set<string>();
  const read = (key: string): StatedValue => {
    const { source, left, right } = typed.get(key) as Condition;
    const fail = failAt(source, left.at);
    if (begun.has(key)) return stated.get(key) ?? fail(`${key}(0) is given in terms of itself`);
    begun.add(key);
    const scope = (node: Syntax, failHere: Fail): Expression | undefined => {
      if (node.type === 'Operator') failHere('an initial value holds no derivative or integral');
      const call = node.type === 'CallExpression' && !isBuiltIn(node) ? node : undefined;
      const name = call?.name ?? (node.type === 'Identifier' ? node.name : undefined);
      if (name === undefined) return undefined;
      const other = keyOf(name, call?.primes);
      if (call && typed.has(other) && isAtZero(call)) return read(other).value;
      const value = values.get(name);
      const isInput = value !== undefined && holds(value, TIME);
      if (isInput && call?.arguments.length === 1 && !call.primes)
        return substitute(value, TIME, interpret(call.arguments[0], source, scope));
      if (isInput || call || name === 't' || names.unknowns.includes(name))
        failHere(
          'an initial value is a formula in numbers, parameters and values at 0, such as u(0)',
        );
      return value;
    };
    const value = interpret(right, source, scope);
    stated.set(key, { name: left.name, order: left.primes ?? 0, value, fail });
    return stated.get(key) as StatedValue;
  };
  return new Map([...typed.keys()].map((key) => [key, read(key)]));
}
