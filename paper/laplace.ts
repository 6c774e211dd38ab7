// The Laplace transform of the solution of D^0.8 y = -y + t^0.75, y(0) = 1.
import gamma from '@stdlib/math-base-special-gamma';
import { Qtt, solve, type Solution } from 'volterra-qtt';
import type { Figure, Panel, Series } from '../src/plot/figure.js';
import { range } from './range.js';

const ALPHA = 0.8;
const MASS = -1;
const POWER = 0.75;

type Transform = (s: number) => number;

/** Grids that differ in one thing. */
interface Sweep {
  readonly title: string;
  readonly grids: readonly { label: string; tEnd: number; bits: number }[];
}

export function closedForm(s: number): number {
  return (s ** (ALPHA - 1) + gamma(POWER + 1) / s ** (POWER + 1)) / (s ** ALPHA - MASS);
}

export function solvePowerForcing(tEnd: number, bits: number): Promise<Solution> {
  return solve(
    { alpha: ALPHA, mass: MASS, forcing: (t) => t ** POWER, y0: 1, tEnd },
    { steps: 2 ** bits, format: 'qtt', device: 'cpu' },
  );
}

/** The paper's h · Σ e^(-s t_j) y_j over j = 0 to steps, as a dot product of trains. */
export function rectangleRule(y: Solution): Transform {
  const [bits, step] = [Math.log2(y.steps), y.tEnd / y.steps];
  const values = Qtt.fromFunction((j) => y.get(j), bits);
  return (s) => {
    const decay = Qtt.fromFunction((j) => Math.exp(-s * step * j), bits);
    return step * (values.dot(decay) + Math.exp(-s * y.tEnd) * y.get(y.steps));
  };
}

/** Eight values a decade. */
export function frequencies(lowestPower: number, highestPower: number): number[] {
  return range(lowestPower, highestPower, 1 / 8).map((power) => 10 ** power);
}

function overEnds(bits: number, powers: readonly number[]): Sweep {
  const grids = powers.map((power) => ({ label: `tEnd 1e${power}`, tEnd: 10 ** power, bits }));
  return { title: `2^${bits} steps`, grids };
}

function overSizes(power: number, sizes: readonly number[]): Sweep {
  const grids = sizes.map((bits) => ({ label: `2^${bits} steps`, tEnd: 10 ** power, bits }));
  return { title: `tEnd 1e${power}`, grids };
}

/** A row for each sweep, with the rectangle rule on the left and `laplace(s)` on the right. */
async function sideBySide(
  sweeps: readonly Sweep[],
  label: string,
  curve: (transform: Transform) => Series,
  references: readonly Series[] = [],
): Promise<Panel[]> {
  const panels: Panel[] = [];
  for (const { title, grids } of sweeps) {
    const [rectangles, integrals]: Series[][] = [[], []];
    for (const grid of grids) {
      const y = await solvePowerForcing(grid.tEnd, grid.bits);
      rectangles.push({ label: grid.label, ...curve(rectangleRule(y)) });
      integrals.push({ label: grid.label, ...curve((s) => y.laplace(s)) });
    }
    const include = [...rectangles, ...integrals].flatMap((series) => Array.from(series.y));
    const axes = { x: { label: 's', scale: 'log' }, y: { label, scale: 'log', include } } as const;
    panels.push(
      { title: `Rectangle rule, ${title}`, ...axes, series: [...rectangles, ...references] },
      { title: `laplace(s), ${title}`, ...axes, series: [...integrals, ...references] },
    );
  }
  return panels;
}

export async function laplaceFigure(): Promise<Figure> {
  const x = frequencies(-4, 4);
  const curve = (transform: Transform): Series => ({ x, y: x.map(transform) });
  const sweeps = [overEnds(22, [1, 3, 5, 7]), overSizes(3, [10, 14, 18, 22])];
  const exact: Series = { label: 'closed form', ...curve(closedForm), colour: 6, style: 'dashed' };
  return {
    title: 'The Laplace transform for forcing t^0.75, α = 0.8, mass −1',
    panels: await sideBySide(sweeps, 'Y(s)', curve, [exact]),
  };
}

export async function laplaceErrorFigure(): Promise<Figure> {
  const x = frequencies(-3, 0);
  const curve = (transform: Transform): Series => ({
    x,
    y: x.map((s) => Math.abs(transform(s) / closedForm(s) - 1)),
  });
  const sweeps = [overEnds(28, [3, 4, 5, 7]), overSizes(7, [22, 28, 34, 40])];
  return {
    title: 'Error of the Laplace transform for forcing t^0.75, α = 0.8, mass −1',
    panels: await sideBySide(sweeps, 'relative error', curve),
  };
}
