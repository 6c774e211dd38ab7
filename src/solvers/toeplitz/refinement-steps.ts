// One step of iterative refinement, for full format and for QTT.
import { maxAbs } from '../../base/arrays.js';
import type { Engine } from '../../engines/engine.js';
import { prefixMaxima } from '../../engines/levels.js';
import { accuracyLost } from './accuracy.js';
import { applyInverse } from './apply-inverse.js';
import { inspect, ratio, worstOf, type Job, type Refinement, type Round } from './refine.js';
import { cut, plus } from './vectors.js';

/** A train's largest error, in units of its rounding threshold. */
const ERROR_PER_ROUNDOFF = 3;
/** A correction is small, so it needs few digits of its own. */
const CORRECTION_ROUNDOFF = 1e-4;
/**
 * The corrected y is rounded this much more coarsely than the correction, so that the correction's
 * own error is rounded away and costs no rank.
 */
const SOLUTION_ROUNDING_FACTOR = 5;

/** Full format: the correction is applied before it is measured, so that one read-back gives both. */
async function wholeRound<V, K, R>(
  { backend, evaluator, systems, inversion, count }: Job<V, K, R>,
  start: V,
): Promise<Round<V, R>> {
  const { engine, accuracy } = backend;
  const correction = cut(
    engine,
    await applyInverse(engine, inversion, await evaluator.residual(systems, start)),
    count,
  );
  const y = await plus(
    engine,
    start,
    1,
    engine.leading(correction, engine.length(correction)),
    count,
  );
  const { results } = await inspect(engine, systems, y, correction, count);
  engine.release(correction);
  // A correction of about round-off times a known condition number is as expected, and leaves far
  // less behind. So it needs no further round.
  const expectedRoundoff =
    100 * engine.roundoff * (systems.every(({ condition }) => condition) ? inversion.condition : 0);
  const goal = Math.max(accuracy.goal, Math.min(expectedRoundoff, accuracy.limit));
  return { y, results, measure: worstOf(results), goal, next: async () => y };
}

/** QTT: each level is refined relative to the largest value up to it, and smaller errors get no rank. */
async function roundByLevels<V, K, R>(
  { backend, evaluator, systems, inversion, count }: Job<V, K, R>,
  y: V,
): Promise<Round<V, R>> {
  const { engine, accuracy } = backend;
  const sizes = prefixMaxima((await engine.levelPeaks(y))[0], systems[0].baseline ?? 0);
  const within = (roundoff: number, share: number): Engine<V, K, R> =>
    engine.withTolerance?.(
      roundoff,
      sizes.map((size) => share * engine.roundoff * size),
    ) ?? engine;
  const residual = await evaluator.residual(systems, y, within(0, 1 / inversion.gain));
  // A stiff inverse turns errors into short spikes, which a product's thresholds understate.
  const rough = within(
    CORRECTION_ROUNDOFF / inversion.condition,
    inversion.condition > 100 ? 1 / 30 : 1,
  );
  const correction = cut(engine, await applyInverse(rough, inversion, residual), count);
  const { results, changes } = await inspect(engine, systems, y, correction, count);
  const measure = maxAbs(changes[0].map((change, slot) => ratio(change, sizes[slot])));
  // No residual shows the rounding of b itself, which matters where b is far larger than y.
  const [
    {
      column,
      residual: { known },
    },
  ] = systems;
  const data = known ? maxAbs((await engine.levelPeaks(await evaluator.known([known])))[0]) : 0;
  const rhsRoundingError = ratio(
    (ERROR_PER_ROUNDOFF * engine.roundoff * data) / Math.abs(column.at(0)),
    results[0].peak,
  );
  if (rhsRoundingError > accuracy.limit) throw accuracyLost(rhsRoundingError, accuracy.limit);
  const next = (): Promise<V> => plus(within(0, SOLUTION_ROUNDING_FACTOR), y, 1, correction, count);
  return { y, results, measure, goal: accuracy.goal, next };
}

/** A round's values already include its correction, so the last round is the best. */
export const REFINE_WHOLE: Refinement = { round: wholeRound, keepsBest: false };

/** Once the error is down to the rounding it goes up and down, so the last round need not be the best. */
export const REFINE_BY_LEVELS: Refinement = { round: roundByLevels, keepsBest: true };
