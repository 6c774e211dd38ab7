// The points of one pass, with the transforms and derivatives on them.
import { variablesOf, type Expression, type Variable } from '../../../formula/expression.js';
import { Program } from '../../../formula/program.js';
import {
  cellPlaces,
  coordinatesAt,
  type Coordinate,
  countOf,
  isSpatial,
  variablesWithin,
  type FieldProblem,
  type FieldUnknown,
  type Slope,
} from '../../../problems/field.js';
import { GaussLine } from './gauss-line.js';
import type { Line, LineKind, Modes } from './line.js';
import { parityOf } from './parity.js';
import { scaledRows, type LineMap } from './sparse.js';
import { WaveLine } from './wave-line.js';

/** `mirror` is cosines for what is even about the walls, and sines for what is odd. */
export type Family = 'periodic' | 'mirror' | 'gauss';

/** A variable that varies along one axis. */
export interface Profile extends Variable {
  readonly axis: number;
  readonly values: Float64Array;
}

/** The share of a series that counts as its tail. */
const TAIL = 1 / 4;

export function lineOf(kind: LineKind, size: number): Line {
  return kind === 'gauss' ? new GaussLine(size) : new WaveLine(kind, size);
}

export function kindOf(
  problem: FieldProblem,
  family: Family,
  axis: number,
  of: Expression,
): LineKind {
  if (family !== 'mirror') return family;
  return parityOf(of, problem, axis) === -1 ? 'sine' : 'cosine';
}

/** An expression in every cell. `along` gives the axis and the values of each of its variables. */
export function tabulate(
  expression: Expression,
  shape: readonly number[],
  along: (variable: Variable) => Pick<Profile, 'axis' | 'values'>,
): Float64Array {
  const table = new Float64Array(countOf(shape));
  if (typeof expression === 'number') return table.fill(expression);
  const variables = variablesOf(expression);
  const profiles = variables.map(along);
  const strides = profiles.map(({ axis }) => countOf(shape.slice(axis + 1)));
  const program = new Program(variables, [expression]);
  const { registers, outputs } = program;
  for (let cell = 0; cell < table.length; cell++) {
    for (let k = 0; k < profiles.length; k++) {
      const { values } = profiles[k];
      registers[k] = values[((cell / strides[k]) | 0) % values.length];
    }
    program.run();
    table[cell] = registers[outputs[0]];
  }
  return table;
}

/** A formula in the coordinates, in the cells of a frame. */
export function sampleOnCells(
  formula: Expression,
  coordinates: readonly Coordinate[],
  cells: readonly number[],
): Float64Array {
  return tabulate(formula, cells, (variable) => {
    const axis = coordinates.indexOf(variable as Coordinate);
    return {
      axis,
      values: coordinatesAt(coordinates[axis], cellPlaces(cells[axis], coordinates[axis].periodic)),
    };
  });
}

export class Grid {
  private readonly made = new Map<string, unknown>();

  constructor(
    readonly problem: FieldProblem,
    readonly families: readonly Family[],
    readonly shape: readonly number[],
  ) {}

  /** The lines on which an unknown, or an expression of unknowns, is smooth. */
  lines(of: Expression): Line[] {
    return this.families.map((family, axis) => {
      const [kind, size] = [kindOf(this.problem, family, axis, of), this.shape[axis]];
      return this.once(['line', kind, size], () => lineOf(kind, size));
    });
  }

  modes(unknown: FieldUnknown): Modes[] {
    const terms = variablesWithin(...this.problem.unknowns.map(({ rate }) => rate)).filter(
      isSpatial,
    );
    return this.lines(unknown).map((line, axis) => {
      const [length, walls] = [this.lengthOf(axis), unknown.walls[axis]];
      const key = ['modes', line.kind, this.shape[axis], length];
      if (line instanceof GaussLine) {
        const conditions = walls?.flatMap(({ value, slope }) => [value, slope]) ?? [];
        return this.once([...key, ...conditions], () => line.modes(length, walls));
      }
      const sloped = terms.some((term) => 'axis' in term && term.axis === axis && term.times === 1);
      return this.once([...key, sloped], () => (line as WaveLine).modes(length, !sloped));
    });
  }

  derivative({ operand, axis, times, wallsOf }: Slope): LineMap {
    const [line, length] = [this.lines(operand)[axis], this.lengthOf(axis)];
    const close =
      wallsOf === undefined ? [] : this.modes(this.problem.unknowns[wallsOf])[axis].close;
    const key = ['derivative', line.kind, this.shape[axis], length, times];
    return [...close, ...this.once(key, () => line.derivative(times, length))];
  }

  /** For each axis, the map that keeps only the tail of the series: what a coarser grid would lose. */
  tails(unknown: FieldUnknown): LineMap[] {
    return this.lines(unknown).map(({ kind }, axis) => {
      const [line, size] = [this.lines(unknown)[axis], this.shape[axis]];
      const kept = (slot: number): number => +(slot >= Math.min(size - 2, (1 - TAIL) * size));
      return this.once(['tail', kind, size], () => [
        ...scaledRows(line.toSeries(), kept),
        ...line.fromSeries(size),
      ]);
    });
  }

  /** An expression in the coordinates and in profiles. */
  sample(expression: Expression): Float64Array {
    const { coordinates } = this.problem;
    const table = (inset: number): Float64Array =>
      tabulate(expression, this.shape, (variable) => {
        const axis = coordinates.findIndex((one) => one === variable);
        if (axis < 0) return variable as Profile;
        const places = this.lines(0)[axis].places.map((u) =>
          Math.max(inset, Math.min(1 - inset, u)),
        );
        return { axis, values: coordinatesAt(coordinates[axis], places) };
      });
    const values = table(0);
    if (values.every(Number.isFinite)) return values;
    // Such as sin(x)/x and 1/x at the wall x = 0.
    const inside = table(1e-13);
    return values.map((value, cell) => (Number.isFinite(value) ? value : inside[cell]));
  }

  private lengthOf(axis: number): number {
    const { from, to } = this.problem.coordinates[axis];
    return to - from;
  }

  private once<T>(key: readonly unknown[], make: () => T): T {
    const name = key.join();
    if (!this.made.has(name)) this.made.set(name, make());
    return this.made.get(name) as T;
  }
}
