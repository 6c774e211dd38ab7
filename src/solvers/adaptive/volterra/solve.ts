// Adaptive collocation for a convolution equation with any kernel. docs/grids.md describes the method.
import { raise, set } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import type { Task } from '../../../base/task.js';
import { finishWith } from '../../../base/work.js';
import { kernelPieces, MAX_NOISE, SCANNED, type Kernel } from '../../../memory/kernel-pieces.js';
import { Scan } from '../../../math/scan.js';
import { solveInPasses } from '../passes.js';
import { checkPace } from '../pace.js';
import { startOf } from '../start-of.js';
import type { Result, Settings } from '../system.js';
import { cornersOf, spikesOf, withEchoes } from './echoes.js';
import { VolterraStepper, type Prepared } from './stepper.js';

/** y = forcing + (t^-singularity · kernel) ∗ y. The functions give finite numbers or throw. */
export interface ConvolutionEquation extends Kernel {
  readonly forcing: number | ((t: number) => number);
}

/** A budget of one interval buys this many quadrature points: some ten times the time of a fractional equation's interval. */
const POINTS_PER_INTERVAL = 2500;

/** Like `solveLinear`. A kernel that varies too fast gets `SIZE_LIMIT` with or without `maxIntervals`. */
export async function solveConvolution(
  equation: ConvolutionEquation,
  settings: Settings,
  task: Task,
): Promise<Result> {
  const { forcing: stated, singularity, tEnd } = equation;
  const { tolerance, maxIntervals } = settings;
  const forcing = typeof stated === 'number' ? (): number => stated : stated;
  const first = startOf(forcing, tEnd);
  if (maxIntervals !== undefined) checkPace(forcing, tEnd, tolerance, maxIntervals);
  const kernel = kernelPieces(equation, SCANNED, Math.min(MAX_NOISE, tolerance / 10));
  const rough = kernel.pieces.find((piece) => piece.rough);
  if (rough) {
    const message = `the kernel is noisy or varies too fast near t = ${rough.to}`;
    throw new VolterraError('SIZE_LIMIT', message, { cures: [raise('tolerance'), set('steps')] });
  }
  const prepared: Prepared = {
    kernel,
    singularity,
    spikes: spikesOf(kernel.pieces),
    forcing,
    first,
    maxWork: POINTS_PER_INTERVAL * (maxIntervals ?? Infinity),
  };
  const scans =
    typeof stated === 'number'
      ? []
      : [await finishWith(task, Scan.take(forcing, tEnd, tolerance / 16))];
  const listed = equation.breakpoints;
  const found =
    kernel.corners.length > 0 && typeof stated !== 'number' ? cornersOf(forcing, tEnd) : [];
  const span = { tEnd, scans, breakpoints: withEchoes(listed, found, kernel.corners, tEnd) };
  return finishWith(
    task,
    solveInPasses((scheme) => new VolterraStepper(prepared, scheme), span, settings, task),
  );
}
