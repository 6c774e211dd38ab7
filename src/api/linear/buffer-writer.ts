// Keeps the results of a batch on the GPU, and gathers them as f32 in one buffer.
import { maxAbs, timesExp } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import { sequenceOf } from '../../base/sequence.js';
import { sampleIndices } from '../../solvers/grid/early-values.js';
import { partsOf, type GridValues } from '../../solvers/grid/grid-values.js';
import { ResidentEngine, type ResidentRow } from '../../engines/gpu/resident-engine.js';
import { testKernel } from '../../engines/gpu/self-tests.js';
import type { GpuSession } from '../../engines/gpu/session.js';
import { uploadRows } from '../../engines/gpu/transfer.js';
import type { GpuVector } from '../../engines/gpu/vector.js';
import { writeF32, type Stretch } from '../../engines/gpu/write-f32.js';
import type { FullBackend } from '../backends.js';
import type { GridSolution } from './solve-on-grid.js';

/** A device may flush values below 2^-126 to zero. Next to a largest value of 2^-102 that is round-off. */
const [MIN_EXPONENT, MAX_EXPONENT] = [-102, 127];

function notOnHost(): never {
  throw new Error('these values are on the GPU');
}

/** Values that were not read back count as zero, so that the largest value so far is not overestimated. */
function sampledValues(samples: Float64Array, { indices }: ResidentRow, count: number): GridValues {
  let byIndex: Map<number, number> | undefined;
  return {
    count,
    bytes: 0,
    get(index) {
      if (indices.length === 0) notOnHost();
      return (byIndex ??= new Map(indices.map((j, k) => [j, samples[k]]))).get(index) ?? 0;
    },
    copyTo: notOnHost,
    weightedSum: notOnHost,
    sharpestBends: notOnHost,
    store: notOnHost,
  };
}

function checkRange(exponent: number, row: number): void {
  if (exponent === -Infinity || (exponent >= MIN_EXPONENT && exponent <= MAX_EXPONENT)) return;
  const large = exponent > 0;
  throw new VolterraError(
    large ? 'OVERFLOW' : 'ACCURACY_LOST',
    `problems[${row}]: the solution's largest value, about 1e${Math.round(exponent * Math.log10(2))}, ` +
      `is too ${large ? 'large' : 'small'} for f32; scale y0 and the forcing, or use solveBatch`,
  );
}

export class BufferWriter {
  private readonly residents = new Map<GridValues, ResidentRow>();

  /** With `sampled`, a few hundred values of each solution are read back, to judge its early ones. */
  constructor(
    private readonly session: GpuSession,
    private readonly sampled: boolean,
  ) {}

  resident(rows: number): Pick<FullBackend, 'engine' | 'values'> {
    const engine = new ResidentEngine(this.session, rows, this.sampled ? sampleIndices : () => []);
    return {
      engine,
      values: (samples, count) => {
        const row = engine.residents.get(samples) ?? notOnHost();
        const values = sampledValues(samples, row, count);
        this.residents.set(values, row);
        return values;
      },
    };
  }

  async write(solved: readonly GridSolution[], steps: number, buffer: GPUBuffer): Promise<void> {
    const { recorder } = this.session;
    const stretches = new Map<GpuVector, (Stretch & { problem: number })[]>();
    const exponents = solved.map(() => -Infinity);
    const note = (problem: number, exponent: number): void => {
      exponents[problem] = Math.max(exponents[problem], exponent);
    };
    const writeFromHost = (problem: number, word: number, values: Float64Array): void => {
      const peak = maxAbs(values);
      note(problem, Math.floor(Math.log2(Math.fround(peak) === Infinity ? 2 * peak : peak)));
      recorder.write({ buffer }, word, new Float32Array(values));
    };

    // The values at 0 lie far apart in the buffer, so they go up as one vector that the kernel scatters.
    const firsts = solved.map(({ first }) => sequenceOf(Float64Array.of(first)));
    const scattered = solved.map((_, row) => ({
      problem: row,
      row,
      start: 0,
      end: 1,
      growth: 0,
      place: row * (steps + 1),
    }));
    if (solved.length > 0) stretches.set(await uploadRows(recorder, firsts, 1), scattered);

    for (const [problem, { later }] of solved.entries()) {
      const place = problem * (steps + 1) + 1;
      let start = 0;
      for (const { values, growth } of partsOf(later).toReversed()) {
        const [end, resident] = [values.count, this.residents.get(values)];
        if (end <= start) continue;
        if (resident) {
          const { vector, row } = resident;
          if (!stretches.has(vector)) stretches.set(vector, []);
          stretches.get(vector)?.push({ problem, row, start, end, growth, place });
        } else {
          const entries = new Float64Array(end);
          values.copyTo(entries);
          const grown = entries.map((value, j) => timesExp(value, growth * j));
          writeFromHost(problem, place + start, grown.subarray(start));
          await recorder.task.breathe();
        }
        start = end;
      }
    }

    if (stretches.size > 0) testKernel(recorder, 'writeF32');
    await Promise.all([
      // Even with nothing to write, only a read-back shows that the device did its work.
      recorder.download([], () => undefined),
      ...Array.from(stretches, async ([vector, list]) => {
        const found = await writeF32(recorder, vector, list, buffer);
        list.forEach(({ problem }, index) => note(problem, found[index]));
      }),
    ]);
    exponents.forEach(checkRange);
  }
}
