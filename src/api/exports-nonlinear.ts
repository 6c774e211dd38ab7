export {
  NonlinearError,
  solveNonlinear,
  type Memory,
  type NonlinearMultiTermProblem,
  type NonlinearOptions,
  type NonlinearProblem,
  type NonlinearSystem,
} from '../equations/nonlinear/solve-nonlinear.js';
