// Whether the equations keep every unknown even or odd about the walls of an axis. Only then does a
// series of cosines or sines converge fast: u_xx - u^3 between zero walls does, and u_xx + 1 does not.
import { isOperation, type Expression, type Operation } from '../../../formula/expression.js';
import { isSpatial, wallData, type FieldProblem, type Walls } from '../../../problems/field.js';

/** 1 for even, -1 for odd, and NaN for neither. */
export type Parity = number;

const ODD_FUNCTIONS = 'negate sin tan asin atan sinh tanh asinh atanh erf cbrt sign'.split(' ');
const EVEN_FUNCTIONS = ['cos', 'cosh', 'abs'];

function parityOfWalls(walls: Walls): Parity {
  if (walls.every(({ value, data }) => value === 0 && data === 0)) return 1;
  return walls.every(({ slope, data }) => slope === 0 && data === 0) ? -1 : NaN;
}

function parityOfOperation({ operator, operands }: Operation, parities: Parity[]): Parity {
  const [a, b] = parities;
  if (parities.every((parity) => parity === 1)) return 1;
  if (operator === '+' || operator === '-') return a === b ? a : NaN;
  if (operator === '*' || operator === '/') return a * b;
  if (operator === '^' && typeof operands[1] === 'number') return a ** operands[1];
  return ODD_FUNCTIONS.includes(operator) ? a : EVEN_FUNCTIONS.includes(operator) ? a * a : NaN;
}

/** An unknown without walls is taken to be like the first that has some. */
export function parityOf(expression: Expression, problem: FieldProblem, axis: number): Parity {
  const { unknowns, coordinates } = problem;
  const of = (part: Expression): Parity => parityOf(part, problem, axis);
  if (isOperation(expression)) return parityOfOperation(expression, expression.operands.map(of));
  if (isSpatial(expression)) {
    const { operand, wallsOf } = expression;
    if (wallsOf !== undefined && of(operand) !== of(unknowns[wallsOf])) return NaN;
    const flips = 'axis' in expression && expression.axis === axis && expression.times === 1;
    return flips ? -of(operand) : of(operand);
  }
  const unknown = unknowns.find((one) => one === expression);
  if (!unknown) return expression === coordinates[axis] ? NaN : 1;
  const walls = [unknown, ...unknowns].find((one) => one.walls[axis])?.walls[axis];
  return walls ? parityOfWalls(walls) : 1;
}

export function mirrors(problem: FieldProblem, axis: number): boolean {
  return problem.unknowns.every((unknown) => {
    const own = parityOf(unknown, problem, axis);
    return (
      !Number.isNaN(own) &&
      [unknown.rate, ...wallData(unknown)].every(
        (part) => part === 0 || parityOf(part, problem, axis) === own,
      )
    );
  });
}
