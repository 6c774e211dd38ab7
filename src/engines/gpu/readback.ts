import { ceilPowerOfTwo } from '../../base/bits.js';
import type { Lease } from './lease.js';
import { bindingBytes } from './limits.js';
import { packInOrder } from './packing.js';
import { USAGE, type Pooled } from './pool.js';

const MAP_MODE_READ = 1;

/** Words of a buffer. */
export interface Span {
  readonly from: Pooled;
  readonly start: number;
  readonly count: number;
}

interface Staged {
  readonly staging: Pooled;
  readonly spans: readonly Span[];
  /** The byte at which each span starts, and last the end. */
  readonly starts: readonly number[];
}

/** Timestamps need places that are multiples of 8. */
const paddedBytes = (span: Span): number => 8 * Math.ceil(span.count / 2);

/**
 * Rounds up to one of eight sizes an octave, so that buffers can be reused. Powers of two would
 * double the many results that just pass one.
 */
function stagingSize(bytes: number): number {
  const step = Math.max(256, ceilPowerOfTwo(bytes) / 16);
  return Math.ceil(bytes / step) * step;
}

/** One round trip from the device, through as few staging buffers as the limits allow. */
export class Readback {
  private readonly staged: Staged[] = [];

  constructor(private readonly lease: Lease) {}

  encode(encoder: GPUCommandEncoder, all: readonly Span[]): void {
    const capacity = bindingBytes(this.lease.context.limits);
    for (const spans of packInOrder(all, (span) => [paddedBytes(span)], [capacity])) {
      const starts = [0];
      for (const span of spans) starts.push(starts[starts.length - 1] + paddedBytes(span));
      const size = Math.min(stagingSize(starts[spans.length]), capacity);
      const staging = this.lease.take(size, USAGE.staging);
      this.staged.push({ staging, spans, starts });
      spans.forEach(({ from, start, count }, i) => {
        if (count === 0) return;
        encoder.copyBufferToBuffer(from.buffer, 4 * start, staging.buffer, starts[i], 4 * count);
      });
    }
  }

  /** The words of each span, once the device has finished and has raised no error. */
  async map(): Promise<Float32Array[]> {
    const { lease, staged } = this;
    const mapping = lease.captureErrors(() =>
      staged.map(({ staging, starts }) => staging.buffer.mapAsync(MAP_MODE_READ, 0, starts.at(-1))),
    );
    await lease.wait(Promise.all(mapping));
    await lease.verify();
    return staged.flatMap(({ staging, spans, starts }) => {
      const range = staging.buffer.getMappedRange(0, starts.at(-1));
      return spans.map(({ count }, i) => new Float32Array(range, starts[i], count));
    });
  }

  unmap(): void {
    for (const { staging } of this.staged) {
      staging.buffer.unmap();
      this.lease.release(staging);
    }
  }
}
