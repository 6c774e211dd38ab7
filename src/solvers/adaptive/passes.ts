// The global error: solve again with other nodes and a tighter local tolerance until two passes agree.
import { maxAbs } from '../../base/arrays.js';
import { hasCode, type VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import { basisOf } from '../../math/radau-basis.js';
import { compare, shortened } from './check.js';
import type { Piecewise } from './curve.js';
import { EARLIEST } from './growth.js';
import { March, type Pass } from './march.js';
import { RightSide } from './right-side.js';
import { Scales, type Foresight } from './scales.js';
import type { Scheme, Stepper, Terrain } from './stepper.js';
import { disagreement, maxStepTooSmall, unbounded } from './stops.js';
import { StoppedShort, type Result, type Settings } from './system.js';

/** The limits of one pass: on its intervals, and on intervals times unknowns, which take 150 bytes each. */
const MAX_INTERVALS = 2 ** 18;
const MAX_PIECES = 2 ** 21;
/** Looser local tolerances save little at these orders, and let intervals pass over thin layers. */
const LOOSEST = 1e-6;
/** A few rounding errors. */
const TIGHTEST = 2e-15;
/** Each pass is at least this much tighter than the one before, so their difference is the earlier one's error. */
const TIGHTENING = 30;
/** With the check, noise may ease the local tolerance this far, so that a failure comes soon and names the error. */
const NOISIEST = 1e-4;
const MAX_PASSES = 6;
/** At a kink the finer pass may be no better, so a difference above this share of the tolerance gets another. */
const CLEARLY = 1 / 3;
/** See `Foresight`. */
const SHARE = 1e-3;
/** A repeated pass that needs this many times the intervals is caught in round-off. */
const RETRY_COST = 8;
/** No interval is longer than this share of tEnd, so that the nodes see every broad feature. */
const WIDEST = 1 / 8;
/** The first interval is at most this share of tEnd, so that the nodes see what happens early on. */
const FIRST_WIDTH = 2 ** -20;
/** After a singular start, the next pass starts with this share of its width, or both might err alike. */
const NEXT_FIRST_WIDTH = 2 ** -10;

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

/**
 * Whether the right side grows towards t = 0 faster than t^-order. If not, a stiff solution of low
 * order has merely had its peak before the first interval ended.
 */
function isTooSingular(stepper: Stepper): boolean {
  const right = new RightSide(stepper).weigh(new Scales(stepper.initial, [], { share: 1 }));
  const y = Float64Array.from(stepper.initial);
  const step = 1e-30;
  const [a, b, c] = [7, 8, 9].map((power) => right.at(step ** power, y));
  return !((c - b) / (b - a) <= step ** -Math.min(...stepper.orders));
}

function stoppedShort(failure: VolterraError, partial: Result): StoppedShort {
  return new StoppedShort(failure, partial.curves[0].tEnd, partial);
}

class Passes {
  /** Where passes end: tEnd, or where one met a limit or a throw. */
  private until: number;
  private progress = 0;
  private firstWidth: number;
  /** The local tolerance of the first pass. */
  private readonly loosest: number;

  constructor(
    private readonly start: (scheme: Scheme) => Stepper,
    private readonly span: Terrain,
    private readonly settings: Settings,
    private readonly task: Task,
  ) {
    this.until = span.tEnd;
    this.firstWidth = span.firstWidth ?? FIRST_WIDTH * span.tEnd;
    this.loosest = Math.max(Math.min(settings.tolerance, LOOSEST), TIGHTENING * TIGHTEST);
  }

  /** `share` is that of the remaining progress. */
  private *pass(scheme: Scheme, foresight: Foresight, share: number, most = Infinity): Work<Pass> {
    const { tEnd, breakpoints = [], scans = [] } = this.span;
    const { maxStep = Infinity, maxIntervals: budget = Infinity } = this.settings;
    const stepper = this.start(scheme);
    const limit = Math.min(MAX_INTERVALS, Math.floor(MAX_PIECES / stepper.initial.length), budget);
    if (tEnd / maxStep > limit) throw maxStepTooSmall(maxStep, limit);
    const course = {
      tEnd,
      until: this.until,
      breakpoints,
      scans,
      firstWidth: this.firstWidth,
      maxStep: Math.min(maxStep, WIDEST * tEnd),
      maxIntervals: Math.min(limit, most),
      noiseTolerance:
        most < Infinity
          ? 0
          : Math.max(this.settings.tolerance, this.settings.estimate ? NOISIEST : 0),
    };
    const part = this.task.part(this.progress, (this.progress += share * (1 - this.progress)));
    const pass = yield* new March(stepper, scheme, course, foresight).run(part);
    const { failure, curves } = pass;
    const [first] = curves[0].mesh.widths;
    if (!this.span.firstWidth && first < (FIRST_WIDTH * tEnd) / 2 && first > 1e-280)
      this.firstWidth = NEXT_FIRST_WIDTH * first;
    // A caller with a budget has another way, and no use for a part of the solution.
    if (hasCode(failure, 'SIZE_LIMIT') && course.maxIntervals === budget) throw failure;
    if (!startsUnbounded(curves, tEnd) || !isTooSingular(stepper)) return pass;
    throw stoppedShort(unbounded(), { curves: shortened(curves, 0) });
  }

  *unchecked(): Work<Result> {
    const scheme = schemeFor(this.loosest / TIGHTENING);
    let pass = yield* this.pass(scheme, { share: SHARE }, 0.9);
    if (pass.overrated && !pass.failure) {
      pass = yield* this.pass(scheme, { share: SHARE, peaks: pass.peaks }, 0.9);
    }
    if (pass.failure) throw stoppedShort(pass.failure, { curves: pass.curves });
    return { curves: pass.curves };
  }

  *checked(): Work<Result> {
    const { loosest, settings, span } = this;
    const { tolerance } = settings;
    // Only the first pass may have the coarser history, or the check would not see its error.
    let scheme: Scheme = { ...schemeFor(loosest), perOctave: loosest >= 1e-10 ? 2 : 3 };
    let coarse = yield* this.pass(scheme, { share: SHARE }, 0.45);
    let tightening = TIGHTENING;
    let best: StoppedShort | undefined;
    let passable: Result | undefined;
    for (let count = 2; ; count++) {
      // A tighter pass may get past a place where Newton's method failed, but not past a limit or a throw.
      const final = hasCode(coarse.failure, 'NOT_CONVERGED', 'OVERFLOW')
        ? undefined
        : coarse.failure;
      if (final) this.until = coarse.curves[0].tEnd;
      const tightest = scheme.tolerance === TIGHTEST;
      scheme = schemeFor(Math.max(TIGHTEST, scheme.tolerance / tightening), scheme);
      const retry = best?.code === 'ACCURACY_LOST' && !coarse.failure;
      const share = retry ? Math.min(SHARE ** (count - 1), SHARE ** 2 * coarse.deepest) : SHARE;
      const most = retry ? RETRY_COST * (coarse.curves[0].steps + 1000) : Infinity;
      // A pass that failed has not seen how large the unknowns become.
      const peaks = coarse.failure && !final ? undefined : coarse.peaks;
      const fine = yield* this.pass(scheme, { share, peaks, forgets: retry }, 0.8, most);
      // Round-off, which a tighter pass cannot get past, says nothing new about the equation.
      if (retry && hasCode(fine.failure, 'NOT_CONVERGED', 'SIZE_LIMIT')) break;
      const { error, held, heldError } = compare(coarse, fine, tolerance, span.tEnd);
      const failure = final ?? fine.failure ?? coarse.failure;
      if (!failure && error <= tolerance) {
        // Where no error limits the widths, both passes have the same intervals and may err alike.
        passable = { curves: fine.curves, error: Math.max(error, scheme.tolerance) };
        if (error <= CLEARLY * tolerance) break;
      }
      const partial = { curves: shortened(fine.curves, held), error: heldError };
      const stopped = stoppedShort(failure ?? disagreement(tolerance, error), partial);
      if (!best || stopped.code !== best.code || stopped.time >= best.time) best = stopped;
      const exhausted = count === MAX_PASSES || (tightest && fine.deepest > SHARE);
      if (final && passable) throw best;
      if (final || exhausted || (coarse.failure && fine.failure)) break;
      // Aim for the next pass to be well within the tolerance, if errors fall in proportion.
      tightening = failure ? TIGHTENING : Math.max(TIGHTENING, error / tolerance / 3);
      coarse = fine;
    }
    if (passable) return passable;
    throw best;
  }
}

/** Solves with steppers from `start`, one a pass, until the result is within the tolerance. */
export function* solveInPasses(
  start: (scheme: Scheme) => Stepper,
  span: Terrain,
  settings: Settings,
  task: Task,
): Work<Result> {
  const passes = new Passes(start, span, settings, task);
  const result = yield* settings.estimate ? passes.checked() : passes.unchecked();
  task.progress(1);
  return result;
}
