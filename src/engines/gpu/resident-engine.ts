import { Elementwise } from './elementwise.js';
import { GpuFullEngine } from './full-engine.js';
import { testKernel } from './self-tests.js';
import type { GpuSession } from './session.js';
import { downloadRows } from './transfer.js';
import type { GpuVector } from './vector.js';

/** A result that is still on the device. It stays valid until the session closes. */
export interface ResidentRow {
  readonly vector: GpuVector;
  readonly row: number;
  /** The indices of the entries that were read back. */
  readonly indices: readonly number[];
}

/** An engine whose `read` brings back only the entries that `indicesOf` names. `residents` leads from those to the row. */
export class ResidentEngine extends GpuFullEngine {
  readonly residents = new Map<Float64Array, ResidentRow>();

  constructor(
    { recorder, fft, loader }: GpuSession,
    rows: number,
    private readonly indicesOf: (count: number) => number[],
  ) {
    super(recorder, fft, loader, rows);
  }

  override async read(vector: GpuVector, count: number): Promise<Float64Array[]> {
    const { recorder, rows } = this;
    const indices = this.indicesOf(count);
    for (const buffer of [vector.data, vector.scales]) recorder.lease.hold(buffer);
    const results = await (indices.length > 0
      ? this.readSome(vector, indices)
      : Array.from({ length: rows }, () => new Float64Array(0)));
    results.forEach((result, row) => this.residents.set(result, { vector, row, indices }));
    return results;
  }

  private readSome(vector: GpuVector, indices: readonly number[]): Promise<Float64Array[]> {
    const { recorder, rows } = this;
    testKernel(recorder, 'pick');
    const picked = new Elementwise(recorder, rows).pick(vector, indices);
    const results = downloadRows(recorder, picked, rows, indices.length);
    recorder.lease.release(picked.data, picked.scales);
    return results;
  }
}
