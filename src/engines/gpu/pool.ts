// The values of GPUBufferUsage, which is not a global in Node.
const [MAP_READ, COPY_SRC, COPY_DST, VERTEX, UNIFORM, STORAGE, QUERY_RESOLVE] = [
  1, 4, 8, 32, 64, 128, 512,
];

export const USAGE = {
  storage: STORAGE | COPY_SRC | COPY_DST,
  result: STORAGE | VERTEX | COPY_SRC | COPY_DST,
  uniform: UNIFORM | COPY_SRC | COPY_DST,
  staging: MAP_READ | COPY_DST,
  timestamps: QUERY_RESOLVE | COPY_SRC,
};

const MAX_IDLE_BYTES = 2 ** 28;
const MAX_IDLE_BUFFERS = 1024;
/** After a call that needed more than the idle limit, its buffers are kept this long for a next call like it. */
const RETAIN_MS = 10_000;

/** Removes from `buffers` the last one of this size and usage. */
export function takeMatch(buffers: Pooled[], size: number, usage: number): Pooled | undefined {
  const at = buffers.findLastIndex((entry) => entry.size === size && entry.usage === usage);
  return at < 0 ? undefined : buffers.splice(at, 1)[0];
}

/** A buffer with plain copies of its properties, which are slow to read through Dawn's binding. */
export interface Pooled {
  readonly buffer: GPUBuffer;
  readonly size: number;
  readonly usage: number;
}

/** All buffers of one device. Idle ones are valid, and no work that is still to be submitted uses them. */
export class BufferPool {
  liveBytes = 0;
  private readonly live = new Set<Pooled>();
  private readonly idle: Pooled[] = [];
  private idleBytes = 0;
  private idleLimit = MAX_IDLE_BYTES;
  private retention: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly device: GPUDevice) {}

  reuse(size: number, usage: number): Pooled | undefined {
    const found = takeMatch(this.idle, size, usage);
    if (found) this.idleBytes -= size;
    return found;
  }

  create(size: number, usage: number): Pooled {
    const created = { buffer: this.device.createBuffer({ size, usage }), size, usage };
    this.live.add(created);
    this.liveBytes += size;
    return created;
  }

  giveBack(entry: Pooled): void {
    if (!this.live.has(entry)) return;
    this.idle.push(entry);
    this.idleBytes += entry.size;
    this.trim(this.idleLimit);
  }

  /** Lets this many bytes stay idle for a while. */
  retain(bytes: number): void {
    if (bytes <= MAX_IDLE_BYTES || this.live.size === 0) return;
    this.idleLimit = Math.max(this.idleLimit, bytes);
    clearTimeout(this.retention);
    this.retention = setTimeout(() => this.trim((this.idleLimit = MAX_IDLE_BYTES)), RETAIN_MS);
    // In Node the timer must not keep the process alive.
    (this.retention as { unref?(): void }).unref?.();
  }

  /** Destroys the longest idle buffers, down to `bytes`. */
  trim(bytes: number): void {
    while (this.idleBytes > bytes || this.idle.length > MAX_IDLE_BUFFERS) {
      const [oldest] = this.idle.splice(0, 1);
      this.idleBytes -= oldest.size;
      this.discard(oldest);
    }
  }

  discard(entry: Pooled): void {
    if (!this.live.delete(entry)) return;
    this.liveBytes -= entry.size;
    entry.buffer.destroy();
  }

  destroy(): void {
    clearTimeout(this.retention);
    this.trim(0);
    for (const entry of this.live) this.discard(entry);
  }
}
