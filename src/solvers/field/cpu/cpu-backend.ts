import { ArrayProgram } from '../../../formula/array-program.js';
import type { Expression, Variable } from '../../../formula/expression.js';
import { countOf } from '../../../problems/field.js';
import type {
  CellFormula,
  FieldBackend,
  ImaginaryParts,
  Iteration,
  Range,
  Report,
  SchurForm,
  Stack,
} from '../backend.js';
import type { LineMap } from '../space/sparse.js';
import { Anderson, type Span } from './anderson.js';
import { Arena } from './arena.js';

type CpuStack = Stack & Span;

/** Room for the four parts of a Schur form of 16 nodes. */
const SCRATCH_BYTES = 4 * 16 * 16 * 8;

const addressOf = (stack?: Stack): number => (stack as CpuStack | undefined)?.address ?? 0;

/** Fields in doubles, on WebAssembly SIMD. */
export class CpuBackend implements FieldBackend {
  readonly epsilon = Number.EPSILON;
  private readonly arena = new Arena();
  private readonly scratch = this.arena.allocate(SCRATCH_BYTES);
  private readonly cells: number;
  /** Bytes from one layer to the next. Those past the cells stay zero, so that sums may include them. */
  private readonly stride: number;
  private readonly freed: CpuStack[] = [];
  private ranges: Range[] = [];
  private anderson?: Anderson;

  constructor(private readonly shape: readonly number[]) {
    this.cells = countOf(shape);
    // Layers a multiple of 4096 bytes apart would all fall into the same set of the cache.
    this.stride = 64 * (Math.ceil(this.cells / 8) + (this.cells % 128 === 0 ? 1 : 0));
  }

  allocate(layers: number): CpuStack {
    const bytes = layers * this.stride;
    const place = this.freed.findIndex((stack) => stack.layers === layers);
    if (place < 0) return { layers, bytes, address: this.arena.allocate(bytes) };
    const [stack] = this.freed.splice(place, 1);
    this.arena.doubles.fill(0, stack.address / 8, (stack.address + bytes) / 8);
    return stack;
  }

  free(stack: Stack): void {
    this.freed.push(stack as CpuStack);
  }

  upload(values: Float64Array): Stack {
    const stack = this.allocate(1);
    this.arena.doubles.set(values, stack.address / 8);
    return stack;
  }

  read(stack: Stack): Promise<Float64Array> {
    const first = addressOf(stack) / 8;
    return Promise.resolve(this.arena.doubles.slice(first, first + this.cells));
  }

  formula(
    expression: Expression,
    arrays: readonly Variable[],
    scalars: readonly Variable[],
  ): CellFormula {
    const { arena, stride, cells } = this;
    const program = new ArrayProgram(arena, expression, arrays, scalars);
    return (out, stacks, numbers) => {
      for (let layer = 0; layer < out.layers; layer++) {
        const at = (stack: Stack): number => addressOf(stack) + (layer % stack.layers) * stride;
        const values = scalars.map((_, k) => numbers[k * out.layers + layer]);
        program.run(at(out), stacks.map(at), values, stride);
        arena.doubles.fill(0, at(out) / 8 + cells, (at(out) + stride) / 8);
      }
    };
  }

  lineMap(axis: number, stages: LineMap): (out: Stack, from: Stack) => void {
    const kernel = this.arena.lineKernel(this.shape, axis, stages);
    return (out, from) => kernel(addressOf(out), addressOf(from), out.layers, this.stride);
  }

  combine(
    out: Stack,
    matrix: Float64Array,
    from: Stack,
    base?: Stack,
    scales?: Float64Array,
  ): void {
    const { arena, scratch } = this;
    const first = scratch / 8 + matrix.length;
    arena.doubles.set(matrix, scratch / 8);
    if (scales) arena.doubles.set(scales, first);
    else arena.doubles.fill(1, first, first + out.layers);
    const product = [addressOf(out), out.layers, scratch, addressOf(from), from.layers];
    arena.kernels.combine(...product, addressOf(base), 8 * first, this.stride);
  }

  solveModes(values: Stack, { q, t }: SchurForm, symbol: Stack, imaginary?: ImaginaryParts): void {
    const { arena, scratch } = this;
    [q.re, q.im, t.re, t.im].forEach((part, k) =>
      arena.doubles.set(part, scratch / 8 + k * part.length),
    );
    const vector = [addressOf(values), addressOf(imaginary?.values), values.layers];
    const symbols = [addressOf(symbol), addressOf(imaginary?.symbol)];
    arena.kernels.solveModes(...vector, scratch, ...symbols, this.stride);
  }

  iteration(iterates: readonly Stack[], corrections: readonly Stack[]): Iteration {
    this.anderson = new Anderson(this.arena, iterates as CpuStack[], corrections.map(addressOf));
    return this.anderson;
  }

  measure(stack: Stack): void {
    const { arena, scratch, cells } = this;
    const address = addressOf(stack);
    const meanSquare = arena.kernels.dot(address, address, this.stride) / cells;
    arena.kernels.range(scratch, address, 8 * cells);
    // Comparisons pass over a NaN, but the sum keeps it.
    const most = Number.isNaN(meanSquare) ? NaN : arena.doubles[scratch / 8 + 1];
    this.ranges.push({ least: arena.doubles[scratch / 8], most, meanSquare });
  }

  report(): Promise<Report> {
    const { rounds = 0, residual = 0 } = this.anderson ?? {};
    return Promise.resolve({ ranges: this.ranges.splice(0), rounds, residual });
  }

  readonly view = (stack: Stack, layer: number): Float64Array => {
    const first = (addressOf(stack) + layer * this.stride) / 8;
    return this.arena.doubles.subarray(first, first + this.cells);
  };

  /** The garbage collector frees the arena. */
  destroy(): void {}
}
