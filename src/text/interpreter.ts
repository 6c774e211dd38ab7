// Gives the names, operators and integrals of equations their meanings.
import { complex, eachPart, isComplex } from '../formula/complex.js';
import {
  holds,
  partsOf,
  substitute,
  TIME,
  withOperands,
  type Expression,
} from '../formula/expression.js';
import { interpret } from '../formula/interpret.js';
import { errorAt, type Source, type Syntax } from '../formula/syntax.js';
import { Differentiation } from './derivatives.js';
import { holdsName, isBuiltIn, type Call } from './equation-syntax.js';
import { isInput } from './inputs.js';
import { integralOf } from './integrals.js';
import { integrationVariable } from './names.js';
import { EARLIER, MAX_ORDER, Variables, type Place } from './variables.js';

export class Interpreter {
  /** Whether some order holds a parameter. */
  hasOpenOrder = false;
  /** Whether int(…) was read. */
  hasInt = false;
  readonly variables: Variables;
  readonly differentiation: Differentiation;
  /** Inside an integral, the name of its variable. */
  private dummy?: string;

  /** `parts` names the real unknowns of each typed one. */
  constructor(
    readonly parts: ReadonlyMap<string, readonly string[]>,
    private readonly values: ReadonlyMap<string, Expression>,
    tEnd?: number,
  ) {
    this.variables = new Variables([...parts.values()].flat());
    this.differentiation = new Differentiation(this.variables, tEnd);
  }

  read(syntax: Syntax, source: Source): Expression {
    return interpret(syntax, source, (node, fail) => {
      const place = { source, fail };
      if (node.type === 'Operator') return this.readOperator(node, place);
      if (node.type === 'Identifier') return this.readName(node.name, place);
      if (node.type !== 'CallExpression') return undefined;
      if (!isBuiltIn(node)) return this.readCall(node, place);
      return node.name === 'int' ? this.readIntegral(node, place) : undefined;
    });
  }

  private readName(name: string, place: Place): Expression | undefined {
    const { dummy } = this;
    if (name === dummy) return EARLIER;
    if (name === 't') return TIME;
    const value = this.values.get(name);
    const varies = this.parts.has(name) || (value !== undefined && holds(value, TIME));
    if (varies && dummy !== undefined && dummy !== 't')
      place.fail(
        `inside an integral, ${name} needs its time`,
        `write ${name}(${dummy}) or ${name}(t)`,
      );
    return varies ? this.valueAt(name, 0, dummy ? EARLIER : TIME, place) : value;
  }

  private readCall({ name, arguments: list, primes = 0 }: Call, place: Place): Expression {
    const times = list.map((argument) => this.read(argument, place.source));
    const value = this.values.get(name) ?? 0;
    const product = `write ${name}*(…) for a product`;
    if (!this.parts.has(name) && !holds(value, TIME))
      place.fail(
        `${name} is not a function`,
        product,
        ...(name === 't' ? [] : ['give it a formula in t']),
      );
    if (times.some(isComplex)) place.fail(`${name} takes no complex argument`, product);
    if (times.length === 1) return this.valueAt(name, primes, times[0], place);
    const several = isInput(value) && !primes && times.length > 1 && times.length <= 3;
    const call = several ? value.withArguments?.(times.length) : undefined;
    return call ? withOperands(call, times) : place.fail(`${name} takes one argument`);
  }

  /** A derivative of an unknown, or a whole one of an input, at some time. */
  private valueAt(name: string, order: number, time: Expression, place: Place): Expression {
    const { variables } = this;
    const parts = this.parts.get(name);
    if (!parts) {
      return eachPart(this.values.get(name) as Expression, (part) => {
        const slope =
          (Number.isInteger(order)
            ? this.differentiation.byRules(part, order, place)
            : undefined) ??
          place.fail(
            `this derivative of ${name} has no formula, as where it jumps or is a function`,
            'give the derivative as an input of its own',
          );
        return substitute(slope, TIME, time);
      });
    }
    if (order > MAX_ORDER) place.fail(`an order is at most ${MAX_ORDER}`);
    if (partsOf([time]).some((part) => variables.has(part))) {
      place.fail(
        `the time at which ${name} is taken depends on an unknown, and a delay may depend only on t`,
        `write ${name}*(…) for a product`,
      );
    }
    const [re, im] = parts.map((part) =>
      variables.at(variables.variable(part, order), time, place),
    );
    return im ? complex(re, im) : re;
  }

  private readOperator(node: Syntax & { type: 'Operator' }, place: Place): Expression {
    const { source } = place;
    const order = this.read(node.order, source);
    if (typeof order !== 'number' || !(order >= 0 && order <= MAX_ORDER)) {
      const got = typeof order === 'number' ? `got ${order}` : 'it cannot vary';
      throw errorAt(source, node.order.at, `an order is a number from 0 to ${MAX_ORDER}; ${got}`);
    }
    this.hasOpenOrder ||=
      node.order.type !== 'Literal' &&
      [...this.values.keys()].some((name) => holdsName(node.order, name));
    if (this.dummy !== undefined) return this.readInIntegral(node, order, place);
    return eachPart(this.read(node.argument, source), (part) =>
      node.symbol === 'D'
        ? this.differentiation.of(part, order, place)
        : this.variables.integral(part, order, source),
    );
  }

  /** D^a y(s) is the derivative of y, taken at s. */
  private readInIntegral(
    node: Syntax & { type: 'Operator' },
    order: number,
    place: Place,
  ): Expression {
    const { symbol, argument } = node;
    const isCall = argument.type === 'CallExpression';
    const name = isCall || argument.type === 'Identifier' ? argument.name : '';
    const [time, extra] = isCall ? argument.arguments : [];
    const isPlain = isCall
      ? !extra && time?.type === 'Identifier' && !argument.primes
      : this.dummy === 't';
    if (!isPlain || !(this.parts.has(name) || (symbol === 'D' && this.values.has(name))))
      place.fail(
        `inside an integral, a derivative is written y'(${this.dummy}) or D^a y(${this.dummy})`,
      );
    const at = time ? this.read(time, place.source) : EARLIER;
    return this.valueAt(name, symbol === 'D' ? order : -order, at, place);
  }

  private readIntegral(node: Call, place: Place): Expression {
    const { source, fail } = place;
    if (this.dummy !== undefined)
      fail(
        'integrals do not nest',
        'give the inner one a name and an equation, as in z = int(y(s), s)',
      );
    const [body, , ...limits] = node.arguments;
    const [from = 0, to = TIME] = limits.map((limit) => {
      const value = this.read(limit, source);
      if (isComplex(value) || partsOf([value]).some((part) => this.variables.has(part)))
        throw errorAt(
          source,
          limit.at,
          'a limit of an integral is a real formula in t, without unknowns',
        );
      return value;
    });
    this.dummy = integrationVariable(node, source);
    const integrand = this.read(body, source);
    this.dummy = undefined;
    this.hasInt = true;
    return eachPart(integrand, (part) => integralOf(part, from, to, this.variables, place));
  }
}
