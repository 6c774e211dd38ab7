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
/** A correction cancels y's error only up to its own, and the remainder must be rounded away. */
const COARSER_THAN_CORRECTIONS = 5;

/** Where a correction is free to apply, it is applied before it is measured, which takes a read-back. */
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
  // An error that a known condition number explains is all but gone after its correction.
  const explained =
    100 * engine.roundoff * (systems.every(({ condition }) => condition) ? inversion.condition : 0);
  const goal = Math.max(accuracy.goal, Math.min(explained, accuracy.limit));
  return { y, results, measure: worstOf(results), goal, next: async () => y };
}

/** Where accuracy costs rank, each level is refined to the size so far, and what lies below that gets no rank. */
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
  const unseen = ratio(
    (ERROR_PER_ROUNDOFF * engine.roundoff * data) / Math.abs(column.at(0)),
    results[0].peak,
  );
  if (unseen > accuracy.limit) throw accuracyLost(unseen, accuracy.limit);
  const next = (): Promise<V> => plus(within(0, COARSER_THAN_CORRECTIONS), y, 1, correction, count);
  return { y, results, measure, goal: accuracy.goal, next };
}

/** Its values include their correction, so only the last round's measure speaks for them. */
export const REFINE_WHOLE: Refinement = { round: wholeRound, keepsBest: false };

/** At the level of rounding the rounds wander, so the last one need not be the best. */
export const REFINE_BY_LEVELS: Refinement = { round: roundByLevels, keepsBest: true };
