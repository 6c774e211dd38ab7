import { VolterraError } from '../base/errors.js';
import { fusedBase64, wasmBase64 } from '../generated/dense-wasm.js';
import { compileEmbedded, growMemory, instantiate } from '../base/wasm.js';

type KernelName =
  | 'product'
  | 'skeleton'
  | 'factorRows'
  | 'rotateRows'
  | 'gatherColumns'
  | 'mixColumns'
  | 'roundoffSizes'
  | 'scratchStart';

type Kernels = Record<KernelName, (...args: number[]) => number> & { memory: WebAssembly.Memory };

/** Each growth costs a system call, so it takes this much more than is needed. */
const SPARE_BYTES = 2 ** 19;

let compiled: WebAssembly.Module | undefined;

function instantiateKernels(): Kernels {
  compiled ??= compileEmbedded(wasmBase64, fusedBase64);
  return instantiate<Kernels>(compiled);
}

/** The kernels with a memory of their own. */
export class Scratch {
  readonly kernels = instantiateKernels();
  private readonly start = this.kernels.scratchStart();
  private heap = new Float64Array(this.kernels.memory.buffer);
  private top = 0;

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
      if (this.top > 2 ** 30) {
        throw new VolterraError('SIZE_LIMIT', 'one core needs over 1 GiB; round the trains first');
      }
      growMemory(this.kernels.memory, this.top, SPARE_BYTES, 'a dense matrix', []);
      this.heap = new Float64Array(this.kernels.memory.buffer);
    }
    return address;
  }

  put(values: ArrayLike<number>): number {
    const address = this.reserve(values.length);
    this.heap.set(values, address / 8);
    return address;
  }

  /** Copies `count` doubles out. */
  take(address: number, count: number): Float64Array {
    const [heap, from] = [this.heap, address / 8];
    if (count > SLAB_LENGTH / 4) return heap.slice(from, from + count);
    const values = newDoubles(count);
    for (let i = 0; i < count; i++) values[i] = heap[from + i];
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
