import { ceilPowerOfTwo } from '../../base/bits.js';
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { gpuFailure, type DeviceContext } from './context.js';
import { bindingBytes, checkBinding } from './limits.js';
import { takeMatch, USAGE, type Pooled } from './pool.js';

const POLL_MS = 20;
const LEAST_BYTES = 256;

/** The buffers that one call has borrowed from the pool, and the first error that the device raised for it. */
export class Lease {
  /** How many holders each buffer in use has. */
  private readonly holders = new Map<Pooled, number>();
  /** Released, though recorded work may still use them. Later recorded work may write to them. */
  private readonly spare: Pooled[] = [];
  private readonly pendingScopes = new Set<Promise<void>>();
  /** Every buffer that the call has had, and their bytes. */
  private readonly used = new Set<Pooled>();
  private usedBytes = 0;
  private failure: VolterraError | undefined;

  constructor(
    readonly context: DeviceContext,
    private readonly task: Task,
  ) {}

  check(): void {
    this.task.throwIfAborted();
    const fault = this.context.fault ?? this.failure;
    if (fault) throw fault;
  }

  /** Marks the call as failed, and gives the error to throw: the first cause, not its consequences. */
  fail(cause: unknown): VolterraError {
    this.failure ??= gpuFailure('the GPU failed', cause);
    return this.context.fault ?? this.failure;
  }

  /** Runs device calls. An error that they raise fails the call, at the latest in `verify`. */
  captureErrors<T>(calls: () => T): T {
    this.check();
    const [result, errors] = this.context.captureErrors(calls);
    const pending = errors.then((error) => {
      if (error) this.fail(error);
      this.pendingScopes.delete(pending);
    });
    this.pendingScopes.add(pending);
    return result;
  }

  async verify(): Promise<void> {
    await this.wait(Promise.all(this.pendingScopes));
  }

  /** Waits for the device, but not past an abort or a fault. */
  async wait<T>(promise: Promise<T>): Promise<T> {
    let poll: ReturnType<typeof setInterval> | undefined;
    try {
      const result = await new Promise<T>((resolve, reject) => {
        let refusal: { cause: unknown } | undefined;
        // Report a rejection only at the next poll: its real cause, a lost device or a GPU error,
        // arrives after it.
        promise.then(resolve, (cause) => (refusal = { cause }));
        let polls = 0;
        poll = setInterval(() => {
          try {
            this.check();
            if (refusal && polls++ > 0 && this.pendingScopes.size === 0)
              throw this.fail(refusal.cause);
          } catch (error) {
            reject(error);
          }
        }, POLL_MS);
      });
      this.check();
      return result;
    } finally {
      clearInterval(poll);
    }
  }

  /** A buffer for recorded work to write. It holds stale data. */
  allocate(bytes: number): Pooled {
    const size = this.storageSize(bytes);
    const spare = takeMatch(this.spare, size, USAGE.storage);
    return spare ? this.hold(spare) : this.take(size, USAGE.storage);
  }

  /** A buffer that no recorded work uses, so that the host may write it at once. */
  allocateForUpload(bytes: number): Pooled {
    return this.take(this.storageSize(bytes), USAGE.storage);
  }

  take(size: number, usage: number): Pooled {
    const { pool } = this.context;
    const entry = pool.reuse(size, usage) ?? this.captureErrors(() => pool.create(size, usage));
    if (!this.used.has(entry)) pool.retain((this.usedBytes += size));
    this.used.add(entry);
    return this.hold(entry);
  }

  hold(entry: Pooled): Pooled {
    this.holders.set(entry, (this.holders.get(entry) ?? 0) + 1);
    return entry;
  }

  release(...entries: readonly Pooled[]): void {
    for (const entry of entries) {
      const count = this.holders.get(entry) ?? 0;
      if (count > 1) this.holders.set(entry, count - 1);
      else if (this.holders.delete(entry)) this.spare.push(entry);
    }
  }

  /** Hands the spare buffers to other calls. Only for when no recorded work is waiting. */
  recycle(): void {
    if (this.failure || this.pendingScopes.size > 0) return;
    for (const entry of this.spare.splice(0)) this.context.pool.giveBack(entry);
  }

  /** Buffers that may be invalid or mapped are destroyed, never pooled. */
  close(): void {
    const { pool } = this.context;
    for (const entry of this.holders.keys()) {
      if (entry.usage === USAGE.staging) pool.discard(entry);
      else this.spare.push(entry);
    }
    this.holders.clear();
    pool.retain(this.usedBytes);
    this.recycle();
    for (const entry of this.spare.splice(0)) pool.discard(entry);
    // The failure may have been a lack of memory.
    if (this.failure?.code === 'GPU_FAILED') pool.trim(0);
    this.failure = new VolterraError('ABORTED', 'the call that this GPU work was for has ended');
  }

  private storageSize(bytes: number): number {
    const { limits } = this.context;
    checkBinding(limits, bytes);
    return Math.min(ceilPowerOfTwo(Math.max(bytes, LEAST_BYTES)), bindingBytes(limits));
  }
}
