// An equation's linear part with every varying coefficient frozen at the middle of its range. In the
// unknown's modes that is diagonal, so the iteration can invert it, and has only the rest to converge on.
import { product, sum } from '../../formula/algebra.js';
import { operation, type Expression } from '../../formula/expression.js';
import type { FieldProblem, FieldUnknown } from '../../problems/field.js';
import type { Range, Stack } from './backend.js';
import { CellProgram, setting, type Transform, type Workspace } from './cell-program.js';
import type { WaveLine } from './space/wave-line.js';
import { linearTerms, type LinearTerm } from './split.js';

/** coefficient · size, where the size of a mode is not negative, so that a negative coefficient damps. */
interface Term {
  readonly coefficient: Expression;
  readonly size: Expression;
  readonly order: number;
  /** The one axis that it differentiates along; -1 for none or several. */
  readonly axis: number;
  range: Pick<Range, 'least' | 'most'>;
}

/** The ratio of two ranges' ends counts up to this in `spread`. */
const MOST_SPREAD = 30;

const orderOf = ({ orders, power }: LinearTerm): number =>
  orders.reduce((all, n) => all + n, 2 * power);

/** The slope of an unknown's reaction, plus the rate at which it and each other unknown drive one another. */
function reactionGrowth(
  unknown: FieldUnknown,
  { unknowns, coordinates }: FieldProblem,
): Expression {
  const slope = ({ rate }: FieldUnknown, by: FieldUnknown): Expression =>
    linearTerms(rate, by, coordinates.length).find((term) => orderOf(term) === 0)?.coefficient ?? 0;
  return unknowns.reduce<Expression>((rate, other) => {
    if (other === unknown) return sum(rate, slope(unknown, unknown));
    const loop = product(slope(unknown, other), slope(other, unknown));
    return sum(rate, operation('sqrt', operation('max', 0, loop)));
  }, 0);
}

export class FrozenSymbol {
  readonly real: Stack;
  /** Odd derivatives along a periodic axis, and the map of modes that stands for the imaginary unit. */
  readonly odd?: { readonly symbol: Stack; readonly turn: Transform };
  /** The least rate at which diffusion damps each mode, wherever it lies. */
  readonly damping: Expression;
  private readonly terms: Term[];
  private readonly reaction: Term;
  private readonly varying: Term[];
  private readonly eigenvalues: Float64Array[];
  private readonly program: CellProgram;

  constructor(space: Workspace, unknown: FieldUnknown) {
    const { coordinates } = space.grid.problem;
    const eigenvalues = space.eigenvalues(unknown);
    const termOf = (term: LinearTerm): Term => {
      const { orders, power } = term;
      const sign = Math.floor(orders.reduce((all, n) => all + n) / 2) % 2 ? -1 : 1;
      const factors = orders.map((order, axis) =>
        order ? operation('^', eigenvalues[axis], order / 2) : 1,
      );
      const fractional = power ? operation('^', eigenvalues.reduce<Expression>(sum, 0), power) : 1;
      const coefficient = product(sign, term.coefficient);
      const value = typeof coefficient === 'number' ? coefficient : 0;
      const range = { least: value, most: value };
      return {
        coefficient,
        size: factors.reduce(product, fractional),
        order: orderOf(term),
        axis: orders.findIndex((n) => n > 0 && n === orderOf(term)),
        range,
      };
    };
    const total = (terms: readonly Term[], frozen: (term: Term) => Expression): Expression =>
      terms.reduce<Expression>((all, term) => sum(all, product(frozen(term), term.size)), 0);
    const constantOr =
      (varying: (term: Term) => number) =>
      (term: Term): Expression =>
        typeof term.coefficient === 'number' ? term.coefficient : setting(() => varying(term));

    const all = linearTerms(unknown.rate, unknown, coordinates.length);
    const oddAxes = ({ orders }: LinearTerm): number[] =>
      orders.flatMap((n, axis) => (n % 2 ? axis : []));
    this.terms = all.filter((term) => oddAxes(term).length === 0).map(termOf);
    const coefficient = reactionGrowth(unknown, space.grid.problem);
    this.reaction = termOf({ orders: coordinates.map(() => 0), power: 0, coefficient });
    this.eigenvalues = eigenvalues.map(({ values }) => values);
    this.varying = [...this.terms, this.reaction].filter(
      ({ coefficient }) => typeof coefficient !== 'number',
    );
    this.program = new CellProgram(space, 1);
    const middle = ({ range }: Term): number => Math.min(0, (range.least + range.most) / 2);
    this.real = this.program.assign(total(this.terms, constantOr(middle)));
    const diffusion = this.terms.filter(({ order }) => order > 0);
    this.damping = operation(
      'max',
      0,
      product(
        -1,
        total(
          diffusion,
          constantOr(({ range }) => range.most),
        ),
      ),
    );

    const dispersive = all
      .filter((term) => typeof term.coefficient === 'number' && oddAxes(term).length === 1)
      .filter((term) => coordinates[oddAxes(term)[0]].periodic)
      .sort((a, b) => orderOf(b) - orderOf(a));
    if (dispersive.length === 0) return;
    const [axis] = oddAxes(dispersive[0]);
    const along = dispersive.filter((term) => oddAxes(term)[0] === axis).map(termOf);
    const line = space.grid.lines(unknown)[axis] as WaveLine;
    this.odd = {
      // With J the quarter turn, Re (A (r + i J r)) is the solution for the conjugate of A's symbol.
      symbol: space.table(
        product(
          -1,
          total(along, ({ coefficient }) => coefficient),
        ),
      ),
      turn: space.backend.lineMap(axis, [line.quarterTurn()]),
    };
  }

  /** The coefficients whose ranges `freeze` takes. */
  get coefficients(): Expression[] {
    return this.varying.map(({ coefficient }) => coefficient);
  }

  freeze(ranges: readonly Range[]): void {
    this.varying.forEach((term, k) => {
      if (Math.abs(ranges[k].least) + Math.abs(ranges[k].most) < 1e30) term.range = ranges[k];
    });
    this.program.setTimes([0]).run();
  }

  /** By how much a correction may understate the error that is left, where W has this size. */
  spread(weight: number): number {
    const ratios = this.terms.map(({ order, range: { least, most } }) => {
      const floor = order > 0 ? 0 : 1 / weight;
      return (floor - Math.min(0, least + most) / 2) / (floor - Math.min(0, most)) || 1;
    });
    return Math.min(MOST_SPREAD, Math.max(1, ...ratios));
  }

  /** About the fastest rate at which a small disturbance can grow anywhere, where diffusion is weakest. */
  growth(): number {
    let fastest = 0;
    this.eigenvalues.forEach((values, axis) => {
      const terms = this.terms.filter((term) => term.axis === axis);
      if (terms.every(({ range }) => range.most <= 0) || this.isBackward('somewhere')) return;
      for (const value of values)
        fastest = Math.max(
          fastest,
          terms.reduce((rate, { range, order }) => rate + range.most * value ** (order / 2), 0),
        );
    });
    return Math.max(0, fastest + this.reaction.range.most);
  }

  /** Whether the highest even derivative makes short waves grow: in all cells, or in some. */
  isBackward(where: 'everywhere' | 'somewhere'): boolean {
    const highest = Math.max(...this.terms.map(({ order }) => order));
    return this.terms.some(({ order, range: { least, most } }) => {
      if (order === 0 || order < highest) return false;
      return where === 'everywhere' ? least > 0 : most > 0.01 * Math.abs(least);
    });
  }
}
