import { VolterraError } from '../base/errors.js';
import { fusedBase64, wasmBase64 } from '../generated/dense-wasm.js';
import { compileEmbedded, growMemory, instantiate } from '../base/wasm.js';

type KernelName =
  | 'product'
  | 'sparseProduct'
  | 'skeleton'
  | 'factorRows'
  | 'rotateRows'
  | 'gatherColumns'
  | 'mixColumns'
  | 'roundoffSizes'
  | 'scratchStart';

type Kernels = Record<KernelName, (...args: number[]) => number> & { memory: WebAssembly.Memory };

/** Each growth costs a system call, so it takes this much more than is needed. */
const SPARE_BYTES = 2 ** 22;
const MAX_BYTES = 3 * 2 ** 30;

let compiled: WebAssembly.Module | undefined;

function instantiateKernels(): Kernels {
  compiled ??= compileEmbedded(wasmBase64, fusedBase64);
  return instantiate<Kernels>(compiled);
}

/** A row-major matrix in a scratch. */
export interface ScratchMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly address: number;
}

/** The kernels with a memory of their own. */
export class Scratch {
  readonly kernels = instantiateKernels();
  private readonly start = this.kernels.scratchStart();
  /** The whole memory, until the next `reserve`. An address is 8 times an index. */
  heap = new Float64Array(this.kernels.memory.buffer);
  /** The next free address. Setting it back frees all that was reserved since. */
  top = 0;

  reset(): this {
    this.top = this.start;
    return this;
  }

  giveBack(): void {
    // Memory never shrinks, so a large one is dropped.
    if (idle.length < 4 && this.heap.byteLength < 2 ** 28) idle.push(this);
  }

  /** The address of room for `count` doubles. */
  reserve(count: number): number {
    const address = this.top;
    this.top += Math.ceil(count / 8) * 64;
    if (this.top > this.heap.byteLength) {
      if (this.top > MAX_BYTES) {
        throw new VolterraError('SIZE_LIMIT', 'one core needs over 3 GiB; round the trains first');
      }
      growMemory(this.kernels.memory, this.top, SPARE_BYTES, 'a dense matrix', []);
      this.heap = new Float64Array(this.kernels.memory.buffer);
    }
    return address;
  }

  matrix(rows: number, columns: number): ScratchMatrix {
    return { rows, columns, address: this.reserve(rows * columns) };
  }

  put(values: ArrayLike<number>): number {
    const address = this.reserve(values.length);
    this.heap.set(values, address / 8);
    return address;
  }

  /** `count` doubles where they lie, until the next `reserve`. */
  view(address: number, count: number): Float64Array {
    return this.heap.subarray(address / 8, address / 8 + count);
  }

  /** Copies `count` doubles out. */
  take(address: number, count: number): Float64Array {
    const values = newDoubles(count);
    values.set(this.view(address, count));
    return values;
  }
}

const SLAB_LENGTH = 8192;
let slab = new ArrayBuffer(0);
let slabUsed = SLAB_LENGTH;

/** Zeroed doubles. Small arrays share a buffer, because a buffer of its own costs more than a small product. */
export function newDoubles(count: number): Float64Array {
  if (count > SLAB_LENGTH / 4) return new Float64Array(count);
  if (slabUsed + count >= SLAB_LENGTH) {
    slab = new ArrayBuffer(8 * SLAB_LENGTH);
    slabUsed = 0;
  }
  slabUsed += count;
  return new Float64Array(slab, 8 * (slabUsed - count), count);
}

const idle: Scratch[] = [];

/** An empty scratch for one user. One that is never given back is left to the garbage collector. */
export function borrowScratch(): Scratch {
  return (idle.pop() ?? new Scratch()).reset();
}
