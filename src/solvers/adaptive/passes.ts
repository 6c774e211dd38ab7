// The global error: solve again with other nodes and a tighter local tolerance until two passes agree.
import { hasCode, type VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Work } from '../../base/work.js';
import { basisOf } from '../../math/radau-basis.js';
import { compare, shortened } from './check.js';
import type { Pass } from './march.js';
import { PassRunner, stoppedShort } from './runner.js';
import type { Scheme, Stepper, Terrain } from './stepper.js';
import { disagreement, doubtfulTiming, lessAccurate, tooManyJumps } from './stops.js';
import { StoppedShort, type Result, type Settings } from './system.js';

/** Of the first pass. Looser ones save little at these orders, and would let the second pass over thin layers. */
const LOOSEST = 3e-5;
/** A few rounding errors. */
const TIGHTEST = 2e-15;
/** Each pass is at least this much tighter than the one before, so their difference is the earlier one's error. */
const TIGHTENING = 30;
const MAX_PASSES = 6;
/** At a kink the finer pass may be no better, so a difference above this share of the tolerance gets another. */
const CLEARLY_WITHIN = 1 / 3;
/** See `Sizing.share`. Each repeated pass takes a further power of it. */
const BORROWED_SHARE = 1e-3;
/** An unknown that falls below this share of its peak is in a trough. */
const TROUGH = 1e-3;
/** A repeated pass that needs this many times the intervals is caught in round-off. */
const RETRY_COST = 8;
/** Two passes that fail within this share of the time have met the same obstacle. */
const SAME_FAILURE = 1e-2;
/** Noise that parts the passes within this share of the time comes from cancellation at t = 0. */
const NEAR_START = 1e-6;

/** About four nodes more than there are digits cost least; successive passes must differ. */
function schemeFor(tolerance: number, previous?: Scheme): Scheme {
  const wanted = Math.min(18, 2 * Math.round(2 - Math.log10(tolerance) / 2));
  const size = previous && wanted <= previous.basis.size ? previous.basis.size + 1 : wanted;
  return { basis: basisOf(size), perOctave: 3, tolerance };
}

function firstTolerance({ tolerance }: Settings): number {
  return Math.max(Math.min(tolerance, LOOSEST), TIGHTENING * TIGHTEST);
}

/** Unlike a limit or a throw, these may be the pass's own fault. */
function isNumerical(failure?: VolterraError): boolean {
  return hasCode(failure, 'NOT_CONVERGED', 'OVERFLOW');
}

const endOf = ({ curves }: Pass): number => curves[0].tEnd;

/** The intervals that a pass may take to repeat this one, which may have ended early. */
function budgetAfter(pass: Pass, until: number): number {
  return Math.ceil(RETRY_COST * ((pass.curves[0].steps * until) / endOf(pass) + 1000));
}

function* unchecked(passes: PassRunner): Work<Result> {
  const scheme = schemeFor(firstTolerance(passes.settings) / TIGHTENING);
  const plan = { scheme, progress: 0.9, returnable: true };
  const share = BORROWED_SHARE;
  let pass = yield* passes.run({ ...plan, sizing: { share } });
  const peaks = pass.failure ? undefined : pass.peaks;
  if (pass.highestRebound > 1 / TROUGH && (!pass.failure || isNumerical(pass.failure))) {
    const sizing = { share, peaks, followsTroughs: true };
    const again = yield* passes.run({ ...plan, sizing, budget: budgetAfter(pass, passes.until) });
    if (!again.failure) pass = again;
  } else if (pass.borrowedTooMuch && peaks) {
    pass = yield* passes.run({ ...plan, sizing: { share, peaks } });
  }
  if (pass.failure) throw stoppedShort(pass.failure, { curves: pass.curves });
  return { curves: pass.curves };
}

/** Why two passes that agree only up to the time `held` give no result. */
function failureOf(
  passes: PassRunner,
  coarse: Pass,
  fine: Pass,
  error: number,
  held: number,
): VolterraError {
  const { tolerance } = passes.settings;
  const failure = fine.failure ?? coarse.failure;
  const apart = Math.abs(endOf(fine) - endOf(coarse)) > SAME_FAILURE * endOf(fine);
  // A blow-up that only one of them meets is its own error, magnified.
  const isOwn = isNumerical(failure) && apart && error > Math.max(tolerance, SAME_FAILURE);
  if (failure && !isOwn) return failure;
  const noisyStart = Math.max(held, fine.firstNoise) < NEAR_START * passes.until;
  return noisyStart ? tooManyJumps(fine.firstNoise) : disagreement(tolerance, error);
}

/** The last two passes of a ladder that both reached the end. */
interface LastPair {
  readonly coarse: Pass;
  readonly fine: Pass;
  readonly difference: number;
  /** That of the pair before. */
  readonly earlier: number;
}

/** The later pass with a warning, if it misses only the default tolerance, or only the timing of fronts. */
function withWarning(passes: PassRunner, pair: LastPair): Result | undefined {
  const { tolerance, fallbackTolerance = tolerance } = passes.settings;
  const { coarse, fine, difference, earlier } = pair;
  // The passes are down to round-off, so one difference may be small by chance.
  const spread = Math.max(difference, Math.min(earlier, TIGHTENING * difference));
  const result = { curves: fine.curves, error: Math.min(2 * spread, Math.max(spread, 1)) };
  const atFronts = (within: number): Result | undefined => {
    const { fronts } = compare(coarse, fine, within, passes.terrain.tEnd);
    return fronts && { ...result, warnings: [doubtfulTiming(within, result.error, fronts)] };
  };
  if (difference > fallbackTolerance) return atFronts(tolerance) ?? atFronts(fallbackTolerance);
  return atFronts(tolerance) ?? { ...result, warnings: [lessAccurate(tolerance, result.error)] };
}

/** What a ladder of ever tighter passes comes to. */
interface Verdict {
  readonly outcome: Result | StoppedShort;
  /** Set if it stopped because its way of sizing the unknowns may be at fault. */
  readonly trySizedOtherwise?: boolean;
  /** The last pass. */
  readonly last: Pass;
}

/** With `mayHandOver`, it stops at the first disagreement in which some unknown has been through a trough. */
function* ladder(
  passes: PassRunner,
  how: { followsTroughs?: boolean; mayHandOver?: boolean; budget?: number },
): Work<Verdict> {
  const { followsTroughs, mayHandOver } = how;
  const { tolerance } = passes.settings;
  const loosest = firstTolerance(passes.settings);
  const firstShare = followsTroughs ? BORROWED_SHARE ** 2 : BORROWED_SHARE;
  // Only the first pass may have the coarser history, or the check would not see its error.
  let scheme: Scheme = { ...schemeFor(loosest), perOctave: loosest >= 1e-10 ? 2 : 3 };
  let coarse = yield* passes.run({
    scheme,
    sizing: { share: firstShare, followsTroughs },
    progress: 0.45,
    nudged: true,
    budget: how.budget,
  });
  let tightening = TIGHTENING;
  let best: StoppedShort | undefined;
  let passable: Result | undefined;
  let closest: LastPair | undefined;
  for (let count = 2; ; count++) {
    if (followsTroughs && count === 2 && hasCode(coarse.failure, 'SIZE_LIMIT')) {
      const outcome = stoppedShort(coarse.failure, { curves: shortened(coarse.curves, 0) });
      return { outcome, trySizedOtherwise: true, last: coarse };
    }
    // A tighter pass may get past a place where Newton's method failed, but not past a limit or a throw.
    const final = isNumerical(coarse.failure) ? undefined : coarse.failure;
    if (final) passes.until = endOf(coarse);
    const tightest = scheme.tolerance === TIGHTEST;
    scheme = schemeFor(Math.max(TIGHTEST, scheme.tolerance / tightening), scheme);
    const repeats = count > 2 && !coarse.failure;
    const fine = yield* passes.run({
      scheme,
      sizing: {
        share: firstShare * BORROWED_SHARE ** (count - 2),
        // A pass that failed has not seen how large the unknowns become.
        peaks: coarse.failure && !final ? undefined : coarse.peaks,
        firstGuess: coarse.firstGuess,
        followsTroughs,
      },
      progress: 0.8,
      nudged: count % 2 === 1,
      returnable: true,
      budget: repeats ? budgetAfter(coarse, passes.until) : undefined,
    });
    // Round-off, which a tighter pass cannot get past, says nothing new about the equation.
    if (repeats && hasCode(fine.failure, 'NOT_CONVERGED', 'SIZE_LIMIT')) break;
    const { error, held, heldError } = compare(
      coarse,
      fine,
      CLEARLY_WITHIN * tolerance,
      passes.terrain.tEnd,
    );
    const failed = Boolean(coarse.failure ?? fine.failure);
    if (!failed) closest = { coarse, fine, difference: error, earlier: closest?.difference ?? 0 };
    if (!failed && error <= tolerance) {
      // Where no error limits the widths, both passes have the same intervals and may err alike.
      passable = { curves: fine.curves, error: Math.max(error, scheme.tolerance) };
      if (error <= CLEARLY_WITHIN * tolerance) break;
    } else if (!failed) passable = undefined;
    const partial = { curves: shortened(fine.curves, held), error: heldError };
    const stopped = stoppedShort(
      final ?? failureOf(passes, coarse, fine, error, partial.curves[0].tEnd),
      partial,
    );
    if (!best || stopped.code !== best.code || stopped.time >= best.time) best = stopped;
    if (final) return { outcome: best, last: fine };
    const partEarly = !failed || stopped.time < (1 - SAME_FAILURE) * endOf(fine);
    const trough = Math.min(coarse.deepestTrough, fine.deepestTrough) < TROUGH;
    if (mayHandOver && !passable && partEarly && trough)
      return { outcome: best, trySizedOtherwise: true, last: fine };
    const bothFailed = coarse.failure && fine.failure;
    coarse = fine;
    if (bothFailed || tightest || count === MAX_PASSES) break;
    // Aim for the next pass to be well within the tolerance, if errors fall in proportion.
    tightening = failed ? TIGHTENING : Math.max(TIGHTENING, error / tolerance / 3);
  }
  const outcome = passable ?? (closest && withWarning(passes, closest)) ?? (best as StoppedShort);
  return { outcome, trySizedOtherwise: followsTroughs && !closest, last: coarse };
}

function* checked(passes: PassRunner): Work<Result> {
  let verdict = yield* ladder(passes, { mayHandOver: true });
  if (verdict.trySizedOtherwise) {
    const budget = budgetAfter(verdict.last, passes.until);
    verdict = yield* ladder(passes, { followsTroughs: true, budget });
  }
  let { outcome } = verdict;
  if (verdict.trySizedOtherwise) {
    // An unknown that reaches zero in a finite time cannot be followed in relative terms.
    const plain = (yield* ladder(passes, {})).outcome;
    const isWorse = (other: StoppedShort): boolean =>
      plain instanceof StoppedShort && plain.time < (1 - SAME_FAILURE) * other.time;
    if (!isWorse(outcome as StoppedShort)) outcome = plain;
  }
  if (outcome instanceof StoppedShort) throw outcome;
  return outcome;
}

/** Solves with steppers from `start`, one a pass, until the result is within the tolerance. */
export function* solveInPasses(
  start: (scheme: Scheme) => Stepper,
  terrain: Terrain,
  settings: Settings,
  task: Task,
): Work<Result> {
  const passes = new PassRunner(start, terrain, settings, task);
  const result = yield* settings.estimate ? checked(passes) : unchecked(passes);
  task.progress(1);
  return result;
}
