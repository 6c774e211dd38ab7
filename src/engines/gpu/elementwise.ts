// The kernels that take a vector entry by entry.
import { bitsFor, ceilPowerOfTwo } from '../../base/bits.js';
import { forRow, type PerRow } from '../engine.js';
import type { Dispatch } from './launches.js';
import { workgroupThreads } from './limits.js';
import { exponentialWeight, packWeights, timesPowerOfTwo, weightOf } from './numbers.js';
import type { Weight } from './numbers.js';
import type { Pooled } from './pool.js';
import type { Program, ShaderName } from './program.js';
import type { Recorder } from './recorder.js';
import { rowExponent, scalesSpan } from './transfer.js';
import { newVector, PEAK_EXPONENT, SCALE_CONSTANTS, viewParams, type GpuVector } from './vector.js';

/** The entries that one thread handles. */
const ENTRIES = 16;

export type Term = readonly [PerRow, GpuVector];

interface EachEntry extends Pick<Dispatch, 'params' | 'outputs' | 'inputs'> {
  readonly files: readonly ShaderName[];
  readonly constants?: Program['constants'];
  readonly rows: number;
  readonly length: number;
  readonly workPerEntry?: number;
}

/** Runs a kernel in the frame of shaders/each-entry.wgsl. */
export function dispatchEachEntry(recorder: Recorder, job: EachEntry): void {
  const { files, constants, rows, length, params, outputs, inputs, workPerEntry = 4 } = job;
  const THREADS = workgroupThreads(recorder.limits);
  recorder.dispatch({
    program: {
      files: ['scales', 'each-entry', ...files],
      constants: {
        ...SCALE_CONSTANTS,
        PEAK_EXPONENT: `${PEAK_EXPONENT}`,
        THREADS,
        ENTRIES,
        ...constants,
      },
    },
    params: [rows, bitsFor(length), ...params],
    outputs,
    inputs,
    groups: Math.ceil((rows * length) / (THREADS * ENTRIES)),
    work: workPerEntry * rows * length,
  });
}

/** The table and the parameters of shaders/powers.wgsl, for the first `count` powers at each rate. */
export function uploadPowers(
  recorder: Recorder,
  rates: readonly number[],
  count: number,
): { table: Pooled; params: number[] } {
  const fineBits = Math.ceil(bitsFor(count) / 2);
  const fineCount = 2 ** fineBits;
  const powers: Weight[] = [];
  for (const rate of rates) {
    for (let j = 0; j < fineCount; j++) powers.push(exponentialWeight(rate, j));
    for (let j = 0; j < count; j += fineCount) powers.push(exponentialWeight(rate, j));
    powers.push(exponentialWeight(rate, rate <= 0 ? 0 : Math.max(0, count - 1)));
  }
  const tableLength = powers.length / Math.max(1, rates.length);
  return { table: recorder.upload(packWeights(powers)), params: [fineBits, tableLength] };
}

export class Elementwise {
  constructor(
    private readonly recorder: Recorder,
    private readonly rows: number,
  ) {}

  /** The sum of two terms, with the second moved up by `start` entries. */
  combine([xWeight, x]: Term, [yWeight, y]: Term, start = 0): GpuVector {
    const { recorder, rows } = this;
    const sum = newVector(recorder, rows, start + y.length);
    const weights = Array.from({ length: 2 * rows }, (_, i) =>
      weightOf(forRow(i % 2 ? yWeight : xWeight, Math.floor(i / 2))),
    );
    const table = recorder.upload(packWeights(weights));
    const params = [...viewParams(x), ...viewParams(y), start];
    const inputs = [x.data, x.scales, y.data, y.scales, table];
    this.run(['combine'], sum.length, params, [sum.scales, sum.data], inputs);
    recorder.lease.release(table);
    return sum;
  }

  scaleByPowers(x: GpuVector, rates: PerRow): GpuVector {
    const { recorder, rows } = this;
    const scaled = newVector(recorder, rows, x.length);
    const perRow = Array.from({ length: rows }, (_, row) => forRow(rates, row));
    const { table, params } = uploadPowers(recorder, perRow, x.count);
    const [outputs, inputs] = [
      [scaled.scales, scaled.data],
      [x.data, x.scales, table],
    ];
    this.run(
      ['powers', 'scale-by-powers'],
      x.length,
      [...viewParams(x), ...params],
      outputs,
      inputs,
    );
    recorder.lease.release(table);
    return scaled;
  }

  pick(x: GpuVector, indices: readonly number[]): GpuVector {
    const { recorder, rows } = this;
    const picked = newVector(recorder, rows, ceilPowerOfTwo(indices.length));
    const table = recorder.upload(Uint32Array.from(indices));
    const params = [...viewParams(x), indices.length];
    const inputs = [x.data, x.scales, table];
    this.run(['pick'], picked.length, params, [picked.scales, picked.data], inputs);
    recorder.lease.release(table);
    return picked;
  }

  /** The largest size on each level, from the high f32 of each number alone. */
  levelPeaks(x: GpuVector): Promise<Float64Array[]> {
    const { recorder, rows } = this;
    const levels = bitsFor(x.length) + 1;
    const peaks = recorder.zeros(4 * rows * levels);
    this.run(['level-peaks'], x.length, viewParams(x), [peaks], [x.data]);
    const spans = [scalesSpan(x, rows), { from: peaks, start: 0, count: rows * levels }];
    const result = recorder.download(spans, ([scales, stored]) =>
      Array.from({ length: rows }, (_, row) =>
        Float64Array.from(stored.subarray(row * levels, (row + 1) * levels), (peak) =>
          timesPowerOfTwo(peak, rowExponent(x, scales, row)),
        ),
      ),
    );
    recorder.lease.release(peaks);
    return result;
  }

  private run(
    files: readonly ShaderName[],
    length: number,
    params: readonly number[],
    outputs: readonly Pooled[],
    inputs: readonly Pooled[],
  ): void {
    dispatchEachEntry(this.recorder, { files, rows: this.rows, length, params, outputs, inputs });
  }
}
