// The plotted window, in grid points: near tEnd, times of a fine grid have too few digits.
import type { State } from './state.js';

export interface GridWindow {
  readonly first: number;
  readonly last: number;
  /** False for a short window even in log time, where the two look alike. */
  readonly log: boolean;
}

const LEAST_STEPS = 8;
const LEAST_LOG_RATIO = 10;

export function windowOf(
  { from, to, time }: Pick<State, 'from' | 'to' | 'time'>,
  steps: number,
): GridWindow {
  const [low, high] = Number(from) < Number(to) ? [Number(from), Number(to)] : [0, 1];
  const lowest = time === 'log' ? 1 : 0;
  const first = Math.max(lowest, Math.min(Math.round(low * steps), steps - LEAST_STEPS));
  const last = Math.min(steps, Math.max(Math.round(high * steps), first + LEAST_STEPS));
  return { first, last, log: time === 'log' && last >= LEAST_LOG_RATIO * first };
}

/** The window from `start` to `end`, where the present one runs from 0 to 1. It slides to stay on the grid. */
export function moved(
  { first, last, log }: GridWindow,
  [start, end]: readonly [number, number],
  steps: number,
): Pick<State, 'from' | 'to'> {
  const [warp, unwarp] = log ? [Math.log, Math.exp] : [Number, Number];
  const [ceiling, span] = [warp(steps), warp(last) - warp(first)];
  const width = Math.min((end - start) * span, ceiling);
  const low = Math.max(0, Math.min(warp(first) + start * span, ceiling - width));
  const [from, to] = [low, low + width].map((edge) => unwarp(edge));
  const count = Math.max(Math.round(to - from), LEAST_STEPS);
  const begin = Math.round(from + (to - from - count) / 2);
  return { from: String(begin / steps), to: String((begin + count) / steps) };
}
