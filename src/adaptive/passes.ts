// The global error: solve again with other nodes and a tighter local tolerance until two passes agree.
import { maxAbs } from '../base/arrays.js';
import { hasCode, type VolterraError } from '../base/errors.js';
import type { Task } from '../base/task.js';
import type { Work } from '../base/work.js';
import { basisOf } from './basis.js';
import { compare, shortened } from './check.js';
import type { Piecewise } from './curve.js';
import { EARLIEST } from './growth.js';
import { March, type Course, type Pass } from './march.js';
import type { Foresight } from './scales.js';
import type { Scheme, Stepper } from './stepper.js';
import { disagreement, unbounded } from './stops.js';
import { StoppedShort, type Result, type Settings, type Span } from './system.js';

/** The limits of one pass: on its intervals, and on intervals times unknowns, which take 150 bytes each. */
export const MAX_INTERVALS = 2 ** 18;
const MAX_PIECES = 2 ** 21;
/** Looser local tolerances save little at these orders, and let intervals pass over thin layers. */
const LOOSEST = 1e-6;
/** A few rounding errors. */
const TIGHTEST = 2e-15;
/** Each pass is at least this much tighter than the one before, so their difference is the earlier one's error. */
const TIGHTENING = 30;
const MAX_PASSES = 6;
/** See `Foresight`. */
const FIRST_SHARE = 1e-3;
/** No interval is longer than this share of tEnd, so that the nodes see every broad feature. */
const WIDEST = 1 / 8;

/** About one node more than there are digits costs least; successive passes must differ. */
function schemeFor(tolerance: number, previous?: Scheme): Scheme {
  const wanted = Math.min(18, 2 * Math.round(2 - Math.log10(tolerance) / 2));
  const size = previous && wanted <= previous.basis.size ? previous.basis.size + 1 : wanted;
  return { basis: basisOf(size), perOctave: 3, tolerance };
}

/** Whether an unknown keeps growing towards t = 0, beyond any value that is promised. */
function startsUnbounded(curves: readonly Piecewise[], tEnd: number): boolean {
  const promised = curves[0].mesh.times.findIndex((t) => t >= EARLIEST * tEnd);
  if (promised < 3) return false;
  return curves.some((curve) => {
    const values = curve.toArray();
    const start = maxAbs(values, 1, 3);
    const later = Math.max(Math.abs(values[0]), maxAbs(values, promised));
    return start > 1.1 * later && start > maxAbs(values, 3);
  });
}

function stoppedShort(
  failure: VolterraError,
  curves: readonly Piecewise[],
  error?: number,
): StoppedShort {
  return new StoppedShort(failure, curves[0].tEnd, { curves, error });
}

/** Solves with steppers from `start`, one a pass, until the result is within the tolerance. */
export function* solveInPasses(
  start: (scheme: Scheme) => Stepper,
  { tEnd, breakpoints = [] }: Span,
  settings: Settings,
  task: Task,
): Work<Result> {
  const { tolerance, maxStep = Infinity } = settings;
  let until = tEnd;
  let count = 0;
  function* pass(scheme: Scheme, foresight: Foresight): Work<Pass> {
    const stepper = start(scheme);
    const limit = Math.min(MAX_INTERVALS, Math.floor(MAX_PIECES / stepper.initial.length));
    const course: Course = {
      tEnd,
      until,
      breakpoints,
      maxStep: Math.min(maxStep, WIDEST * tEnd),
      maxIntervals: Math.min(limit, settings.maxIntervals ?? limit),
    };
    // Most solves take two passes, or one without the check. Any more share what is left.
    const [first, ratio] = settings.estimate ? [0.45, 0.5] : [0, 0.1];
    const done = (passes: number): number =>
      passes === 0
        ? 0
        : passes === 1 && first
          ? first
          : 1 - 0.1 * ratio ** (passes - (first ? 2 : 1));
    const march = new March(stepper, scheme, course, foresight);
    const result = yield* march.run(task.part(done(count), done(++count)));
    const { failure, curves } = result;
    // The caller has another way, and no use for a part of the solution.
    if (hasCode(failure, 'SIZE_LIMIT') && settings.maxIntervals !== undefined) throw failure;
    if (startsUnbounded(curves, tEnd)) throw stoppedShort(unbounded(), shortened(curves, 0));
    return result;
  }

  const loosest = Math.max(Math.min(tolerance, LOOSEST), TIGHTENING * TIGHTEST);
  if (!settings.estimate) {
    const scheme = schemeFor(loosest / TIGHTENING);
    let last = yield* pass(scheme, { share: FIRST_SHARE });
    const largest = last.peaks.reduce(
      (most, peak) => (peak < Infinity ? Math.max(most, peak) : most),
      0,
    );
    // A small unknown was measured against the large ones, and now its own size is known.
    if (!last.failure && last.peaks.some((peak) => peak > 0 && peak < FIRST_SHARE * largest)) {
      last = yield* pass(scheme, { share: FIRST_SHARE, peaks: last.peaks });
    }
    if (last.failure) throw stoppedShort(last.failure, last.curves);
    task.progress(1);
    return { curves: last.curves };
  }

  // Only the first pass may have the coarser history, or the check would not see its error.
  let scheme: Scheme = { ...schemeFor(loosest), perOctave: loosest >= 1e-10 ? 2 : 3 };
  let coarse = yield* pass(scheme, { share: FIRST_SHARE });
  let [share, tightening] = [FIRST_SHARE, TIGHTENING];
  for (;;) {
    // A tighter pass may get past a place where Newton's method failed, but not past a limit or a throw.
    const final = hasCode(coarse.failure, 'NOT_CONVERGED', 'OVERFLOW') ? undefined : coarse.failure;
    if (final) until = coarse.curves[0].tEnd;
    const exhausted = scheme.tolerance === TIGHTEST || count + 1 === MAX_PASSES;
    scheme = schemeFor(Math.max(TIGHTEST, scheme.tolerance / tightening), scheme);
    const fine = yield* pass(scheme, { share, peaks: coarse.peaks });
    const { error, held, heldError } = compare(coarse, fine, tolerance, tEnd);
    const failed = coarse.failure ?? fine.failure;
    if (!failed && error <= tolerance) {
      task.progress(1);
      return { curves: fine.curves, error: Math.max(error, Number.EPSILON) };
    }
    if (final || exhausted || (coarse.failure && fine.failure)) {
      const failure = final ?? fine.failure ?? coarse.failure ?? disagreement(tolerance, error);
      throw stoppedShort(failure, shortened(fine.curves, held), heldError);
    }
    // Aim for the next pass to be well within the tolerance, if errors fall in proportion.
    tightening = failed ? TIGHTENING : Math.max(TIGHTENING, error / tolerance / 3);
    share *= share;
    coarse = fine;
  }
}
