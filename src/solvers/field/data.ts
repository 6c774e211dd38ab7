// Starts and sources on the points of a pass, and the points that they ask for.
import { factorsOf, product, productOf, sum, summandsOf } from '../../formula/algebra.js';
import {
  holds,
  isKnown,
  isOperation,
  substitute,
  TIME,
  variablesOf,
  type Expression,
} from '../../formula/expression.js';
import {
  hasCellStart,
  isSpatial,
  type FieldProblem,
  type FieldUnknown,
  type Start,
} from '../../problems/field.js';
import { arrayMapper } from './cpu/arena.js';
import { kindOf, type Family, type Grid } from './space/grid.js';
import { interpolation, resampling, type LineKind } from './space/line.js';
import { mirrors } from './space/parity.js';
import { fastSize, mostPicked } from './space/sizes.js';
import { Survey, type Needs } from './space/survey.js';
import { WaveLine } from './space/wave-line.js';
import { holdsUnknown } from './split.js';

/** Data count as held by a grid once what it drops is below this share of the tolerance. */
const HELD = 0.1;
/** The first grid holds this much of data with a jump or a corner, which diffusion may smooth later. */
const ROUGHLY = 0.2;
const [FIRST_POINTS, ROUGH_POINTS] = [12, 32];
/** Shares of tEnd at which data that vary in time are surveyed. */
const SURVEY_TIMES = [0.13, 0.51, 0.97];
/** With more points than this on an axis of a plane or a box, dense Gauss transforms are too slow. */
const DENSE_POINTS = 256;

export class FieldData {
  readonly families: readonly Family[];
  private readonly survey: Survey;

  constructor(
    readonly problem: FieldProblem,
    private readonly tolerance: number,
  ) {
    this.survey = new Survey(problem.coordinates);
    this.families = this.chooseFamilies();
  }

  /** For each axis, the fewest points on which a pass sees all data. */
  leastShape(): number[] {
    const { problem, families, tolerance } = this;
    const surveys = problem.unknowns.flatMap((unknown) => [
      ...this.needsOfStarts(unknown, families),
      ...this.formulasOf(unknown).map((formula) => this.needsOf(formula, unknown)),
    ]);
    return mostPicked(families).map((most, axis) => {
      const sizes = surveys.map((needs) => {
        const [fully, roughly] = [needs(tolerance)[axis], needs(ROUGHLY)[axis]];
        return fully <= 8 * roughly && fully < Infinity
          ? fully
          : Math.max(ROUGH_POINTS, roughly < Infinity ? roughly : 0);
      });
      return fastSize(Math.min(most / 2, Math.max(FIRST_POINTS, ...sizes)));
    });
  }

  /** Whether the grid holds the start at every place, not only in the mean. */
  holdsStart(grid: Grid, unknown: FieldUnknown): boolean {
    const [start] = unknown.starts;
    if (start instanceof Float64Array) return !this.families.includes('gauss');
    return this.fits(this.needsOfStarts(unknown, this.families)[0], grid);
  }

  start(grid: Grid, unknown: FieldUnknown, start: Start): Float64Array {
    if (!(start instanceof Float64Array)) return this.project(grid, unknown, start);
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
      const factors = factorsOf(term);
      const inSpace = productOf(factors.filter(({ value }) => !isKnown(value)));
      const inTime = productOf(factors.filter(({ value }) => isKnown(value)));
      if (typeof inSpace === 'number' || !this.isOfPlace(inSpace)) return sum(total, term);
      const isHeld = this.fits(this.needsOf(inSpace, unknown), grid);
      return sum(
        total,
        product(inTime, isHeld ? inSpace : table(this.project(grid, unknown, inSpace))),
      );
    }, 0);
  }

  private isOfPlace(formula: Expression): boolean {
    const isCoordinate = (variable: unknown): boolean =>
      this.problem.coordinates.some((one) => one === variable);
    return !holds(formula, TIME) && variablesOf(formula).every(isCoordinate);
  }

  private fits(needs: Needs, { shape }: Grid): boolean {
    return needs(HELD * this.tolerance).every((needed, axis) => needed < shape[axis]);
  }

  private project(grid: Grid, unknown: FieldUnknown, formula: Expression): Float64Array {
    const needs = this.needsOf(formula, unknown);
    if (this.fits(needs, grid)) return grid.sample(formula);
    return this.survey.project(formula, grid.lines(unknown), needs(HELD * this.tolerance));
  }

  private kindsOf(unknown: FieldUnknown, families: readonly Family[]): LineKind[] {
    return families.map((family, axis) => kindOf(this.problem, family, axis, unknown));
  }

  private needsOf(formula: Expression, unknown: FieldUnknown): Needs {
    const kinds = this.kindsOf(unknown, this.families);
    // A coefficient is even where the unknown is odd.
    const own = unknown.starts.includes(formula)
      ? kinds
      : kinds.map((kind) => (kind === 'sine' ? 'cosine' : kind));
    return this.survey.needsOf(
      formula,
      own,
      `a term or a wall of the equation for ${unknown.name}`,
    );
  }

  private needsOfStarts(unknown: FieldUnknown, families: readonly Family[]): Needs[] {
    return unknown.starts.flatMap((start) =>
      start instanceof Float64Array
        ? []
        : this.survey.needsOf(
            start,
            this.kindsOf(unknown, families),
            `the start of ${unknown.name}`,
          ),
    );
  }

  /** The largest parts of an equation and its walls that hold coordinates but no unknown, at some times. */
  private formulasOf({ rate, walls }: FieldUnknown): Expression[] {
    const { problem } = this;
    const within = (part: Expression): Expression[] => {
      if (isKnown(part)) return [];
      if (isSpatial(part)) return within(part.operand);
      if (!holdsUnknown(part, problem) && !variablesOf(part).some(isSpatial)) return [part];
      return isOperation(part) ? part.operands.flatMap(within) : [];
    };
    return [rate, ...walls.flatMap((pair) => pair ?? []).map(({ data }) => data)]
      .flatMap(within)
      .flatMap((part) =>
        holds(part, TIME)
          ? SURVEY_TIMES.map((share) => substitute(part, TIME, share * problem.tEnd))
          : part,
      );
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
        .map((needs) => needs(tolerance / 1000)),
    );
    return mirrored.map((family, axis) => {
      const most = (all: number[][]): number => Math.max(...all.map((needed) => needed[axis]));
      const isLarge = cells !== undefined && cells.length > 1 && cells[axis] > DENSE_POINTS;
      return isLarge || most(onMirrored) <= 1.5 * most(onPlain) ? family : plain[axis];
    });
  }
}
