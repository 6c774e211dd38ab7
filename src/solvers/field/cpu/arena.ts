// An instance of assembly/field, with the memory that it works in.
import { lower, raise } from '../../../base/cures.js';
import { compileEmbedded, growMemory, instantiate } from '../../../base/wasm.js';
import type { VectorKernels } from '../../../formula/array-program.js';
import { fusedBase64, wasmBase64 } from '../../../generated/field-wasm.js';
import { countOf } from '../../../problems/field.js';
import type { LineMap, Stage } from '../space/sparse.js';

/** The exports of assembly/field, which documents them. Addresses may pass 2^31. */
interface Kernels extends VectorKernels {
  readonly memory: WebAssembly.Memory;
  heapStart(): number;
  addScaled(out: number, a: number, b: number, bytes: number, weight: number): void;
  dot(a: number, b: number, bytes: number): number;
  range(out: number, a: number, bytes: number): void;
  combine(...addressesAndSizes: number[]): void;
  solveModes(...addressesAndSizes: number[]): void;
  mapLines(...addressesAndSizes: number[]): void;
}

/** Maps `layers` arrays that lie `stride` bytes apart. */
export type LineKernel = (out: number, from: number, layers: number, stride: number) => void;

const [LEAST_SPARE_BYTES, MOST_SPARE_BYTES] = [2 ** 20, 2 ** 26];
const CACHE_LINE = 64;

let compiled: WebAssembly.Module | undefined;

export class Arena {
  readonly kernels: Kernels;
  /** All of the memory. `allocate` may replace it. */
  doubles: Float64Array;
  private top: number;
  private readonly stages = new Map<Stage, number[]>();

  constructor() {
    compiled ??= compileEmbedded(wasmBase64, fusedBase64);
    this.kernels = instantiate<Kernels>(compiled);
    this.doubles = new Float64Array(this.kernels.memory.buffer);
    this.top = this.kernels.heapStart();
  }

  /** Filled with zeros. */
  allocate(bytes: number): number {
    const { memory } = this.kernels;
    const address = CACHE_LINE * Math.ceil(this.top / CACHE_LINE);
    const { byteLength } = memory.buffer;
    if (address + bytes > byteLength) {
      // Every growth may start a garbage collection, so it takes a reserve.
      const spare = Math.min(MOST_SPARE_BYTES, LEAST_SPARE_BYTES + byteLength);
      growMemory(memory, address + bytes, spare, 'the field', [lower('cells'), raise('tolerance')]);
      this.doubles = new Float64Array(memory.buffer);
    }
    this.top = address + bytes;
    return address;
  }

  store(values: Float64Array | Int32Array | Uint32Array): number {
    const { buffer, byteOffset, byteLength } = values;
    const address = this.allocate(byteLength);
    new Uint8Array(this.doubles.buffer).set(
      new Uint8Array(buffer, byteOffset, byteLength),
      address,
    );
    return address;
  }

  /** `shape` is that of the input. */
  lineKernel(shape: readonly number[], axis: number, map: LineMap): LineKernel {
    const [outer, inner] = [countOf(shape.slice(0, axis)), countOf(shape.slice(axis + 1))];
    const lengths = [shape[axis], ...map.map(({ rows }) => rows)];
    const sizes = [outer, lengths[map.length], shape[axis], inner];
    const table = this.store(Uint32Array.from(map.flatMap((stage) => this.wordsOf(stage))));
    const tiles = [0, 1].map(() => this.allocate(CACHE_LINE * Math.max(...lengths)));
    const rest = [...sizes, table, map.length, ...tiles];
    return (out, from, layers, stride) => this.kernels.mapLines(out, from, layers, stride, ...rest);
  }

  private wordsOf(stage: Stage): number[] {
    const { rows, starts, sources, weights } = stage;
    const words = this.stages.get(stage) ?? [
      rows,
      ...[starts, sources, weights].map((array) => this.store(array)),
    ];
    this.stages.set(stage, words);
    return words;
  }
}

export type ArrayMapper = (values: Float64Array) => Float64Array;

/** For work on single arrays outside a pass: applies one map along each axis. Maps may change the length. */
export function arrayMapper(shape: readonly number[], maps: readonly LineMap[]): ArrayMapper {
  const arena = new Arena();
  const current = [...shape];
  let largest = countOf(shape);
  const kernels = maps.flatMap((map, axis) => {
    if (map.length === 0) return [];
    const kernel = arena.lineKernel(current, axis, map);
    current[axis] = map[map.length - 1].rows;
    largest = Math.max(largest, countOf(current));
    return kernel;
  });
  const buffers = [0, 1].map(() => arena.allocate(8 * largest));
  return (values) => {
    arena.doubles.set(values, buffers[0] / 8);
    kernels.forEach((kernel, k) => kernel(buffers[1 - (k % 2)], buffers[k % 2], 1, 0));
    const result = buffers[kernels.length % 2] / 8;
    return arena.doubles.slice(result, result + countOf(current));
  };
}
