// The grid sees a forcing only at its points. These checks tell from those values where that is too little.
import { OWN_GRID, raise } from '../base/cures.js';
import { warning, type Warning } from '../base/warnings.js';
import type { CheckedRecord } from '../problems/record.js';
import type { Grid, SampledForcing } from '../solvers/grid/grid.js';
import type { CheckedForcing } from '../problems/forcing.js';
import { probedPlaces, valueOnGrid } from './forcing-profile.js';
import { roundSteps, SUGGESTED_ERROR, VISIBLE_ERROR } from './verdict.js';

/** The grid places a jump only to within a step, so a pulse of fewer steps may be a sixth off in area. */
const PULSE_STEPS = 6;

/**
 * Whether the forcing oscillates too fast for the grid. Straight lines miss a wave by a twelfth of
 * its second difference. Half the probes must show that, since a jump or a kink reaches only a few.
 */
function swingsWithinSteps(forcing: SampledForcing, steps: number): boolean {
  if (steps < 2) return false;
  let size = 0;
  const bends = probedPlaces(steps - 1).map((j) => {
    const [a, b, c] = [j, j + 1, j + 2].map((place) => valueOnGrid(forcing, place));
    size = Math.max(size, Math.abs(a), Math.abs(b), Math.abs(c));
    return Math.abs(a - 2 * b + c);
  });
  const sharp = bends.filter((bend) => bend / 12 > VISIBLE_ERROR * size).length;
  return sharp >= (steps <= PULSE_STEPS ? 1 : bends.length / 2);
}

/** The shortest stretch between two breakpoints that no grid point sees, or that holds a pulse of few steps. */
function narrowPulse(
  forcing: SampledForcing,
  breakpoints: readonly number[],
  { step, steps }: Grid,
): number {
  let narrowest = Infinity;
  for (let k = 0; k < breakpoints.length; k++) {
    const [from, to] = [k === 0 ? 0 : breakpoints[k - 1], breakpoints[k]];
    if (to - from >= PULSE_STEPS * step || to - from <= 1e-13 * to) continue;
    const [before, after] = [Math.floor(from / step), Math.min(steps, Math.ceil(to / step))];
    const inside = valueOnGrid(forcing, Math.floor((before + after) / 2));
    const [left, right] = [Math.max(0, before - 1), Math.min(steps, after + 1)].map((j) =>
      valueOnGrid(forcing, j),
    );
    const rise = Math.abs(inside - (from === 0 ? right : (left + right) / 2));
    const standsOut = rise > Math.max(Math.abs(inside), Math.abs(left), Math.abs(right)) / 2;
    if (after - before < 2 || standsOut) narrowest = Math.min(narrowest, to - from);
  }
  return narrowest;
}

/** Whether the lines through the grid values miss a visible share of a record's area. */
function missesRows(
  { t, y }: CheckedRecord,
  forcing: SampledForcing,
  { step, steps, tEnd }: Grid,
): boolean {
  let [missed, area] = [0, 0];
  for (let row = 1; row < t.length && t[row] <= tEnd; row++) {
    const place = (t[row - 1] + t[row]) / 2 / step;
    const j = Math.min(steps - 1, Math.floor(place));
    const seen =
      (j + 1 - place) * valueOnGrid(forcing, j) + (place - j) * valueOnGrid(forcing, j + 1);
    const value = (y[row - 1] + y[row]) / 2;
    missed += Math.abs(seen - value) * (t[row] - t[row - 1]);
    area += Math.abs(value) * (t[row] - t[row - 1]);
  }
  return missed > 2 * VISIBLE_ERROR * area;
}

/** `breakpoints` are those that may be the forcing's. */
export function forcingWarnings(
  stated: CheckedForcing,
  forcing: SampledForcing,
  breakpoints: readonly number[],
  grid: Grid,
): Warning[] {
  const warn = (cause: string, enough?: number): Warning[] => [
    warning('UNRESOLVED', `on ${grid.steps} steps ${cause}`, [raise('steps', enough), OWN_GRID]),
  ];
  if (stated.kind === 'record' && missesRows(stated, forcing, grid))
    return warn('the grid misses much of the forcing between its points');
  if (stated.kind !== 'function') return [];
  const width = narrowPulse(forcing, breakpoints, grid);
  if (width < Infinity) {
    const enough = roundSteps(grid.tEnd / width / SUGGESTED_ERROR);
    return warn(
      `the grid cannot follow the forcing between breakpoints ${Number(width.toPrecision(3))} apart`,
      enough <= 2 ** 50 ? enough : undefined,
    );
  }
  return swingsWithinSteps(forcing, grid.steps)
    ? warn('the forcing changes too much within a step')
    : [];
}
