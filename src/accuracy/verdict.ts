// What is wrong with a grid, and how the user is told.
import { MAX_STEPS } from '../base/bits.js';
import { noted, omit, OWN_GRID, raise, type Cure } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { warning, type Warning } from '../base/warnings.js';

/** An estimated error of this share of the solution's size earns a warning: it shows in a plot. */
export const VISIBLE_ERROR = 0.03;
/** The steps that a message suggests aim this low, so that they work though the estimate is rough. */
export const SUGGESTED_ERROR = 0.01;

/** `start`: the first step misses a transient. `drift`: an oscillation or a growth has the wrong rate. */
export type Flaw = 'unstable' | 'ringing' | 'start' | 'jump' | 'drift';

export interface GridJudge {
  flaw(steps: number): Flaw | undefined;
  /** A number of steps, above `steps`, that has no flaw. Undefined where 2^50 are too few. */
  cure(steps: number): number | undefined;
}

/** Rounds up to two digits. */
export function roundSteps(steps: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(steps)) - 1);
  return Math.ceil(steps / unit) * unit;
}

/** The first of some rising round numbers that is enough. */
export function searchSteps(
  from: number,
  isEnough: (steps: number) => boolean,
): number | undefined {
  let steps = from;
  while (steps <= MAX_STEPS && !isEnough(roundSteps(4 * steps))) steps = roundSteps(4 * steps);
  return [1.5, 2, 3, 4]
    .map((factor) => roundSteps(factor * steps))
    .find((more) => more <= MAX_STEPS && isEnough(more));
}

function curesOf(judge: GridJudge, steps: number): Cure[] {
  const enough = judge.cure(steps);
  return enough === undefined
    ? [noted(omit('steps'), ', since no uniform grid is fine enough')]
    : [raise('steps', enough), OWN_GRID];
}

/** The system's diagonal is 1 on a fine grid. Past zero, the values decay or alternate where the true ones explode. */
export function checkDiagonal(judge: GridJudge, steps: number, diagonal: number): void {
  if (diagonal > 0) return;
  throw new VolterraError(
    'SINGULAR',
    `the equation grows too fast for ${steps} steps: the diagonal of its system is ${diagonal === 0 ? 'zero' : 'negative'}`,
    { option: 'steps', cures: curesOf(judge, steps) },
  );
}

/** Throws where the values would mean nothing, and warns where they are only inaccurate. */
export function verdict(judge: GridJudge, steps: number): Warning[] {
  const flaw = judge.flaw(steps);
  if (flaw === undefined) return [];
  const cause = {
    unstable: 'the rule is unstable: its values grow where the solution does not',
    ringing: 'the solution starts faster than a step, so the values overshoot and ring',
    start: 'the solution changes too much within a step, so the values miss a transient',
    jump: 'the solution follows a jump of the forcing within a step, so the values miss that transient and may ring',
    drift:
      'the solution oscillates or grows too fast for the grid, so the values drift away from it',
  }[flaw];
  const [reason, cures] = [`on ${steps} steps ${cause}`, curesOf(judge, steps)];
  if (flaw === 'unstable')
    throw new VolterraError('ACCURACY_LOST', reason, { option: 'steps', cures });
  return [warning(flaw === 'ringing' ? 'RINGING' : 'UNRESOLVED', reason, cures)];
}
