// An expression over arrays in a WebAssembly memory. Each operation runs over a block that stays in
// the cache: arithmetic in SIMD kernels, and other functions in a loop here.
import {
  isOperation,
  operation,
  type Expression,
  type Operation,
  type Variable,
} from './expression.js';

type Kernel = (out: number, a: number, b: number, bytes: number) => void;

/** They take addresses, and a count of bytes that is a multiple of 32. */
export type VectorKernels = Readonly<Record<'sum' | 'difference' | 'product' | 'quotient', Kernel>>;

export interface ArrayMemory {
  readonly kernels: VectorKernels;
  readonly doubles: Float64Array;
  allocate(bytes: number): number;
}

const BLOCK_BYTES = 2048;
const KERNELS: Readonly<Record<string, keyof VectorKernels | undefined>> = {
  '+': 'sum',
  '-': 'difference',
  '*': 'product',
  '/': 'quotient',
};

/** `to`, `a`, `b` and `c` are registers. */
interface Instruction {
  readonly kernel: Kernel | undefined;
  readonly apply: Operation['apply'];
  readonly to: number;
  readonly a: number;
  readonly b: number;
  readonly c: number;
}

/** A power takes as long as fifty products in SIMD. */
const MAX_SQUARED_POWER = 16;

function bySquaring(base: Expression, exponent: number): Expression {
  if (exponent < 0) return operation('/', 1, bySquaring(base, -exponent));
  if (exponent < 2) return exponent === 1 ? base : 1;
  const root = bySquaring(base, Math.floor(exponent / 2));
  return operation('*', operation('*', root, root), exponent % 2 ? base : 1);
}

function inKernels({ operator, operands: [a, b] }: Operation): Expression | undefined {
  if (operator === 'negate') return operation('*', -1, a);
  const isWhole = typeof b === 'number' && Number.isInteger(b) && Math.abs(b) <= MAX_SQUARED_POWER;
  return operator === '^' && isWhole ? bySquaring(a, b) : undefined;
}

export class ArrayProgram {
  /** Where each register's block is. The arrays come first, then the numbers. */
  private readonly addresses: number[];
  private readonly instructions: Instruction[] = [];
  private readonly registers: Map<Expression, number>;
  private readonly result: number;

  constructor(
    private readonly memory: ArrayMemory,
    expression: Expression,
    arrays: readonly Variable[],
    numbers: readonly Variable[],
  ) {
    this.addresses = [...arrays.map(() => 0), ...numbers.map(() => memory.allocate(BLOCK_BYTES))];
    this.registers = new Map([...arrays, ...numbers].map((variable, k) => [variable, k]));
    const last = this.registerOf(expression);
    const isComputed = this.instructions.at(-1)?.to === last;
    this.result = isComputed ? last : this.emit('*', Math.max, [last, this.registerOf(1)]);
  }

  /** `out` and `arrays` are addresses, and `bytes` is a multiple of 32. */
  run(out: number, arrays: readonly number[], numbers: readonly number[], bytes: number): void {
    const { addresses, instructions } = this;
    const { doubles } = this.memory;
    numbers.forEach((value, k) => {
      const first = addresses[arrays.length + k] / 8;
      doubles.fill(value, first, first + Math.min(bytes, BLOCK_BYTES) / 8);
    });
    for (let offset = 0; offset < bytes; offset += BLOCK_BYTES) {
      const length = Math.min(BLOCK_BYTES, bytes - offset);
      for (let k = 0; k < arrays.length; k++) addresses[k] = arrays[k] + offset;
      addresses[this.result] = out + offset;
      for (const { kernel, apply, to, a, b, c } of instructions) {
        if (kernel) kernel(addresses[to], addresses[a], addresses[b], length);
        else {
          const [r, x, y, z] = [to, a, b, c].map((register) => addresses[register] / 8);
          for (let j = 0; j < length / 8; j++)
            doubles[r + j] = apply(doubles[x + j], doubles[y + j], doubles[z + j]);
        }
      }
    }
  }

  private emit(operator: string, apply: Instruction['apply'], from: readonly number[]): number {
    const name = KERNELS[operator];
    const to = this.addresses.push(this.memory.allocate(BLOCK_BYTES)) - 1;
    // A spare argument repeats the last one, which changes neither min nor max.
    const [a, b = a, c = b] = from;
    this.instructions.push({ kernel: name && this.memory.kernels[name], apply, to, a, b, c });
    return to;
  }

  private constant(value: number): number {
    const address = this.memory.allocate(BLOCK_BYTES);
    this.memory.doubles.fill(value, address / 8, (address + BLOCK_BYTES) / 8);
    return this.addresses.push(address) - 1;
  }

  private registerOf(expression: Expression): number {
    let register = this.registers.get(expression);
    if (register !== undefined) return register;
    if (isOperation(expression)) {
      const { operator, apply, operands } = expression;
      const cheaper = inKernels(expression);
      register =
        cheaper === undefined
          ? this.emit(
              operator,
              apply,
              operands.map((operand) => this.registerOf(operand)),
            )
          : this.registerOf(cheaper);
    } else register = this.constant(expression as number);
    this.registers.set(expression, register);
    return register;
  }
}
