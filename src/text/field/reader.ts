// From the syntax of a statement about fields to an expression.
import { sum } from '../../formula/algebra.js';
import { isComplex } from '../../formula/complex.js';
import { derivative } from '../../formula/derivative.js';
import {
  holds,
  isKnown,
  isOperation,
  partsOf,
  substitute,
  TIME,
  withOperands,
  type Expression,
  type Variable,
} from '../../formula/expression.js';
import { COMPARISONS } from '../../formula/functions.js';
import { failAt, interpret, type Scope } from '../../formula/interpret.js';
import type { Fail, Source, Syntax } from '../../formula/syntax.js';
import {
  isSpatial,
  spatialOrder,
  variablesWithin,
  type Coordinate,
  type Slope,
} from '../../problems/field.js';
import type { Call } from '../equation-syntax.js';
import { isInput } from '../inputs.js';
import type { FieldStatements } from './statements.js';

const MAX_ORDER = 2;
const MAX_POWER = 2;
/** The rules of differentiation miss a jump of these, or only estimate their slopes. */
const WITHOUT_RULE = [
  ...COMPARISONS.keys(),
  '?',
  'step',
  'sign',
  'floor',
  'ceil',
  'round',
  'mod',
  'abs',
  'min',
  'max',
  'gamma',
  'mittagLeffler',
  '',
];

export class FieldReader {
  /** Derivatives in time have the unknown's name, and an order above 0. */
  readonly unknowns: readonly Variable[];
  private readonly inTime: Variable[] = [];
  private readonly slopes: Slope[] = [];
  /** Null while it is being read. */
  private readonly defined = new Map<string, Expression | null>();

  constructor(
    private readonly statements: FieldStatements,
    private readonly coordinates: readonly Coordinate[],
    private readonly values: ReadonlyMap<string, Expression>,
  ) {
    this.unknowns = statements.unknowns.map((name) => ({ name, order: 0 }));
  }

  /** `scope` has the first say on every node. */
  read(syntax: Syntax, source: Source, scope?: Scope): Expression {
    const part = (inner: Syntax): Expression => this.read(inner, source, scope);
    const value = interpret(
      syntax,
      source,
      (node, fail) => scope?.(node, fail) ?? this.meaningOf(node, part, fail),
    );
    if (!isComplex(value)) return value;
    return failAt(source, syntax.at)(
      'a field takes no complex value',
      'write an equation each for the real and the imaginary part',
    );
  }

  private meaningOf(
    node: Syntax,
    part: (inner: Syntax) => Expression,
    fail: Fail,
  ): Expression | undefined {
    if (node.type === 'Operator') {
      if (node.symbol === 'I')
        fail(
          'a field takes no integral in time',
          'give the integral a name v, and the equation D^a v = …',
        );
      return this.derivativeInTime(part(node.argument), part(node.order), fail);
    }
    const name = this.statements.nameEverywhere(node);
    if (name !== undefined && this.statements.isField(name)) return this.field(name, fail);
    if (node.type === 'CallExpression') return this.call(node, part, fail);
    if (name === undefined) return undefined;
    return name === 't'
      ? TIME
      : (this.coordinates.find((one) => one.name === name) ?? this.values.get(name));
  }

  private field(name: string, fail: Fail): Expression {
    const { definitions } = this.statements;
    const { base, letters } = definitions.has(name)
      ? { base: name, letters: '' }
      : this.statements.subscripted(name);
    let value: Expression =
      this.unknowns.find((unknown) => unknown.name === base) ?? this.definition(base, fail);
    for (const letter of letters) {
      const axis = this.coordinates.findIndex((coordinate) => coordinate.name === letter);
      value = axis < 0 ? this.derivativeInTime(value, 1, fail) : this.slope(value, axis, fail);
    }
    return value;
  }

  private definition(name: string, fail: Fail): Expression {
    const statement = this.statements.definitions.get(name);
    if (statement && !this.defined.has(name)) {
      this.defined.set(name, null);
      this.defined.set(name, this.read(statement.right, statement.source));
    }
    return (
      this.defined.get(name) ??
      fail(`${name} is defined by itself`, `give ${name} an equation with a derivative in time`)
    );
  }

  private call(
    { name, arguments: list }: Call,
    part: (inner: Syntax) => Expression,
    fail: Fail,
  ): Expression | undefined {
    const axis = this.statements.axisOfOperator(name);
    if (axis >= 0 || name === 'lap') {
      if (list.length !== 1) fail(`${name} takes one argument`);
      const operand = part(list[0]);
      if (axis >= 0) return this.slope(operand, axis, fail);
      return this.coordinates
        .map((_, k) => this.slope(this.slope(operand, k, fail), k, fail))
        .reduce(sum);
    }
    if (name === 'fraclap') return this.laplacianPower(list.map(part), fail);
    if (name === 'noise') fail('noise() may stand only in a start');
    if (/^d[xyz]$/.test(name)) fail(`the domain has no coordinate ${name[1]}`);
    const value = this.values.get(name);
    if (value === undefined) return undefined;
    if (!holds(value, TIME)) fail(`${name} is not a function`, `write ${name}*(…) for a product`);
    if (list.length === 1) return substitute(value, TIME, part(list[0]));
    const several =
      isInput(value) && list.length > 1 && list.length <= 3
        ? value.withArguments?.(list.length)
        : undefined;
    return several
      ? withOperands(several, list.map(part))
      : fail(`${name} takes one argument, or up to three if it is a function`);
  }

  private derivativeInTime(operand: Expression, order: Expression, fail: Fail): Variable {
    const inner = [...this.unknowns, ...this.inTime].find((variable) => variable === operand);
    if (!inner || !Number.isInteger(inner.order))
      return fail('a derivative in time acts on an unknown itself, as in D^0.5 u');
    const total = typeof order === 'number' ? inner.order + order : NaN;
    if (!(total > inner.order && total <= MAX_ORDER))
      fail(
        `an order in time is a number above 0 and up to ${MAX_ORDER}; ${typeof order === 'number' ? `got ${total}` : 'it cannot vary'}`,
      );
    const known = this.inTime.find(
      (one) => one.name === inner.name && Math.abs(one.order - total) < 1e-15,
    );
    return known ?? this.inTime[this.inTime.push({ name: inner.name, order: total }) - 1];
  }

  private checkOperand(operand: Expression, fail: Fail): void {
    if (variablesWithin(operand).some(({ order }) => order > 0))
      fail('a derivative in time cannot stand under one in space');
  }

  private slope(operand: Expression, axis: number, fail: Fail): Expression {
    if (isKnown(operand)) return 0;
    this.checkOperand(operand, fail);
    const coordinate = this.coordinates[axis];
    const hasRule = (part: Expression): boolean =>
      isOperation(part)
        ? part.known || !WITHOUT_RULE.includes(part.operator)
        : !isSpatial(part) && !this.unknowns.includes(part as Variable);
    if (partsOf([operand]).every(hasRule)) return derivative(operand, coordinate);
    const first = this.slopes.find(
      (one) => one === operand && one.axis === axis && one.times === 1,
    );
    const wallsOf = this.unknowns.findIndex(
      (unknown) => spatialOrder(operand, unknown, axis) === 2,
    );
    const slope: Slope = first
      ? { ...first, times: 2 }
      : {
          name: 'slope',
          order: 0,
          operand,
          axis,
          times: 1,
          ...(wallsOf >= 0 && !coordinate.periodic && { wallsOf }),
        };
    const known = this.slopes.find(
      (one) => one.operand === slope.operand && one.axis === axis && one.times === slope.times,
    );
    return known ?? this.slopes[this.slopes.push(slope) - 1];
  }

  private laplacianPower(operands: readonly Expression[], fail: Fail): Expression {
    const [operand, power] = operands;
    if (operands.length !== 2 || typeof power !== 'number' || !(power > 0 && power <= MAX_POWER))
      return fail(
        `fraclap takes a field and a power above 0 and up to ${MAX_POWER}, as in fraclap(u, 0.75)`,
      );
    this.checkOperand(operand, fail);
    const within = variablesWithin(operand);
    const wallsOf = this.unknowns.findIndex((unknown) => within.includes(unknown));
    if (wallsOf < 0) fail('fraclap acts on a formula with an unknown, whose walls it takes');
    const term = { name: 'fraclap', order: 0, operand, power, wallsOf };
    return term;
  }
}
