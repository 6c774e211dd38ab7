// The error for D^α y = -y + 1, y(0) = 0, whose solution is 1 - E_α(-t^α).
import { mittagLeffler, solve, VolterraError } from 'volterra-qtt';
import type { Figure, Panel, Series } from '../src/plot/figure.js';
import published from '../test/fixtures/paper-accuracy.json' with { type: 'json' };
import { range } from './range.js';

const TIMES = 1024;
const SIZES = range(12, 40, 2);
export const TOLERANCE = 1e-12;

/** Gives, for 2^bits steps, the relative 2-norm of the error at 1024 evenly spaced times. */
export function constantForcingError(
  alpha: number,
  tEnd: number,
): (bits: number) => Promise<number> {
  const times = range(1, TIMES).map((k) => (k * tEnd) / TIMES);
  const exact = times.map((t) => 1 - mittagLeffler(-(t ** alpha), alpha));
  return async (bits) => {
    const y = await solve(
      { alpha, mass: -1, forcing: 1, y0: 0, tEnd },
      { steps: 2 ** bits, format: 'qtt', device: 'cpu', tolerance: TOLERANCE },
    );
    return Math.hypot(...times.map((t, k) => y.at(t) - exact[k])) / Math.hypot(...exact);
  };
}

/** A solve that the library refuses is a result too: it leaves a gap, and the figure names it. */
async function errorCurve(
  alpha: number,
  tEnd: number,
): Promise<{ errors: number[]; refusals: string[] }> {
  const errorAt = constantForcingError(alpha, tEnd);
  const errors: number[] = [];
  const refusals: string[] = [];
  for (const bits of SIZES) {
    try {
      errors.push(await errorAt(bits));
    } catch (error) {
      if (!(error instanceof VolterraError)) throw error;
      console.error(`α ${alpha}, tEnd ${tEnd}, 2^${bits} steps: ${error.message}`);
      errors.push(NaN);
      refusals.push(`Gap: α = ${alpha} at 2^${bits} fails with ${error.code}.`);
    }
  }
  return { errors, refusals };
}

export async function accuracyFigure(): Promise<Figure> {
  const panels: Panel[] = [];
  for (const tEnd of [10, 1e5]) {
    const series: Series[] = [];
    const notes = ['Lines: volterra-qtt. Dashes with markers: the paper.'];
    const curves = published.cases.filter((curve) => curve.tEnd === tEnd);
    for (const [colour, { alpha, log2Steps, log10Error }] of curves.entries()) {
      const { errors, refusals } = await errorCurve(alpha, tEnd);
      notes.push(...refusals);
      const theirs = {
        x: log2Steps.map((bits) => 2 ** bits),
        y: log10Error.map((value) => 10 ** value),
        colour,
      };
      series.push(
        { label: `α = ${alpha}`, x: SIZES.map((bits) => 2 ** bits), y: errors, colour },
        { ...theirs, style: 'dashed' },
        { ...theirs, style: 'markers' },
      );
    }
    panels.push({
      title: `tEnd = ${tEnd}`,
      x: { label: 'steps', scale: 'log2' },
      y: { label: 'relative error', scale: 'log', include: [1e-14, 1e-3] },
      series,
      note: notes.join(' '),
    });
  }
  return { title: 'Accuracy for constant forcing, in QTT with tolerance 1e−12', panels };
}
