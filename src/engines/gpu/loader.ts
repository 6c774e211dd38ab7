import type { ScaledSequence } from '../../base/scaled-sequence.js';
import type { Sequence } from '../../base/sequence.js';
import { Elementwise } from './elementwise.js';
import type { GpuFft } from './fft.js';
import { expansionsOf, fillRows } from './fill.js';
import type { Recorder } from './recorder.js';
import { testKernel } from './self-tests.js';
import { uploadRows } from './transfer.js';
import type { GpuKernel, GpuVector } from './vector.js';

/**
 * The largest exponent by which the device may scale uploaded data. Entries below 1e-50 of the
 * largest lose their digits in f32, and times e^75 they are still round-off.
 */
const MAX_DATA_SCALING = 75;

function unscaledOf(sequence: ScaledSequence): Sequence {
  return sequence.unscaled ?? sequence;
}

/** Scaling on the device saves traffic where the rows are smooth, or scale the same data. */
function scalesOnDevice(sequences: readonly ScaledSequence[], length: number): boolean {
  if (sequences.some((sequence) => sequence.count !== unscaledOf(sequence).count)) return false;
  if (expansionsOf(sequences.map(unscaledOf), length)) return true;
  const data = unscaledOf(sequences[0]);
  const isMild = ({ rate = 0, count }: ScaledSequence): boolean =>
    Math.abs(rate) * Math.min(count, length) <= MAX_DATA_SCALING;
  return (
    sequences.length > 1 &&
    sequences.every((sequence) => unscaledOf(sequence) === data && isMild(sequence))
  );
}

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
    const rates = sequences.map(({ rate = 0 }) => rate);
    if (rates.every((rate) => rate === 0) || !scalesOnDevice(sequences, length))
      return this.loadRows(sequences, length);
    const plain = await this.loadRows(sequences.map(unscaledOf), length);
    testKernel(recorder, 'scaleByPowers');
    const scaled = new Elementwise(recorder, rates.length).scaleByPowers(plain, rates);
    recorder.lease.release(plain.data, plain.scales);
    return scaled;
  }

  spectrum(x: GpuVector, rows: number): GpuKernel {
    const { kept, fft } = this;
    const isKept = (['data', 'length', 'offset', 'count'] as const).every(
      (key) => x[key] === kept?.vector[key],
    );
    if (!kept || !isKept) return fft.spectrum(x, rows);
    return this.held((kept.spectrum ??= fft.spectrum(x, rows)));
  }

  private async loadRows(sequences: readonly Sequence[], length: number): Promise<GpuVector> {
    const { recorder } = this;
    const [sequence] = sequences;
    const shared = sequences.every((other) => other === sequence);
    if (shared && this.kept?.sequence === sequence && this.kept.vector.length === length)
      return this.held(this.kept.vector);
    const distinct = shared ? [sequence] : sequences;
    const expansions = expansionsOf(distinct, length);
    if (expansions) {
      testKernel(recorder, 'fill');
      return { ...fillRows(recorder, expansions, length), stride: shared ? 0 : length };
    }
    if (!shared) return uploadRows(recorder, distinct, length);
    this.forget();
    const vector = { ...(await uploadRows(recorder, distinct, length)), stride: 0 };
    this.kept = { sequence, vector: this.held(vector) };
    return vector;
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
