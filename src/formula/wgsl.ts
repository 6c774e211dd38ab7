// Expressions as functions in WGSL. The source depends on their structure alone: it holds no name or
// number of the user's, and every part that depends on no input is read from a buffer.
import { formulaShaders } from '../generated/shaders.js';
import { isOperation, partsOf, TIME, type Expression, type Operation } from './expression.js';
import { operatorCode, type Value } from './wgsl-operators.js';

/** Becomes `fn name(t: Real, x: array<f32, inputs>) -> array<f32, results>`. Both lists have an entry. */
export interface WgslFunction {
  readonly name: string;
  /** Variables, or operations that the kernel gets in another way. */
  readonly inputs: readonly Expression[];
  readonly results: readonly Expression[];
  /** A function of the kernel's, from f32 to f32, that each input and constant passes where it is used. */
  readonly guard?: string;
}

/**
 * The kernel declares `constants: array<Real>`, and calls `loadConstants(first)` before any function.
 * A function sets the private `outOfRange` where a result is undefined or beyond f32; nothing clears it.
 */
export interface WgslFormulas {
  /** For a `Program`'s `generated`. */
  readonly source: string;
  /** For the host to work out in doubles. They hold the variables that are no inputs: the parameters. */
  readonly constants: readonly Expression[];
}

/** Longer formulas take a driver many seconds to compile. */
const MAX_OPERATIONS = 2000;
/** Up to this, a power with a whole exponent in the text becomes products. */
const MAX_PRODUCT_POWER = 8;

function varyingParts({ inputs, results }: WgslFunction): Set<Expression> {
  const varying = new Set<Expression>([TIME, ...inputs]);
  for (const part of partsOf(results))
    if (isOperation(part) && part.operands.some((operand) => varying.has(operand)))
      varying.add(part);
  return varying;
}

class Unsupported extends Error {}

class FunctionWriter {
  private readonly lines: string[] = [];
  private readonly varying: Set<Expression>;
  private values: Map<Expression, Value>;

  constructor(
    private readonly definition: WgslFunction,
    private readonly constant: (value: Expression) => Value,
  ) {
    const { guard = '' } = definition;
    this.varying = varyingParts(definition);
    this.values = new Map(
      definition.inputs.map((input, k) => [input, { code: `${guard}(x[${k}])`, kind: 'narrow' }]),
    );
    this.values.set(TIME, { code: 't', kind: 'wide' });
  }

  write(): string {
    const { name, inputs, results } = this.definition;
    const type = `array<f32, ${results.length}>`;
    const values = results.map((result) => `checked(${this.narrow(result)}, true)`);
    const head = `fn ${name}(t: Real, x: array<f32, ${inputs.length}>) -> ${type} {`;
    return [head, ...this.lines, `return ${type}(${values.join(', ')});`, '}\n'].join('\n');
  }

  private narrow(expression: Expression): string {
    const { code, kind } = this.valueOf(expression);
    return kind === 'narrow' ? code : `${code}.x`;
  }

  private valueOf(expression: Expression): Value {
    if (!this.varying.has(expression)) return this.guarded(this.constant(expression));
    const value = this.values.get(expression) ?? this.workOut(expression as Operation);
    this.values.set(expression, value);
    return value;
  }

  private guarded({ code, kind }: Value): Value {
    const { guard } = this.definition;
    return { code: guard ? `Real(${guard}(${code}.x), ${code}.y)` : code, kind };
  }

  private workOut(node: Operation): Value {
    const { operator, operands } = node;
    if (operator === '?') return this.choose(node);
    const [base, exponent] = operands;
    const isPower = (operator === '^' || operator === 'pow') && typeof exponent === 'number';
    if (isPower && Number.isInteger(exponent) && exponent > 0 && exponent <= MAX_PRODUCT_POWER) {
      const factors = Array<Value>(exponent).fill(this.valueOf(base));
      return factors.reduce((product, factor) => this.apply('*', [product, factor]));
    }
    return this.apply(
      operator,
      operands.map((operand) => this.valueOf(operand)),
    );
  }

  private apply(operator: string, operands: readonly Value[]): Value {
    const value = operatorCode(operator, operands);
    if (!value) throw new Unsupported(operator || 'an input that is a function or a record');
    if (this.lines.length > MAX_OPERATIONS)
      throw new Unsupported(`formulas of over ${MAX_OPERATIONS} operations`);
    const code = `v${this.lines.length}`;
    this.lines.push(`let ${code} = ${value.code};`);
    return { code, kind: value.kind };
  }

  /** Only the branch that is taken runs, so that the other cannot set `outOfRange`. */
  private choose({ operands: [test, yes, no] }: Operation): Value {
    const condition = this.narrow(test);
    const code = `v${this.lines.length}`;
    const branch = (head: string, value: Expression): void => {
      const outside = this.values;
      this.values = new Map(outside);
      this.lines.push(head);
      const result = this.narrow(value);
      this.lines.push(`${code} = ${result}; }`);
      this.values = outside;
    };
    branch(`var ${code}: f32; if (${condition} != 0.) {`, yes);
    branch('else {', no);
    return { code, kind: 'narrow' };
  }
}

/**
 * Give each parameter as a variable that is no input. As a number it would be folded into the
 * structure (1·y is y), and another value would need another pipeline.
 * `lacks` names what has no form in WGSL, to follow the words "the GPU cannot work out".
 */
export function compileWgsl(
  functions: readonly WgslFunction[],
): WgslFormulas | { readonly lacks: string } {
  const constants: Expression[] = [];
  const constant = (value: Expression): Value => {
    // Numbers that happen to be equal do not share a place, which would show in the source.
    const known = typeof value === 'number' ? -1 : constants.indexOf(value);
    return { code: `constant${known < 0 ? constants.push(value) - 1 : known}`, kind: 'constant' };
  };
  try {
    const written = functions.map((one) => new FunctionWriter(one, constant).write());
    const source = [
      ...Object.values(formulaShaders),
      ...constants.map((_, k) => `var<private> constant${k}: Real;`),
      'fn loadConstants(first: u32) {',
      ...constants.map((_, k) => `constant${k} = constants[first + ${k}u];`),
      '}',
      ...written,
    ];
    return { source: source.join('\n'), constants };
  } catch (error) {
    if (error instanceof Unsupported) return { lacks: error.message };
    throw error;
  }
}

/** Whether a constant keeps its digits in f32, with room for a product. False for NaN. */
export function fitsF32(value: number): boolean {
  return value === 0 || (Math.abs(value) > 1e-30 && Math.abs(value) < 1e30);
}
