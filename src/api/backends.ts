// The four engines, each with the accuracy that it must deliver.
import { bitsFor, MAX_FULL_LENGTH } from '../base/bits.js';
import { lower, omit } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { createCpuEngine } from '../engines/cpu/full-engine.js';
import { arrayValues, trainValues } from '../solvers/grid/grid-values.js';
import type { Backend } from '../solvers/grid/solve-systems.js';
import type { GpuSession } from '../engines/gpu/session.js';
import { WIDE_OVERSAMPLING, NARROW_OVERSAMPLING } from '../engines/qtt/product.js';
import { QttEngine, type QttKernel } from '../engines/qtt/qtt-engine.js';
import { bondTolerance } from '../engines/qtt/qtt.js';
import type { Train } from '../engines/qtt/train.js';
import { TRUSTED_CONDITION, type Accuracy } from '../solvers/toeplitz/accuracy.js';
import { REFINE_BY_LEVELS, REFINE_WHOLE } from '../solvers/toeplitz/refinement-steps.js';
import type { Settings } from './options.js';

/** Vectors and kernels are opaque above the engines. */
export type FullBackend = Backend<unknown, unknown, Float64Array>;
export type QttBackend = Backend<Train, QttKernel, Train>;

/** The GPU checks every answer, since we cannot test the device that it runs on. */
const FULL_ACCURACY: Record<'cpu' | Settings['precision'], Accuracy> = {
  cpu: { goal: 3e-14, limit: 1e-10, trustedCondition: TRUSTED_CONDITION },
  double: { goal: 3e-12, limit: 1e-9, trustedCondition: 0 },
  single: { goal: 1e-5, limit: 1e-4, trustedCondition: 0 },
};

/** Entries of a growing solution may be off by this many times the limit, relative to the size so far. */
const POINTWISE_FACTOR = 10;

/**
 * The residual is rounded at least this finely, however loose the tolerance, since the condition
 * number magnifies its errors.
 */
const COARSEST_RESIDUAL = 1e-7;
/**
 * How finely the inverse is rounded in QTT. A coarser one fails on stiff problems, and a finer one
 * only keeps more of its own noise.
 */
const INVERSE_ROUNDOFF = 1e-12;

export interface FullSettings extends Settings {
  /** Replaces the GPU's engine by one whose results stay on the device. */
  readonly resident?: (rows: number) => Pick<FullBackend, 'engine' | 'values'>;
}

export function fullBackend(settings: FullSettings, session?: GpuSession, rows = 1): FullBackend {
  const { task, precision, resident } = settings;
  const { engine, values }: Pick<FullBackend, 'engine' | 'values'> =
    session && resident
      ? resident(rows)
      : { engine: session ? session.fullEngine(rows) : createCpuEngine(task), values: arrayValues };
  const accuracy = FULL_ACCURACY[session ? precision : 'cpu'];
  return {
    format: 'full',
    engine,
    inverter: engine,
    accuracy,
    refinement: REFINE_WHOLE,
    pointwiseLimit: POINTWISE_FACTOR * accuracy.limit,
    values,
    ...(session && { onHost: (run) => using(fullBackend(settings), run) }),
  };
}

export interface QttChoices extends Settings {
  /** Functions are checked at indices no farther apart than this. */
  readonly checkSpacing?: number;
}

/**
 * Residuals always come from direct products on the CPU, so neither the GPU nor the FFT limits the
 * accuracy. `extraDigits` buys two more digits and wider sketches, for work that is not checked or has failed its check.
 */
export function qttBackend(
  { task, tolerance, maxRank, convolution, checkSpacing }: QttChoices,
  session?: GpuSession,
  extraDigits = false,
  share = extraDigits ? 0.01 : 1,
): QttBackend {
  const settings = {
    roundoff: bondTolerance(Math.min(COARSEST_RESIDUAL, tolerance) * share),
    limit: tolerance,
    maxRank,
    oversampling: extraDigits ? WIDE_OVERSAMPLING : NARROW_OVERSAMPLING,
    check: checkSpacing === undefined ? undefined : { spacing: checkSpacing, taken: new Map() },
  };
  const rough = {
    roundoff: extraDigits ? Math.min(settings.roundoff, INVERSE_ROUNDOFF) : INVERSE_ROUNDOFF,
    slack: extraDigits ? 1 : 1e4,
    convolution,
    contractor: session?.contractor,
  };
  return {
    format: 'qtt',
    engine: new QttEngine(settings, task),
    inverter: new QttEngine({ ...settings, ...rough }, task),
    accuracy: { goal: tolerance / 2, limit: tolerance, trustedCondition: 0 },
    refinement: REFINE_BY_LEVELS,
    pointwiseLimit: POINTWISE_FACTOR * tolerance,
    values: trainValues,
  };
}

export function checkFullSize(count: number): void {
  if (count <= MAX_FULL_LENGTH) return;
  throw new VolterraError(
    'SIZE_LIMIT',
    `format 'full' holds at most 2^${bitsFor(MAX_FULL_LENGTH)} steps; got ${count}`,
    { option: 'format', cures: [lower('steps'), omit('format')] },
  );
}

export async function using<B extends { engine: { dispose(): void } }, T>(
  backend: B,
  run: (backend: B) => Promise<T>,
): Promise<T> {
  try {
    return await run(backend);
  } finally {
    backend.engine.dispose();
  }
}
