// Starts and sources on the points of a pass, and the points that they ask for.
import type { Warning } from '../../base/warnings.js';
import { product, sum, summandsOf } from '../../formula/algebra.js';
import type { Expression } from '../../formula/expression.js';
import {
  hasCellStart,
  wallData,
  type FieldProblem,
  type FieldUnknown,
  type Start,
} from '../../problems/field.js';
import { arrayMapper } from './cpu/arena.js';
import { givensOf, separated } from './givens.js';
import { Pulses } from './pulses.js';
import { kindOf, type Family, type Grid } from './space/grid.js';
import { interpolation, resampling, type LineKind } from './space/line.js';
import { mirrors } from './space/parity.js';
import { fastSize, mostPicked } from './space/sizes.js';
import { Survey, type Needs } from './space/survey.js';
import { WaveLine } from './space/wave-line.js';
import { split } from './split.js';
import { tooNarrow } from './stops.js';

/** Data count as held by a grid once what it drops is below this share of the tolerance. */
const HELD = 0.1;
/** The fewest points an axis of the first pass, for smooth data and for data with a jump or a corner. */
const [SMOOTH_POINTS, ROUGH_POINTS] = [12, 32];
/** With more points than this on an axis of a plane or a box, dense Gauss transforms are too slow. */
const DENSE_POINTS = 256;

const isFormula = (start: Start): start is Expression => !(start instanceof Float64Array);

export class FieldData {
  readonly families: readonly Family[];
  readonly pulses: Pulses;
  /**
   * Whether a jump is sampled at the points, as that of a coefficient is. It then moves with them, and
   * two passes may agree by luck.
   */
  readonly isErratic: boolean;
  readonly warnings: Warning[] = [];
  private readonly survey: Survey;
  private readonly needs: Needs[] = [];

  constructor(
    readonly problem: FieldProblem,
    private readonly tolerance: number,
  ) {
    this.survey = new Survey(problem.coordinates);
    this.families = this.chooseFamilies();
    const inTime: Expression[] = [];
    let isErratic = false;
    for (const unknown of problem.unknowns) {
      const { rest, source } = split(problem, unknown, problem.coordinates, 0);
      const terms = summandsOf(source);
      const [projected, sampled] = [
        [...unknown.starts.filter(isFormula), ...terms.filter(separated)],
        [rest, ...terms.filter((term) => !separated(term)), ...wallData(unknown)],
      ].map((expressions) => {
        const givens = givensOf(expressions, problem);
        inTime.push(...givens.inTime);
        return givens.inSpace.map((formula) => this.needsOfTerm(formula, unknown));
      });
      const all = [...this.needsOfStarts(unknown, this.families), ...projected, ...sampled];
      isErratic ||= sampled.some((needs) => needs.toHold(0.01).includes(Infinity));
      if (all.some(({ bulk }) => bulk.includes(Infinity)))
        this.warnings.push(tooNarrow(unknown.name));
      this.needs.push(...all);
    }
    this.isErratic = isErratic;
    this.pulses = new Pulses(inTime, problem.tEnd);
  }

  /** For each axis, the fewest points on which a pass sees all data. Diffusion may soon smooth a jump. */
  leastShape(): number[] {
    return mostPicked(this.families).map((most, axis) => {
      const sizes = this.needs.map(({ bulk, toHold }) => {
        const fully = toHold(this.tolerance)[axis];
        return fully <= 8 * bulk[axis] + SMOOTH_POINTS ? fully : Math.max(ROUGH_POINTS, bulk[axis]);
      });
      return fastSize(Math.min(most / 2, Math.max(SMOOTH_POINTS, ...sizes)));
    });
  }

  /** Whether the grid holds the start at every place, not only in the mean. */
  holdsStart(grid: Grid, unknown: FieldUnknown): boolean {
    if (!isFormula(unknown.starts[0])) return !this.families.includes('gauss');
    return this.fits(this.needsOfStarts(unknown, this.families)[0], grid);
  }

  start(grid: Grid, unknown: FieldUnknown, start: Start): Float64Array {
    if (isFormula(start)) {
      const needs = this.needsOfStart(start, unknown, this.families);
      return this.fits(needs, grid)
        ? grid.sample(start)
        : this.project(grid, unknown, start, needs);
    }
    const cells = this.problem.cells as readonly number[];
    const maps = grid
      .lines(unknown)
      .map((line, axis) =>
        line.kind === 'gauss'
          ? interpolation(new WaveLine('cosine', cells[axis]), line.places)
          : resampling(new WaveLine(line.kind, cells[axis]), line),
      );
    return arrayMapper(cells, maps)(start);
  }

  /** Rewrites the terms f(x) · g(t) of a source, with `table` in place of each f that the grid does not hold. */
  source(
    grid: Grid,
    unknown: FieldUnknown,
    source: Expression,
    table: (values: Float64Array) => Expression,
  ): Expression {
    return summandsOf(source).reduce<Expression>((total, term) => {
      const { inSpace = 0, inTime = 0 } = separated(term) ?? {};
      if (typeof inSpace === 'number') return sum(total, term);
      const needs = this.needsOfTerm(inSpace, unknown);
      const held = this.fits(needs, grid)
        ? inSpace
        : table(this.project(grid, unknown, inSpace, needs));
      return sum(total, product(inTime, held));
    }, 0);
  }

  private fits({ toHold }: Needs, { shape }: Grid): boolean {
    return toHold(HELD * this.tolerance).every((needed, axis) => needed < shape[axis]);
  }

  private project(
    grid: Grid,
    unknown: FieldUnknown,
    formula: Expression,
    { toHold }: Needs,
  ): Float64Array {
    return this.survey.project(formula, grid.lines(unknown), toHold(HELD * this.tolerance));
  }

  private kindsOf(of: Expression, families: readonly Family[]): LineKind[] {
    return families.map((family, axis) => kindOf(this.problem, family, axis, of));
  }

  /** A coefficient is even also where the unknown is odd. */
  private needsOfTerm(formula: Expression, { name }: FieldUnknown): Needs {
    return this.survey.needsOf(
      formula,
      this.kindsOf(1, this.families),
      `a term in the equation or the conditions of ${name}`,
    );
  }

  private needsOfStart(
    start: Expression,
    unknown: FieldUnknown,
    families: readonly Family[],
  ): Needs {
    return this.survey.needsOf(
      start,
      this.kindsOf(unknown, families),
      `the start of ${unknown.name}`,
    );
  }

  private needsOfStarts(unknown: FieldUnknown, families: readonly Family[]): Needs[] {
    return unknown.starts
      .filter(isFormula)
      .map((start) => this.needsOfStart(start, unknown, families));
  }

  /** Cosines and sines where the equations allow them, unless the start suits polynomials better. */
  private chooseFamilies(): Family[] {
    const { problem, tolerance } = this;
    const { coordinates, unknowns, cells } = problem;
    const plain = coordinates.map(({ periodic }): Family => (periodic ? 'periodic' : 'gauss'));
    const mirrored = plain.map((family, axis) =>
      family === 'gauss' && mirrors(problem, axis) ? 'mirror' : family,
    );
    if (hasCellStart(problem) || !mirrored.includes('mirror')) return mirrored;
    const [onPlain, onMirrored] = [plain, mirrored].map((families) =>
      unknowns
        .flatMap((unknown) => this.needsOfStarts(unknown, families))
        .map(({ toHold }) => toHold(tolerance / 1000)),
    );
    return mirrored.map((family, axis) => {
      const most = (all: number[][]): number => Math.max(...all.map((needed) => needed[axis]));
      const isLarge = cells !== undefined && cells.length > 1 && cells[axis] > DENSE_POINTS;
      return isLarge || most(onMirrored) <= 1.5 * most(onPlain) ? family : plain[axis];
    });
  }
}
