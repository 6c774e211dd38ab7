// Expressions as a list of instructions on an array of doubles. Closures that call one another would
// box every intermediate value, and generated code is barred by a strict Content-Security-Policy.
import {
  isOperation,
  operation,
  TIME,
  type Expression,
  type Operation,
  type Variable,
} from './expression.js';
import { less, type Arithmetic } from './functions.js';
import { safeForms } from './safe-form.js';

/** The operators that `run` works out in place. It calls the others. */
const INLINE = [
  '+',
  '-',
  '*',
  '/',
  '^',
  '<',
  '<=',
  '>',
  '>=',
  'negate',
  'abs',
  'sqrt',
  'sin',
  'cos',
  'exp',
] as const;
type Code = (typeof INLINE)[number] | 'call' | 'copy' | 'branch' | 'jump';

/** `to`, `a`, `b` and `c` are registers, but in a branch or a jump `b` is where to go on. */
interface Instruction {
  readonly code: Code;
  readonly to: number;
  readonly a: number;
  b: number;
  readonly c: number;
  readonly apply: Arithmetic;
}

/** A power takes as long as twenty products. Up to this exponent, products lose at most two bits more. */
const MAX_PRODUCT_POWER = 4;

/** A power with a small whole or half exponent, by products and a root. */
function asProduct(base: Expression, exponent: Expression): Expression | undefined {
  if (typeof exponent !== 'number' || !Number.isInteger(2 * exponent)) return undefined;
  if (exponent <= 0 || exponent > MAX_PRODUCT_POWER) return undefined;
  if (exponent <= 1) return exponent === 1 ? base : operation('sqrt', base);
  return operation('*', base, asProduct(base, exponent - 1) as Expression);
}

export class Program {
  /** The inputs come first, in their order. */
  readonly registers: Float64Array;
  /** The register of each result. */
  readonly outputs: readonly number[];
  private readonly instructions: Instruction[] = [];
  private readonly start: number[];
  private readonly places: Map<Expression, number>;
  private readonly emitted: Operation[] = [];

  /**
   * A definition may use the inputs and the definitions before it. With `exact`, every power has the
   * bits that `**` gives. `standIn` may give a function to call in place of an operation.
   */
  constructor(
    inputs: readonly Variable[],
    results: readonly Expression[],
    definitions: Iterable<readonly [Variable, Expression]> = [],
    private readonly exact = false,
    private readonly standIn?: (part: Operation) => Arithmetic | undefined,
  ) {
    this.start = inputs.map(() => 0);
    this.places = new Map(inputs.map((input, place) => [input, place]));
    const safe = safeForms();
    for (const [variable, value] of definitions)
      this.places.set(variable, this.placeOf(safe(value)));
    this.outputs = results.map((result) => this.placeOf(safe(result)));
    this.registers = Float64Array.from(this.start);
  }

  get length(): number {
    return this.instructions.length;
  }

  run(): void {
    const { instructions, registers: r } = this;
    for (let next = 0; next < instructions.length;) {
      const instruction = instructions[next++];
      const { to, a, b } = instruction;
      switch (instruction.code) {
        case '*':
          r[to] = r[a] * r[b];
          break;
        case '+':
          r[to] = r[a] + r[b];
          break;
        case '-':
          r[to] = r[a] - r[b];
          break;
        case '/':
          r[to] = r[a] / r[b];
          break;
        case '^':
          r[to] = r[a] ** r[b];
          break;
        case '<':
          r[to] = less(r[a], r[b]);
          break;
        case '>':
          r[to] = less(r[b], r[a]);
          break;
        case '<=':
          r[to] = 1 - less(r[b], r[a]);
          break;
        case '>=':
          r[to] = 1 - less(r[a], r[b]);
          break;
        case 'negate':
          r[to] = -r[a];
          break;
        case 'abs':
          r[to] = Math.abs(r[a]);
          break;
        case 'sqrt':
          r[to] = Math.sqrt(r[a]);
          break;
        case 'sin':
          r[to] = Math.sin(r[a]);
          break;
        case 'cos':
          r[to] = Math.cos(r[a]);
          break;
        case 'exp':
          r[to] = Math.exp(r[a]);
          break;
        case 'call':
          r[to] = instruction.apply(r[a], r[b], r[instruction.c]);
          break;
        case 'copy':
          r[to] = r[a];
          break;
        case 'branch':
          // A test that is NaN leaves by the jump that ends the first branch.
          r[to] = NaN;
          if (!r[a]) next = r[a] === 0 ? b : b - 1;
          break;
        case 'jump':
          next = b;
      }
    }
  }

  private emit(code: Code, to: number, from: readonly number[], apply: Arithmetic): Instruction {
    // A spare argument repeats the last one, which changes neither min nor max.
    const [a = 0, b = a, c = b] = from;
    const instruction = { code, to, a, b, c, apply };
    this.instructions.push(instruction);
    return instruction;
  }

  private placeOf(expression: Expression): number {
    if (!isOperation(expression)) {
      if (typeof expression === 'number') return this.start.push(expression) - 1;
      return this.places.get(expression) as number;
    }
    const known = this.places.get(expression);
    if (known !== undefined) return known;
    const { operator, operands, apply } = expression;
    const mayExpand = operator === '^' && (!this.exact || operands[1] === 2);
    const cheaper = mayExpand ? asProduct(operands[0], operands[1]) : undefined;
    const to = cheaper === undefined ? this.start.push(0) - 1 : this.placeOf(cheaper);
    if (operator === '?') this.emitChoice(expression, to);
    else if (cheaper === undefined) {
      const from = operands.map((operand) => this.placeOf(operand));
      const other = this.standIn?.(expression);
      const inline = other ? undefined : INLINE.find((code) => code === operator);
      this.emit(inline ?? 'call', to, from, other ?? apply);
    }
    this.places.set(expression, to);
    this.emitted.push(expression);
    return to;
  }

  private emitChoice({ operands: [test, yes, no], apply }: Operation, to: number): void {
    const branch = this.emit('branch', to, [this.placeOf(test)], apply);
    const emitBranch = (value: Expression): void => {
      const before = this.emitted.length;
      this.emit('copy', to, [this.placeOf(value)], apply);
      // What a branch works out is not there when the other one is taken.
      for (const part of this.emitted.splice(before)) this.places.delete(part);
    };
    emitBranch(yes);
    const jump = this.emit('jump', to, [], apply);
    branch.b = this.length;
    emitBranch(no);
    jump.b = this.length;
  }
}

export function functionOfTime(expression: Expression): (t: number) => number {
  const program = new Program([TIME], [expression], [], true);
  const { registers } = program;
  const [result] = program.outputs;
  return (t) => {
    registers[0] = t;
    program.run();
    return registers[result];
  };
}
