// Newton's matrix for a line, from differences of second order on the same points. Its inverse differs
// from that of the collocation by a factor of about 2.5 at most (Orszag, 1980), however the coefficients
// vary and the unknowns are coupled. It takes over from the frozen symbol where that converges slowly.
import type { Expression } from '../../formula/expression.js';
import { Lu } from '../../math/lu.js';
import type { FieldProblem, Wall } from '../../problems/field.js';
import type { Stack } from './backend.js';
import type { CellProgram, Transform, Workspace } from './cell-program.js';
import type { Line } from './space/line.js';
import { linearTerms } from './split.js';

/** The most unknowns times nodes. The work grows with its cube. */
const MAX_BLOCK = 32;

/** In the equation of unknown `row`: coefficient times a derivative of unknown `column`. */
interface Term<Coefficient> {
  readonly row: number;
  readonly column: number;
  readonly order: number;
  readonly coefficient: Coefficient;
}

type View = (stack: Stack, layer: number) => Float64Array;
/** Points, each with its weight. */
type Stencil = readonly (readonly [number, number])[];

/** Undefined unless the problem is a line with derivatives of order 2 at most. */
export function bandedTerms(
  { coordinates, unknowns }: FieldProblem,
  nodes: number,
): Term<Expression>[] | undefined {
  if (coordinates.length > 1 || unknowns.length * nodes > MAX_BLOCK) return undefined;
  const terms = unknowns.flatMap(({ rate }, row) =>
    unknowns.flatMap((unknown, column) =>
      linearTerms(rate, unknown, 1).map(({ orders: [order], power, coefficient }) => ({
        row,
        column,
        order: power ? Infinity : order,
        coefficient,
      })),
    ),
  );
  return terms.every(({ order }) => order <= 2) ? terms : undefined;
}

/** For each point, the stencils of the derivatives of order 0, 1 and 2. A point on a wall has no second one. */
function stencilsOf({ kind, places }: Line, length: number): Stencil[][] {
  const last = places.length - 1;
  return Array.from(places, (place, i): Stencil[] => {
    const own: Stencil = [[i, 1]];
    const [below, above] = [i - 1, i + 1].map((j) => {
      if (j >= 0 && j <= last) return { j, sign: 1, gap: length * Math.abs(places[j] - place) };
      if (kind === 'gauss') return undefined;
      return {
        j: kind === 'periodic' ? last - i : i,
        sign: kind === 'sine' ? -1 : 1,
        gap: length / places.length,
      };
    });
    const weighted = (low: number, high: number): Stencil => [
      [below?.j ?? i, (below?.sign ?? 1) * low],
      [above?.j ?? i, (above?.sign ?? 1) * high],
      [i, -low - high],
    ];
    const span = (below?.gap ?? 0) + (above?.gap ?? 0);
    return [
      own,
      weighted(-1 / span, 1 / span),
      below && above ? weighted(2 / (span * below.gap), 2 / (span * above.gap)) : [],
    ];
  });
}

export class BandedNewton {
  private readonly terms: Term<Stack>[];
  private readonly stencils: Stencil[][][];
  private readonly transforms: (readonly [Transform, Transform])[];
  private readonly isPeriodic: boolean;
  private readonly points: number;
  private readonly lu: Lu;
  private readonly vector: Float64Array;

  /** `program` already sets the unknowns' values at the nodes. */
  constructor(
    private readonly space: Workspace,
    private readonly view: View,
    private readonly program: CellProgram,
    terms: readonly Term<Expression>[],
    private readonly nodes: number,
  ) {
    const { grid } = space;
    const { unknowns, coordinates } = grid.problem;
    const [{ from, to, periodic }] = coordinates;
    this.terms = terms.map((term) => ({ ...term, coefficient: program.assign(term.coefficient) }));
    this.stencils = unknowns.map((unknown) => stencilsOf(grid.lines(unknown)[0], to - from));
    this.transforms = unknowns.map((unknown) => [space.backward(unknown), space.forward(unknown)]);
    [this.isPeriodic, this.points] = [periodic, grid.shape[0]];
    const block = unknowns.length * nodes;
    const band = (periodic ? 3 : 2) * block - 1;
    this.vector = new Float64Array(this.points * block);
    this.lu = new Lu(this.vector.length, [band, band]);
  }

  /** At the present iterate. `rules` are each unknown's W. */
  factor(times: Float64Array, rules: readonly Float64Array[]): void {
    const { lu, nodes, points, stencils } = this;
    this.program.setTimes(times).run();
    lu.clear();
    const add = (
      row: number,
      stencil: Stencil,
      column: number,
      node: number,
      factor: number,
    ): void => {
      for (const [j, weight] of stencil)
        lu.re[lu.index(row, this.index(j, column) + node)] += factor * weight;
    };
    const { unknowns } = this.space.grid.problem;
    unknowns.forEach((_, k) => {
      for (let i = 0; i < points; i++) {
        const wall = this.wallAt(k, i);
        for (let a = 0, row = this.index(i, k); a < nodes; a++, row++) {
          add(row, stencils[k][i][0], k, a, wall?.value ?? 1);
          if (wall) add(row, stencils[k][i][1], k, a, wall.slope);
        }
      }
    });
    for (const { row: k, column, order, coefficient } of this.terms) {
      for (let b = 0; b < nodes; b++) {
        const values = this.view(coefficient, b);
        for (let i = 0; i < points; i++) {
          if (this.wallAt(k, i) || !Number.isFinite(values[i])) continue;
          const [, slope, bend] = stencils[column][i];
          // A central difference does not see the shortest wave, and one from upwind does.
          const upwind = order === 1 && k === column ? Math.abs(values[i] / (4 * slope[1][1])) : 0;
          for (let a = 0, row = this.index(i, k); a < nodes; a++, row++) {
            add(row, stencils[column][i][order], column, b, -rules[k][a * nodes + b] * values[i]);
            if (upwind) add(row, bend, column, b, -rules[k][a * nodes + b] * upwind);
          }
        }
      }
    }
    lu.factor();
  }

  /** From each unknown's defect to its correction, both as modes. */
  solve(stacks: readonly Stack[]): void {
    const { vector, nodes, points } = this;
    stacks.forEach((stack, k) => {
      this.transforms[k][0](stack, stack);
      for (let a = 0; a < nodes; a++) {
        const values = this.view(stack, a);
        for (let i = 0; i < points; i++)
          vector[this.index(i, k) + a] = this.wallAt(k, i) ? 0 : values[i];
      }
    });
    this.lu.solve(vector);
    stacks.forEach((stack, k) => {
      for (let a = 0; a < nodes; a++) {
        const values = this.view(stack, a);
        for (let i = 0; i < points; i++) values[i] = vector[this.index(i, k) + a];
      }
      this.transforms[k][1](stack, stack);
    });
  }

  /** Of an unknown's first node at a point. A ring is folded flat, which keeps its ends neighbours. */
  private index(point: number, unknown: number): number {
    const { points, isPeriodic } = this;
    const place = isPeriodic ? Math.min(2 * point, 2 * (points - point) - 1) : point;
    return (place * this.stencils.length + unknown) * this.nodes;
  }

  private wallAt(unknown: number, point: number): Wall | undefined {
    const { families, problem } = this.space.grid;
    if ((point > 0 && point < this.points - 1) || families[0] !== 'gauss') return undefined;
    return problem.unknowns[unknown].walls[0]?.[point === 0 ? 0 : 1];
  }
}
