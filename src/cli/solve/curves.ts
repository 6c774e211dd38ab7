// The plot of solutions against time, or against each other.
import type { Solution } from 'volterra-qtt';
import { PALETTE, type Axis, type Figure, type Series } from '../../plot/figure.js';
import { usageError } from '../errors.js';
import type { ForcingFile } from '../table/forcing-file.js';
import type { Case, Statement } from './cases.js';
import { DEFAULT_SAMPLES, type SolveFlags } from './flags.js';
import { axisFor, figureOf, MOST_PANELS, titleOf } from './plot-flags.js';
import { sampledRows, type Rows } from './rows.js';
import type { Solved } from './run-case.js';

/** A few points a step draw a polynomial piece; more than this many are finer than any screen. */
const [POINTS_A_STEP, MOST_POINTS] = [8, 2 ** 15];
/** Log time starts where no curve has yet moved by this share of its range, but within so many decades. */
const [UNMOVED, MOST_DECADES] = [0.01, 40];
/** Half the width of the difference that stands for a slope, as a share of the time. */
const SLOPE_SPAN = 1e-7;

/** A fractional decay is well on its way at a millionth of the end time, where the rows start. */
function logStart(solution: Solution): number {
  const { t, y } = solution.sample(DEFAULT_SAMPLES, 'log');
  if (solution.info.format !== 'adaptive') return t[0];
  const start = solution.at(0);
  const range = Math.max(start, ...y) - Math.min(start, ...y);
  const times = Array.from({ length: MOST_DECADES }, (_, k) => t[0] / 10 ** k);
  const moved = times.map((time) => Math.abs(solution.at(time) - start) > UNMOVED * range);
  return times[Math.min(MOST_DECADES - 1, moved.lastIndexOf(true) + 1)];
}

function slopeAt(solution: Solution, time: number): number {
  const span = SLOPE_SPAN * solution.tEnd;
  const [from, to] = [Math.max(0, time - span), Math.min(solution.tEnd, time + span)];
  return (solution.at(to) - solution.at(from)) / (to - from);
}

/** The title of a plot: the equations, and the parameters that are not swept. */
export function statementTitle(
  { texts, typed, parameters }: Statement,
  { sweep = [] }: SolveFlags,
): string {
  const isShown = ([key, value]: [string, number | string]): boolean =>
    !sweep.some(({ name }) => name === key) && (typed || value !== 0 || key !== 'forcing');
  return titleOf(texts, [...parameters].filter(isShown));
}

export class CurvePlot {
  private readonly curves: (Series & { readonly unknown: string; readonly start?: number })[] = [];
  private readonly isLogTime: boolean;

  constructor(
    private readonly statement: Statement,
    private readonly flags: SolveFlags,
    private readonly file?: ForcingFile,
  ) {
    this.isLogTime = flags.spacing === 'log' || (flags.logX === true && !flags.phase);
    const { unknowns } = statement.equations;
    const stray = flags.phase?.find(
      (name) => !unknowns.includes(name.replace(/(\.re|\.im)?'?$/, '')),
    );
    if (stray) throw this.noSuchCurve(stray, unknowns);
  }

  add({ label, values }: Case, { names, solutions }: Solved, rows: Rows): void {
    const { flags } = this;
    const [sweep] = flags.sweep ?? [];
    const level = sweep && (values.parameters?.[sweep.name] as number);
    const hasLegend = sweep ? sweep.values.length <= PALETTE.length : names.length > 1;
    const drawn = this.drawnRows(solutions, rows);
    if (flags.phase) {
      const [x, y] = flags.phase.map((name) => {
        const solution = solutions[names.indexOf(name.replace(/'$/, ''))];
        if (!solution) throw this.noSuchCurve(name, names);
        if (!name.endsWith("'")) return drawn.valuesOf(solution);
        return drawn.elapsed.map((time) => slopeAt(solution, time));
      });
      this.curves.push({
        unknown: flags.phase[1],
        label: hasLegend ? label : undefined,
        level,
        x,
        y,
      });
      return;
    }
    for (const [k, unknown] of names.entries()) {
      this.curves.push({
        unknown,
        label: !hasLegend ? undefined : label ? `${unknown}(${label})` : unknown,
        level,
        x: drawn.t,
        y: drawn.valuesOf(solutions[k]),
        start: solutions[k].info.format === 'adaptive' ? solutions[k].at(0) : undefined,
      });
    }
  }

  figure(note: string): Figure {
    const { flags } = this;
    const [sweep] = flags.sweep ?? [];
    const curves = this.isLogTime && !flags.phase ? this.fromOneStart() : this.curves;
    const unknowns = [...new Set(curves.map(({ unknown }) => unknown))];
    const groups = sweep && unknowns.length <= MOST_PANELS ? unknowns.map((u) => [u]) : [unknowns];
    const panels = groups.map((group) => ({
      x: flags.phase ? { label: flags.phase[0] } : timeAxis(this.isLogTime, this.file),
      y: { label: group.join(', ') },
      series: curves.filter(({ unknown }) => group.includes(unknown)),
      colourBar: sweep && axisFor(sweep.name, sweep.values),
    }));
    return figureOf(panels, flags, { title: statementTitle(this.statement, flags), note });
  }

  private drawnRows(solutions: readonly Solution[], rows: Rows): Rows {
    const [first] = solutions;
    const points = Math.max(DEFAULT_SAMPLES, Math.min(POINTS_A_STEP * first.steps, MOST_POINTS));
    if (this.isLogTime) {
      const from = solutions.reduce((least, one) => Math.min(least, logStart(one)), Infinity);
      // A log axis counts from the origin, as the table's clock may be far from zero.
      return sampledRows(first, points, 'log', 0, [from, first.tEnd]);
    }
    if (rows.t.length > points && !this.flags.at) return rows;
    return sampledRows(first, points, 'linear', this.file?.origin);
  }

  /** The curves of a sweep leave their initial values at different times, and are level until then. */
  private fromOneStart(): typeof this.curves {
    const from = this.curves.reduce((least, { x }) => Math.min(least, x[0]), Infinity);
    return this.curves.map((curve) => {
      const { x, y, start } = curve;
      if (start === undefined || x[0] === from) return curve;
      return { ...curve, x: [from, ...Array.from(x)], y: [start, ...Array.from(y)] };
    });
  }

  private noSuchCurve(name: string, names: readonly string[]): Error {
    return usageError(`--phase names ${name}, but the unknowns are ${names.join(', ')}`);
  }
}

function timeAxis(isLog: boolean, file?: ForcingFile): Axis {
  const name = file?.timeName ?? 't';
  if (!isLog) return { label: name };
  return { label: file?.origin ? `${name} since ${file.origin}` : name, scale: 'log' };
}
