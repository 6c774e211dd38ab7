// On a fine grid, an equation of the second kind has a long leading block that is close to a multiple
// of I: the integral is small over a short time. In QTT a doubling costs about as much at any length,
// so a few Newton steps on that block replace some thirty doublings.
import { hasCode } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Engine } from '../../engines/engine.js';
import { oneNorm, slotLength } from '../../engines/levels.js';
import { newton, unitVector } from './newton.js';

/** The largest ‖A / a₀ - I‖ of the block. Each Newton step squares it. */
const MAX_DISTANCE = 0.3;
/** Shorter blocks take fewer doublings than that. */
const MIN_LENGTH = 2 ** 16;

/** The length of the longest such block, up to `count`, from the level peaks of the column. */
export function nearIdentityLength(peaks: Float64Array, count: number): number | undefined {
  let slots = 1;
  const fits = (): boolean =>
    slotLength(slots + 1) <= count && oneNorm(peaks, slots + 1) <= (1 + MAX_DISTANCE) * peaks[0];
  while (slots < peaks.length && fits()) slots++;
  return slotLength(slots) >= MIN_LENGTH ? slotLength(slots) : undefined;
}

/** The block's inverse, unless Newton's iteration fails. Doubling may then still succeed. */
export async function invertNearIdentity<V, K, R>(
  engine: Engine<V, K, R>,
  block: V,
  diagonal: number,
  task: Task,
): Promise<V | undefined> {
  const count = engine.length(block);
  const [peaks] = await engine.levelPeaks(block);
  const distance = oneNorm(peaks) / peaks[0] - 1;
  const settings = {
    goal: engine.roundoff,
    expected: Math.max(distance, engine.roundoff),
    condition: (1 + MAX_DISTANCE) / (1 - MAX_DISTANCE),
    diagonal: Math.abs(diagonal),
    count,
    ending: 'predict',
  } as const;
  try {
    const start = await unitVector(engine, count, [1 / diagonal]);
    return (await newton(engine, block, start, settings, task)).inverse;
  } catch (error) {
    if (hasCode(error, 'RANK_LIMIT', 'NOT_CONVERGED')) return undefined;
    throw error;
  }
}
