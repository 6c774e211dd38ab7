// Which device runs the passes of a field, and what follows when a GPU does not get through.
import { noted, ON_CPU, raise } from '../../base/cures.js';
import { hasCode, VolterraError, type ErrorCode } from '../../base/errors.js';
import { warning } from '../../base/warnings.js';
import { contextOf } from '../../engines/gpu/session.js';
import { countOf, hasCellStart, type FieldProblem } from '../../problems/field.js';
import type { FieldInfo } from '../../solution/field-data.js';
import type { OpenBackend } from '../../solvers/field/backend.js';
import { CpuBackend } from '../../solvers/field/cpu/cpu-backend.js';
import { GpuPasses } from '../../solvers/field/gpu/passes.js';
import type { Outcome } from '../../solvers/field/refine.js';
import { wantsGpu } from '../options.js';
import type { FieldSettings } from './options.js';

/** Cells times unknowns. From here on the CPU takes seconds, and a card about one to open and to compile. */
export const MIN_GPU_VALUES = 2 ** 16;
const FINEST_GPU_TOLERANCE = 1e-5;

/** What a GPU may throw where the CPU would not. */
const GPU_OBSTACLES: readonly ErrorCode[] = [
  'GPU_UNAVAILABLE',
  'GPU_INEXACT',
  'GPU_FAILED',
  'GPU_LOST',
  'SIZE_LIMIT',
  'OVERFLOW',
  'ACCURACY_LOST',
  'INVALID_ARGUMENT',
];
const IN_DOUBLES = noted(ON_CPU, ', in case the round-off of f32 is the cause');

export type Placement = Pick<FieldInfo, 'device' | 'adapter' | 'fallback'> & {
  readonly stats?: Partial<FieldInfo['stats']>;
};

const onCpu: OpenBackend = (shape) => new CpuBackend(shape);

/**
 * Whether doubles might do better. Round-off that has grown looks like waves too fine for the grid,
 * so such waves clear f32 only where the start is noise or an array, which has them from the outset.
 */
function isInDoubt({ failure, error = 0, pass }: Outcome, tolerance: number): boolean {
  const isRough = hasCellStart(pass.grid.problem) && Math.max(...pass.tails) > tolerance;
  return failure !== undefined || (error > tolerance && !isRough);
}

function withDoubts<T extends Outcome>(outcome: T, gpu: GpuPasses): T {
  const warnings = outcome.warnings.map((one) =>
    one.code === 'UNRESOLVED'
      ? warning(one.code, one.reason ?? one.message, [...(one.cures ?? []), IN_DOUBLES])
      : one,
  );
  const failure = outcome.failure && (gpu.overflow() ?? outcome.failure.addCures([IN_DOUBLES]));
  return { ...outcome, warnings, failure };
}

/** `settle` solves the field with the back ends that it is given. It is called again if 'auto' gives up a GPU. */
export async function settleOnDevice<T extends Outcome>(
  { cells, unknowns }: FieldProblem,
  settings: FieldSettings,
  settle: (open: OpenBackend) => Promise<T>,
): Promise<[T, Placement]> {
  const { device, tolerance, task } = settings;
  const isForced = wantsGpu(settings);
  if (isForced && tolerance < FINEST_GPU_TOLERANCE) {
    const reason = `tolerance ${tolerance} is finer than the f32 numbers of the GPU can verify`;
    const cures = [raise('tolerance', FINEST_GPU_TOLERANCE), ON_CPU];
    throw new VolterraError('INVALID_ARGUMENT', reason, { option: 'tolerance', cures });
  }
  if (device === 'cpu' || tolerance < FINEST_GPU_TOLERANCE)
    return [await settle(onCpu), { device: 'cpu' }];

  let gpu: GpuPasses | undefined;
  let isTried = false;
  const open: OpenBackend = async (shape) => {
    if (!isTried && (isForced || countOf(cells ?? shape) * unknowns.length >= MIN_GPU_VALUES)) {
      isTried = true;
      const context = await contextOf(device);
      gpu = context && new GpuPasses(context, task);
      if (cells) gpu?.checkShape(cells);
    }
    return gpu ? gpu.open(shape) : onCpu(shape);
  };
  let fallback: string;
  try {
    const outcome = await settle(open);
    if (!gpu) return [outcome, { device: 'cpu' }];
    const placement = { device: 'gpu', adapter: gpu.context.info, stats: gpu.stats } as const;
    if (!isInDoubt(outcome, tolerance)) return [outcome, placement];
    const doubted = withDoubts(outcome, gpu);
    if (isForced) return [doubted, placement];
    fallback = `gave up the GPU: ${doubted.failure?.reason ?? 'f32 did not reach the tolerance'}`;
  } catch (error) {
    if (isForced || !isTried || !hasCode(error, ...GPU_OBSTACLES)) throw error;
    fallback = `gave up the GPU (${error.code}): ${error.reason}`;
  }
  return [await settle(onCpu), { device: 'cpu', fallback }];
}
