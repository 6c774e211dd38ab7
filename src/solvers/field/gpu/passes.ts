// The passes of one call on one device.
import { lower, ON_CPU } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import type { DeviceContext } from '../../../engines/gpu/context.js';
import { bindingBytes } from '../../../engines/gpu/limits.js';
import { Recorder } from '../../../engines/gpu/recorder.js';
import type { GpuStats } from '../../../engines/info.js';
import { countOf } from '../../../problems/field.js';
import type { FieldBackend } from '../backend.js';
import { GpuBackend } from './gpu-backend.js';
import { beyondF32, Rounding } from './rounding.js';
import { testFormula, testKernels } from './self-tests.js';

/** The largest buffer is a block of the memory's exponentials: eight layers of f32. */
const BYTES_PER_CELL = 32;
/** Its rates and derivatives may be 1e15 times a field. */
const NEAR_OVERFLOW = 1e15;

export class GpuPasses {
  private readonly counts: GpuStats[] = [];
  private latest?: GpuBackend;

  constructor(
    readonly context: DeviceContext,
    private readonly task: Task,
  ) {}

  /** Summed over the passes. */
  get stats(): GpuStats {
    const total: GpuStats = { dispatches: 0, submits: 0, readbacks: 0, bytesMoved: 0 };
    for (const stats of this.counts)
      for (const key of Object.keys(stats) as (keyof GpuStats)[])
        total[key] = (total[key] ?? 0) + (stats[key] ?? 0);
    return total;
  }

  /** The true cause of a pass that got stuck, if its field had grown close to the end of f32. */
  overflow(): VolterraError | undefined {
    const size = this.latest?.latestSize ?? 0;
    return size > NEAR_OVERFLOW ? beyondF32('work on a field of', size) : undefined;
  }

  checkShape(shape: readonly number[]): void {
    const most = Math.floor(bindingBytes(this.context.limits) / BYTES_PER_CELL);
    if (countOf(shape) <= most) return;
    throw new VolterraError(
      'SIZE_LIMIT',
      `a grid of ${shape.join(' × ')} passes the ${most} cells that this GPU's maxStorageBufferBindingSize and maxBufferSize allow`,
      { cures: [lower('cells'), ON_CPU] },
    );
  }

  open(shape: readonly number[]): FieldBackend {
    this.checkShape(shape);
    const recorder = new Recorder(this.context, 'single', this.task);
    recorder.requireTest('kernels for fields', testKernels);
    const rounding = new Rounding(this.counts.length);
    this.counts.push(recorder.stats);
    this.latest = new GpuBackend(recorder, shape, {
      rounding,
      onCompiled: (compiled) =>
        recorder.requireGeneratedTest(compiled.kernel, (tester) => testFormula(tester, compiled)),
    });
    return this.latest;
  }
}
