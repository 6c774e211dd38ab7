// The parts of an equation that hold no unknown, as formulas in the place alone and in the time alone.
// Those are what can be looked at closely before a pass, for features that its points would miss.
import { factorsOf, productOf, summandsOf } from '../../formula/algebra.js';
import {
  holds,
  isKnown,
  isOperation,
  replacing,
  substitute,
  TIME,
  variablesOf,
  type Expression,
} from '../../formula/expression.js';
import { Program } from '../../formula/program.js';
import { isSpatial, type Coordinate, type FieldProblem } from '../../problems/field.js';
import { holdsUnknown } from './split.js';

/** A formula that mixes place and time is searched in this many spans of time, at this many points in each. */
const [SPANS, SEARCHED] = [3, 4096];
/** Steps that spread points evenly in up to four dimensions: the roots of the first primes. */
const STEPS = [Math.SQRT2, 1.7320508075688772, 2.23606797749979, 2.6457513110645907];
const CLIMBS = 200;

export interface Givens {
  readonly inSpace: Expression[];
  readonly inTime: Expression[];
}

/** A term as f(x) · g(t), if it is such a product. */
export function separated(
  term: Expression,
): { inSpace: Expression; inTime: Expression } | undefined {
  const factors = factorsOf(term);
  const [inSpace, inTime] = [false, true].map((known) =>
    productOf(factors.filter(({ value }) => isKnown(value) === known)),
  );
  const isOfPlace =
    !holds(inSpace, TIME) && variablesOf(inSpace).every((variable) => 'periodic' in variable);
  return isOfPlace ? { inSpace, inTime } : undefined;
}

/** In each span of time, the coordinates and the time at which a formula is furthest from its mean. */
function landmarks(
  formula: Expression,
  coordinates: readonly Coordinate[],
  tEnd: number,
): number[][] {
  const program = new Program([...coordinates, TIME], [formula]);
  return Array.from({ length: SPANS }, (_, span) => {
    const box = [...coordinates, { from: (span * tEnd) / SPANS, to: ((span + 1) * tEnd) / SPANS }];
    const at = (shares: readonly number[]): number => {
      for (let k = 0; k < box.length; k++)
        program.registers[k] = box[k].from + shares[k] * (box[k].to - box[k].from);
      program.run();
      return program.registers[program.outputs[0]];
    };
    const scattered = (j: number): number[] => box.map((_, k) => ((j + 1) * STEPS[k]) % 1);
    const values = new Float64Array(SEARCHED).map((_, j) => at(scattered(j)));
    const mean = values.reduce((sum, value) => sum + value) / SEARCHED;
    const height = (value: number): number => Math.abs(value - mean);
    const first = values.reduce(
      (best, value, j) => (height(value) > height(values[best]) ? j : best),
      0,
    );
    // The far foot of a narrow peak is enough to climb it by.
    let [best, top, stride] = [scattered(first), height(values[first]), 1 / 32];
    for (let climb = 0; climb < CLIMBS && stride > 1e-5; climb++) {
      const before = top;
      for (let move = 0; move < 2 * box.length; move++) {
        const next = best.map((share, k) =>
          k === move >> 1 ? share + (move % 2 ? stride : -stride) : share,
        );
        const reached = next.every((share) => share > 0.001 && share < 0.999)
          ? height(at(next))
          : 0;
        if (reached > top) [best, top] = [next, reached];
      }
      if (top === before) stride /= 2;
    }
    return box.map(({ from, to }, k) => from + best[k] * (to - from));
  });
}

/** Each term counts by itself, so that a slight one does not hide behind a large one. */
export function givensOf(expressions: readonly Expression[], problem: FieldProblem): Givens {
  const { coordinates, tEnd } = problem;
  const givens: Givens = { inSpace: [], inTime: [] };
  const add = (inSpace: Expression, inTime: Expression): void => {
    if (inSpace === 0 || inTime === 0) return;
    givens.inSpace.push(...summandsOf(inSpace).filter((term) => !isKnown(term)));
    givens.inTime.push(...summandsOf(inTime).filter(isOperation));
  };
  const seen = new Set<Expression>();
  const visit = (part: Expression): void => {
    if (seen.has(part)) return;
    seen.add(part);
    if (isSpatial(part)) return visit(part.operand);
    if (holdsUnknown(part, problem) || variablesOf(part).some((variable) => isSpatial(variable)))
      return isOperation(part) ? part.operands.forEach(visit) : undefined;
    for (const term of summandsOf(part)) {
      const factors = separated(term);
      if (factors) add(factors.inSpace, factors.inTime);
      for (const mark of factors ? [] : landmarks(term, coordinates, tEnd)) {
        const there = replacing((inner) => mark[coordinates.indexOf(inner as Coordinate)]);
        add(substitute(term, TIME, mark[coordinates.length]), there(term));
      }
    }
  };
  expressions.forEach(visit);
  return givens;
}
