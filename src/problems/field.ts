// Equations for fields on a box, as expressions.
import { variablesOf, type Expression, type Variable } from '../formula/expression.js';

export interface Coordinate extends Variable {
  readonly from: number;
  readonly to: number;
  readonly periodic: boolean;
}

/** A first or second derivative along an axis. */
export interface Slope extends Variable {
  readonly operand: Expression;
  readonly axis: number;
  readonly times: 1 | 2;
  /**
   * The unknown whose walls, with zero data, the operand is given first. That is the second pair of
   * conditions which an equation of fourth order needs: no flux of μ in lap(μ), for instance.
   */
  readonly wallsOf?: number;
}

/** A power of minus the Laplacian, under the walls of an unknown. */
export interface LaplacianPower extends Variable {
  readonly operand: Expression;
  readonly power: number;
  readonly wallsOf: number;
}

export type SpatialTerm = Slope | LaplacianPower;

/** value · u + slope · u_x = data, which may vary in time and along the wall. */
export interface Wall {
  readonly value: number;
  readonly slope: number;
  readonly data: Expression;
}

/** At the lower and the upper end of an axis. */
export type Walls = readonly [Wall, Wall];

/** A formula in the coordinates, or one value for each cell. */
export type Start = Expression | Float64Array;

/** D^order u + Σ coefficient · D^order u over `lowerOrders` = rate */
export interface FieldUnknown extends Variable {
  readonly timeOrder: number;
  readonly lowerOrders: readonly { readonly order: number; readonly coefficient: number }[];
  readonly rate: Expression;
  /** u at t = 0, and u_t for an order above 1. */
  readonly starts: readonly Start[];
  /** For each axis. None if it is periodic, or if nothing carries the unknown along it. */
  readonly walls: readonly (Walls | undefined)[];
}

export interface FieldProblem {
  readonly coordinates: readonly Coordinate[];
  readonly unknowns: readonly FieldUnknown[];
  readonly tEnd: number;
  /** Where a source, a coefficient or a wall has a jump or a corner in time. */
  readonly breakpoints: readonly number[];
  /** For each axis, if the caller or a start given by cells has fixed them. */
  readonly cells?: readonly number[];
}

/** The most cells, counted once for each unknown. */
export const MAX_VALUES = 3 * 2 ** 20;
/** On one axis. */
export const [FEWEST_CELLS, MOST_CELLS] = [4, 16384];
export const MAX_FRAMES = 10_000;

export const countOf = (shape: readonly number[]): number => shape.reduce((all, n) => all * n, 1);

export function isSpatial(expression: Expression): expression is SpatialTerm {
  return typeof expression === 'object' && 'operand' in expression;
}

/** All variables but the time, also those under spatial operators. */
export function variablesWithin(...expressions: Expression[]): Variable[] {
  const found = new Set(variablesOf(...expressions));
  for (const variable of found)
    if (isSpatial(variable)) for (const inner of variablesOf(variable.operand)) found.add(inner);
  return [...found];
}

/** How often `of` is differentiated along an axis: -Infinity if it does not appear. */
export function spatialOrder(expression: Expression, of: Variable, axis: number): number {
  const orders = variablesOf(expression).map((variable) => {
    if (!isSpatial(variable)) return variable === of ? 0 : -Infinity;
    const own = 'power' in variable ? 2 : variable.axis === axis ? variable.times : 0;
    return own + spatialOrder(variable.operand, of, axis);
  });
  return Math.max(...orders);
}

export function wallData({ walls }: FieldUnknown): Expression[] {
  return walls.flatMap((pair) => pair ?? []).map(({ data }) => data);
}

export function hasCellStart({ unknowns }: Pick<FieldProblem, 'unknowns'>): boolean {
  return unknowns.some(({ starts }) => starts.some((start) => start instanceof Float64Array));
}

/** The cells of a frame, as shares of the axis: centres between walls, and from 0 on a periodic axis. */
export function cellPlaces(count: number, periodic: boolean): Float64Array {
  return Float64Array.from({ length: count }, (_, j) => (j + (periodic ? 0 : 0.5)) / count);
}

export function coordinatesAt(
  { from, to }: Pick<Coordinate, 'from' | 'to'>,
  places: Float64Array,
): Float64Array {
  return places.map((place) => (place === 1 ? to : from + place * (to - from)));
}
