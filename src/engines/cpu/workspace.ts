import { VolterraError } from '../../base/errors.js';
import type { Address, FftModule } from './fft-module.js';
import { type Block, Heap } from './heap.js';

/** Calls share a heap, whose pages are then already touched, unless others hold this much of it. */
const CROWDED_BYTES = 2 ** 28;
/** Memory never shrinks, so a heap past this size is dropped once no call has come for a while. */
const KEPT_BYTES = 2 ** 26;
const IDLE_MS = 10_000;

let current: Heap | undefined;
let idleTimer: ReturnType<typeof setTimeout> | undefined;

function openHeap(): Heap {
  if (current && current.usedBytes < CROWDED_BYTES) return current;
  try {
    return (current = new Heap());
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message =
      'WebAssembly can get no memory; run fewer calls at once, or raise the limit on virtual memory';
    throw new VolterraError('SIZE_LIMIT', message, { cause });
  }
}

function dropWhenIdle(): void {
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => (current = undefined), IDLE_MS);
  // In Node the timer must not keep the process alive; in a browser it is a number.
  if (typeof idleTimer === 'object') idleTimer.unref();
}

/** The memory of one call: blocks with counted references, all freed by `dispose`. */
export class Workspace {
  private readonly heap = openHeap();
  private readonly references = new Map<Block, number>();
  private disposed = false;

  /** Every use of the memory comes through here, so work that outlives its call harms no other. */
  private get live(): Heap {
    if (this.disposed)
      throw new VolterraError('ABORTED', 'the call has ended and freed its memory');
    return this.heap;
  }

  get wasm(): FftModule {
    return this.live.wasm;
  }

  /** Any allocation, by any call, may detach the view: keep it across no pause and no user's code. */
  view(address: Address, count: number): Float64Array {
    return this.live.doubles.subarray(address / 8, address / 8 + count);
  }

  allocate(doubles: number): Block {
    const block = this.live.allocate(doubles);
    this.references.set(block, 1);
    return block;
  }

  /** See `Heap.double`. */
  double(block: Block, doubles: number): boolean {
    return this.live.double(block, doubles);
  }

  retain(block: Block): void {
    this.references.set(block, (this.references.get(block) ?? 0) + 1);
  }

  release(block: Block): void {
    const count = this.references.get(block) ?? 0;
    if (count > 1) this.references.set(block, count - 1);
    else if (this.references.delete(block)) this.heap.free(block);
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const block of this.references.keys()) this.heap.free(block);
    this.references.clear();
    if (this.heap === current && this.heap.bytes > KEPT_BYTES) dropWhenIdle();
  }
}
