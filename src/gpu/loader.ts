import type { ScaledSequence } from '../base/scaled-sequence.js';
import type { Sequence } from '../base/sequence.js';
import { Elementwise } from './elementwise.js';
import type { GpuFft } from './fft.js';
import { expansionsOf, fillRows } from './fill.js';
import type { Recorder } from './recorder.js';
import { testKernel } from './self-tests.js';
import { uploadRows } from './transfer.js';
import type { GpuKernel, GpuVector } from './vector.js';

/**
 * Brings sequences onto the device with as little traffic as it can. One that all rows share is
 * stored once. The last such upload is kept, with its spectrum, for the next part of the batch.
 */
export class Loader {
  private kept: { sequence: Sequence; vector: GpuVector; spectrum?: GpuKernel } | undefined;

  constructor(
    private readonly recorder: Recorder,
    private readonly fft: GpuFft,
  ) {}

  async load(sequences: readonly ScaledSequence[], length: number): Promise<GpuVector> {
    const { recorder } = this;
    const [sequence] = sequences;
    const shared = sequences.every((other) => other === sequence);
    if (shared && this.kept?.sequence === sequence && this.kept.vector.length === length)
      return this.held(this.kept.vector);
    const distinct = shared ? [sequence] : sequences;
    const filled = this.fill(distinct, length);
    if (filled) return shared ? { ...filled, stride: 0 } : filled;
    if (!shared) return uploadRows(recorder, distinct, length);
    this.forget();
    const vector = { ...(await uploadRows(recorder, distinct, length)), stride: 0 };
    this.kept = { sequence, vector: this.held(vector) };
    return vector;
  }

  spectrum(x: GpuVector, rows: number): GpuKernel {
    const { kept, fft } = this;
    const isKept = (['data', 'length', 'offset', 'count'] as const).every(
      (key) => x[key] === kept?.vector[key],
    );
    if (!kept || !isKept) return fft.spectrum(x, rows);
    return this.held((kept.spectrum ??= fft.spectrum(x, rows)));
  }

  private fill(sequences: readonly ScaledSequence[], length: number): GpuVector | undefined {
    const { recorder } = this;
    const expansions = expansionsOf(
      sequences.map((sequence) => sequence.unscaled ?? sequence),
      length,
    );
    if (!expansions) return undefined;
    testKernel(recorder, 'fill');
    const filled = fillRows(recorder, expansions, length);
    const rates = sequences.map(({ rate = 0 }) => rate);
    if (rates.every((rate) => rate === 0)) return filled;
    testKernel(recorder, 'scaleByPowers');
    const scaled = new Elementwise(recorder, rates.length).scaleByPowers(filled, rates);
    recorder.lease.release(filled.data, filled.scales);
    return scaled;
  }

  private held<Item extends GpuKernel>(item: Item): Item {
    for (const buffer of [item.data, item.scales]) this.recorder.lease.hold(buffer);
    return { ...item };
  }

  private forget(): void {
    for (const item of [this.kept?.vector, this.kept?.spectrum])
      if (item) this.recorder.lease.release(item.data, item.scales);
    this.kept = undefined;
  }
}
