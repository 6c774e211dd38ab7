import { VolterraError } from '../../base/errors.js';
import { invalid } from '../../base/validate.js';
import type { LinearEquation } from '../../problems/equation.js';
import { checkSteps } from '../../problems/forcing.js';
import { arrayValues } from '../../solvers/grid/grid-values.js';
import { checkBatch, type Problem } from '../../problems/linear.js';
import type { SolutionInfo } from '../../solution/solution.js';
import { Gpu, type WebGpuBuffer } from '../../engines/gpu/gpu.js';
import { USAGE } from '../../engines/gpu/pool.js';
import { sessionOn } from '../../engines/gpu/session.js';
import { BufferWriter } from './buffer-writer.js';
import { settle, TOEPLITZ_KEYS, type Settings, type ToeplitzOptions } from '../options.js';
import { solveOnGrid, type GridSolution } from './solve-on-grid.js';
import { solveWithRecord } from './solve-record.js';

/**
 * The options of {@link solveToBuffer}.
 *
 * @example
 * ```ts
 * import { openGpu, type BufferOptions } from 'volterra-qtt';
 * const options: BufferOptions = { steps: 1024, device: await openGpu() };
 * options.device.destroy();
 * ```
 */
export interface BufferOptions extends ToeplitzOptions {
  /** The grid is t_j = j · tEnd / steps. */
  steps: number;
  /** The buffer belongs to this `Gpu`'s device. */
  device: Gpu;
}

/**
 * Solutions that stay on the GPU.
 *
 * @example
 * ```ts
 * import { openGpu, solveToBuffer, type BufferSolutions } from 'volterra-qtt';
 * const device = await openGpu();
 * const problems = [{ alpha: 0.5, mass: -1, y0: 1, tEnd: 10 }];
 * const solved: BufferSolutions = await solveToBuffer(problems, { steps: 64, device });
 * solved.buffer.destroy();
 * device.destroy();
 * ```
 */
export interface BufferSolutions {
  /** Holds y(t_j) of problem i as the f32 at index i · (steps + 1) + j. It is yours to destroy. */
  readonly buffer: WebGpuBuffer;
  /** The number of problems. */
  readonly rows: number;
  /** Each warning names its problem. Where problems took different methods, `method` is the first one's. */
  readonly info: SolutionInfo;
}

/** Only where a solution can grow does a solve look at some of its values. */
function canGrow(equation: LinearEquation): boolean {
  const relaxation = equation.kind === 'fractional' ? equation.relaxation : undefined;
  return !relaxation || relaxation.alpha > 1 || relaxation.mass > 0;
}

/** As in `solveBatch`, a record's rows do not lie on the grid, so the CPU solves its problem. */
async function solveRows(
  equations: readonly LinearEquation[],
  steps: number,
  settings: Settings,
): Promise<GridSolution[]> {
  const together = equations.filter(({ forcing }) => forcing.kind !== 'record');
  const upTo = (done: number, count: number): Settings => ({
    ...settings,
    task: settings.task.part(done / equations.length, (done + count) / equations.length),
  });
  const onGrid =
    together.length > 0 ? await solveOnGrid(together, steps, upTo(0, together.length)) : [];
  const solved: GridSolution[] = [];
  let [taken, done] = [0, together.length];
  for (const equation of equations) {
    if (equation === together[taken]) solved.push(onGrid[taken++]);
    else {
      const { curve, info } = await solveWithRecord(equation, steps, upTo(done++, 1), false);
      const values = curve.toArray();
      solved.push({ first: values[0], later: arrayValues(values.subarray(1)), info });
    }
  }
  return solved;
}

function summarize(solved: readonly GridSolution[]): Omit<SolutionInfo, 'device' | 'bytes'> {
  const fallback = [...new Set(solved.flatMap(({ info }) => info.fallback ?? []))].join('; ');
  const warnings = solved.flatMap(({ info }, row) =>
    (info.warnings ?? []).map(({ code, message }) => ({
      code,
      message: `problems[${row}]: ${message}`,
    })),
  );
  const { format = 'full', method = 'contour' } = solved.at(0)?.info ?? {};
  return { format, method, warnings, ...(fallback && { fallback }) };
}

/**
 * Like {@link solveBatch} on a `Gpu`, but the values stay there, as f32 in a new buffer for storage,
 * vertices and copies. A solution outside the range of f32 is an error.
 *
 * @example
 * ```ts
 * import { openGpu, solveToBuffer } from 'volterra-qtt';
 * const device = await openGpu();
 * const problems = [0.3, 0.6, 0.9].map((alpha) => ({ alpha, mass: -1, y0: 1, tEnd: 10 }));
 * const { buffer, rows } = await solveToBuffer(problems, { steps: 64, device });
 * console.log(buffer.size / 4 / rows); // 65
 * buffer.destroy();
 * device.destroy();
 * ```
 */
export async function solveToBuffer(
  problems: readonly Problem[],
  options: BufferOptions,
): Promise<BufferSolutions> {
  const equations = checkBatch(problems);
  const settings = settle(options, ['steps', ...TOEPLITZ_KEYS]);
  const steps = checkSteps(options.steps);
  const { device } = settings;
  if (!(device instanceof Gpu)) throw invalid('device', 'a Gpu from openGpu()', options.device);
  const rows = equations.length;
  const bytes = 4 * rows * (steps + 1);
  if (bytes > device.limits.maxBufferSize) {
    throw new VolterraError(
      'SIZE_LIMIT',
      `the result takes ${bytes} bytes, but maxBufferSize allows ${device.limits.maxBufferSize}; solve fewer problems or steps at a time`,
    );
  }

  const session = await sessionOn(device.context, settings);
  let buffer: GPUBuffer | undefined;
  try {
    const writer = new BufferWriter(session, equations.some(canGrow));
    const onDevice = { ...settings, resident: writer.resident.bind(writer) };
    const solved = await solveRows(equations, steps, onDevice);
    buffer = session.recorder.lease.captureErrors(() =>
      device.context.device.createBuffer({ size: bytes, usage: USAGE.result }),
    );
    await writer.write(solved, steps, buffer);
    settings.task.progress(1);
    const { adapter, stats } = session;
    const info = {
      ...summarize(solved),
      device: 'gpu',
      adapter,
      stats: { ...stats },
      bytes,
    } as const;
    return { buffer, rows, info: Object.freeze(info) };
  } catch (error) {
    buffer?.destroy();
    throw error;
  } finally {
    session.close();
  }
}
