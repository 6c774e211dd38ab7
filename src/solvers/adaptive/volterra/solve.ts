// Adaptive collocation for a linear convolution equation with any kernel. docs/methods.md describes the method.
import { maxAbs } from '../../../base/arrays.js';
import type { Task } from '../../../base/task.js';
import { finishWith } from '../../../base/work.js';
import { Scan, SCANNED } from '../../../math/scan.js';
import { echoOfLag, piecesAndCorners, SMOOTH_ENOUGH, withEchoes } from '../../../memory/echoes.js';
import type { Kernel } from '../../../memory/kernel-pieces.js';
import { PreparedKernel } from '../../../memory/prepared-kernel.js';
import { checkPace } from '../pace.js';
import { solveInPasses } from '../passes.js';
import { startOf } from '../start-of.js';
import type { Result, Settings } from '../system.js';
import { blameRoundoff, prepareFirstKind } from './first-kind.js';
import { withKernelRoundoff } from './kernel-roundoff.js';
import { VolterraStepper, type Prepared } from './stepper.js';

/** y = forcing + (t^-singularity · kernel) ∗ y. The functions give finite numbers or throw. */
export interface ConvolutionEquation extends Kernel {
  readonly forcing: number | ((t: number) => number);
  /** Instead, the convolution equals the forcing. */
  readonly firstKind?: boolean;
}

/** A budget of one interval buys this many quadrature points: some ten times the time of a fractional equation's interval. */
const POINTS_PER_INTERVAL = 2500;

/** Like `solveLinear`. A kernel that varies too fast gets `SIZE_LIMIT` with or without `maxIntervals`. */
export async function solveConvolution(
  equation: ConvolutionEquation,
  settings: Settings,
  task: Task,
): Promise<Result> {
  const { forcing: stated, firstKind, breakpoints: listed, tEnd } = equation;
  const { tolerance, maxIntervals } = settings;
  const forcing = typeof stated === 'number' ? (): number => stated : stated;
  const start = firstKind ? 0 : startOf(forcing, tEnd);
  if (maxIntervals !== undefined) checkPace(forcing, tEnd, tolerance, maxIntervals);
  const kernel = new PreparedKernel({ ...equation, unscaled: firstKind }, tolerance);
  const scans =
    typeof stated === 'number'
      ? []
      : [await finishWith(task, Scan.take(forcing, tEnd, tolerance / 16))];
  // The march would find the forcing's jumps, but not its kinks, and their echoes only by trial and error.
  const needsCorners = scans.length > 0 && (firstKind || kernel.corners.length > 0);
  const { pieces = [], corners: found = [] } = needsCorners
    ? piecesAndCorners(forcing, tEnd, SCANNED)
    : {};
  // In the first kind, a jump of the kernel repeats a jump of y as it is.
  const generations = firstKind ? Infinity : SMOOTH_ENOUGH;
  const breakpoints = withEchoes(
    [0, ...listed],
    found,
    kernel.corners.map(echoOfLag),
    generations,
    tEnd,
  );
  const maxWork = POINTS_PER_INTERVAL * (maxIntervals ?? Infinity);
  const shape = {
    pieces,
    corners: [...listed, ...found],
    size: firstKind ? maxAbs(scans[0]?.values ?? []) : 0,
  };
  const prepared: Prepared = firstKind
    ? { own: 0, kernel, maxWork, ...prepareFirstKind(forcing, equation, shape) }
    : { own: 1, kernel, maxWork, forcing, first: start };
  // The first kind differentiates its forcing, and so loses digits on short intervals.
  const terrain = { tEnd, scans, breakpoints, ...(firstKind && { firstWidth: tEnd }) };
  const solving = finishWith(
    task,
    solveInPasses((scheme) => new VolterraStepper(prepared, scheme), terrain, settings, task),
  );
  return firstKind
    ? solving.catch(blameRoundoff)
    : withKernelRoundoff(await solving, kernel, settings);
}
