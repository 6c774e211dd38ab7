export { parseFormula } from '../formula/formula.js';
export type { EquationParameters } from './parameters.js';
export {
  parseEquations,
  type EquationProblem,
  type EquationValues,
  type ParsedEquations,
} from './parse-equations.js';
export { solveEquations, type EquationOptions } from './solve-equations.js';
