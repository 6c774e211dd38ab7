// Starts and sources, looked at on a grid much finer than a pass. A narrow peak that falls between the
// points of both passes would otherwise be missed by both, and a jump would move with the points.
import { maxAbs } from '../../../base/arrays.js';
import { VolterraError } from '../../../base/errors.js';
import { shown } from '../../../base/validate.js';
import { isSame, variablesOf, type Expression } from '../../../formula/expression.js';
import { Program } from '../../../formula/program.js';
import { coordinatesAt, countOf, type Coordinate } from '../../../problems/field.js';
import { arrayMapper, type ArrayMapper } from '../cpu/arena.js';
import { chebyshevPlace } from './gauss-line.js';
import { tabulate } from './grid.js';
import type { Line, LineKind } from './line.js';
import { fastSize } from './sizes.js';
import { WaveLine } from './wave-line.js';

/** Points an axis, by the number of coordinates that a formula holds: to survey it, and to average it. */
const SURVEYED = [4096, 256, 48];
const AVERAGED = [8192, 768, 96];
/** Cells at a jump are averaged over a lattice: its count of points, and its generator. */
const LATTICES = [
  { count: 4096, steps: [1] },
  { count: 144, steps: [1, 89] },
  { count: 35, steps: [1, 11, 16] },
];
/** A second difference above this share of the largest value marks a jump. */
const JUMP = 1e-3;
/** Amplitudes below this share of the largest value are round-off. */
const NOISE = 1e-14;

/** The share of a formula's variance that its bulk leaves out. */
const BEYOND_BULK = 0.05;

/** For each axis, the points that a line needs; Infinity if the survey itself has too few. */
export interface Needs {
  /** To see the formula at all, also if it jumps. */
  readonly bulk: readonly number[];
  /** To hold it to a share of its largest value. */
  readonly toHold: (level: number) => number[];
}

/** The first slot from which on the terms add up to at most `level`. */
function cutOf(terms: Float64Array, level: number): number {
  let slot = terms.length;
  for (let sum = 0; slot > 0 && (sum += terms[slot - 1]) <= level;) slot--;
  return terms.length > 1 && slot > 0.75 * terms.length ? Infinity : slot;
}

export class Survey {
  private readonly lines = new Map<string, WaveLine>();
  private readonly analyses = new Map<string, ArrayMapper>();
  private readonly surveyed: { formula: Expression; key: string; needs: Needs }[] = [];

  constructor(private readonly coordinates: readonly Coordinate[]) {}

  /** `title` names the formula if it is not finite. */
  needsOf(formula: Expression, kinds: readonly LineKind[], title: string): Needs {
    const key = kinds.join();
    const known = this.surveyed.find((one) => one.key === key && isSame(one.formula, formula));
    if (known) return known.needs;
    const needs = this.survey(formula, kinds, title);
    this.surveyed.push({ formula, key, needs });
    return needs;
  }

  /** The formula's series, cut off at the lines' sizes, at their points. */
  project(formula: Expression, lines: readonly Line[], needed: readonly number[]): Float64Array {
    const kinds = lines.map(({ kind }) => kind);
    const varying = this.varyingAxes(formula, kinds);
    const shape = lines.map(({ places: { length } }, axis) => {
      if (needed[axis] < Infinity) return fastSize(Math.max(length, 2 * needed[axis]));
      // The count differs from pass to pass, so that the check sees what the averaging leaves.
      return fastSize(AVERAGED[varying.length - 1] + (varying.length > 2 ? length / 2 : length));
    });
    const values = this.sample(formula, kinds, shape);
    if (needed.includes(Infinity)) this.averageJumps(formula, kinds, shape, values);
    const maps = lines.map((line, axis) => [
      ...this.waves(line.kind, shape[axis]).toSeries(),
      ...line.fromSeries(shape[axis]),
    ]);
    return arrayMapper(shape, maps)(values);
  }

  /** Sines do not hold a constant, so along them every formula varies. */
  private varyingAxes(formula: Expression, kinds: readonly LineKind[]): number[] {
    const held = variablesOf(formula);
    return this.coordinates.flatMap((coordinate, axis) =>
      held.includes(coordinate) || kinds[axis] === 'sine' ? axis : [],
    );
  }

  private survey(formula: Expression, kinds: readonly LineKind[], title: string): Needs {
    const varying = this.varyingAxes(formula, kinds);
    const shape = kinds.map((_, axis) =>
      varying.includes(axis) ? SURVEYED[varying.length - 1] : 1,
    );
    const values = this.sample(formula, kinds, shape);
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) throw this.notFinite(title, values[bad], kinds, shape, bad);
    const peak = maxAbs(values);
    const envelopes = shape.map((size, axis) => {
      const envelope = new Float64Array(size);
      if (size === 1) return envelope;
      const amplitudes = this.analysis(kinds[axis], shape, axis)(values);
      const stride = countOf(shape.slice(axis + 1));
      for (let cell = 0; cell < amplitudes.length; cell++) {
        const slot = ((cell / stride) | 0) % size;
        envelope[slot] = Math.max(envelope[slot], Math.abs(amplitudes[cell]) / (peak || 1) - NOISE);
      }
      return envelope;
    });
    const bulk = envelopes.map((envelope) => {
      const squares = envelope.map((amplitude, slot) => (slot > 0 ? amplitude ** 2 : 0));
      const cut = cutOf(squares, BEYOND_BULK * squares.reduce((sum, square) => sum + square));
      // A peak that only two points see may be far higher between them.
      return cut > envelope.length / 2 && cutOf(envelope, JUMP) === Infinity ? Infinity : cut;
    });
    return { bulk, toHold: (level) => envelopes.map((envelope) => cutOf(envelope, level)) };
  }

  private analysis(kind: LineKind, shape: readonly number[], axis: number): ArrayMapper {
    const key = [kind, axis, ...shape].join();
    const maps = shape.map((size, other) =>
      other === axis ? this.waves(kind, size).toSeries() : [],
    );
    const mapper = this.analyses.get(key) ?? arrayMapper(shape, maps);
    this.analyses.set(key, mapper);
    return mapper;
  }

  private waves(kind: LineKind, size: number): WaveLine {
    const key = `${kind} ${size}`;
    const line = this.lines.get(key) ?? new WaveLine(kind === 'gauss' ? 'cosine' : kind, size);
    this.lines.set(key, line);
    return line;
  }

  private coordinatesOf(axis: number, kind: LineKind, places: Float64Array): Float64Array {
    const inside =
      kind === 'gauss' ? places.map(chebyshevPlace) : places.map((u) => u - Math.floor(u));
    return coordinatesAt(this.coordinates[axis], inside);
  }

  private sample(
    formula: Expression,
    kinds: readonly LineKind[],
    shape: readonly number[],
  ): Float64Array {
    return tabulate(formula, shape, (variable) => {
      const axis = this.coordinates.findIndex((coordinate) => coordinate === variable);
      const { places } = this.waves(kinds[axis], shape[axis]);
      return { axis, values: this.coordinatesOf(axis, kinds[axis], places) };
    });
  }

  private averageJumps(
    formula: Expression,
    kinds: readonly LineKind[],
    shape: readonly number[],
    values: Float64Array,
  ): void {
    const varying = this.varyingAxes(formula, kinds);
    const { count, steps } = LATTICES[varying.length - 1];
    const strides = shape.map((_, axis) => countOf(shape.slice(axis + 1)));
    const indexOf = (cell: number, axis: number): number =>
      ((cell / strides[axis]) | 0) % shape[axis];
    const threshold = JUMP * maxAbs(values);
    const jumps = (cell: number, axis: number): boolean => {
      const [j, size] = [indexOf(cell, axis), shape[axis]];
      const beside = (k: number): number => {
        const inside =
          kinds[axis] === 'periodic' ? (k + size) % size : Math.max(0, Math.min(size - 1, k));
        return values[cell + (inside - j) * strides[axis]] - values[cell];
      };
      const [before, after] = [beside(j - 1), beside(j + 1)];
      // A smooth bend changes both differences alike, and a jump only one.
      const bend = Math.abs(before + after);
      return bend > threshold && bend > Math.max(Math.abs(before), Math.abs(after)) / 2;
    };
    const marked: number[] = [];
    for (let cell = 0; cell < values.length; cell++)
      if (varying.some((axis) => jumps(cell, axis))) marked.push(cell);
    // Something like noise, which no averaging resolves.
    if (marked.length * count > 32 * values.length + 2 ** 20) return;
    const program = new Program(
      varying.map((axis) => this.coordinates[axis]),
      [formula],
    );
    const offsets = steps.map((step) =>
      new Float64Array(count).map((_, k) => (((k * step) % count) + 0.5) / count - 0.5),
    );
    const lattices = varying.map((): Float64Array[] => []);
    for (const cell of marked) {
      const points = varying.map((axis, k) => {
        const j = indexOf(cell, axis);
        const centre = this.waves(kinds[axis], shape[axis]).places[j];
        return (lattices[k][j] ??= this.coordinatesOf(
          axis,
          kinds[axis],
          offsets[k].map((d) => centre + d / shape[axis]),
        ));
      });
      let sum = 0;
      for (let point = 0; point < count; point++) {
        for (let k = 0; k < points.length; k++) program.registers[k] = points[k][point];
        program.run();
        sum += program.registers[program.outputs[0]];
      }
      values[cell] = sum / count;
    }
  }

  private notFinite(
    title: string,
    value: number,
    kinds: readonly LineKind[],
    shape: readonly number[],
    cell: number,
  ): VolterraError {
    const place = this.coordinates.flatMap((coordinate, axis) =>
      shape[axis] > 1
        ? `${coordinate.name} = ${shown(this.sample(coordinate, kinds, shape)[cell])}`
        : [],
    );
    const where = place.length > 0 ? ` at ${place.join(', ')}` : '';
    return new VolterraError('INVALID_ARGUMENT', `${title} is ${value}${where}`);
  }
}
