export { convolve, type ConvolveOptions } from './api/convolve.js';
export { evaluate } from './api/evaluate.js';
export { fft, type Complex, type FftOptions } from './api/fft.js';
export type { EngineOptions, SolveOptions, ToeplitzOptions } from './api/options.js';
export type { SampledOptions } from './api/sampled-call.js';
export {
  caputoDerivative,
  fractionalIntegral,
  riemannLiouvilleDerivative,
  type DerivativeOptions,
} from './api/sampled-operators.js';
export { solveToBuffer, type BufferOptions, type BufferSolutions } from './api/solve-to-buffer.js';
export { solve, solveBatch, solveMultiTerm, solveVolterra } from './api/solve.js';
export { toeplitzSystem } from './api/toeplitz-system.js';
export { invertToeplitz, solveToeplitz, type InvertOptions } from './api/toeplitz.js';
export { VolterraError, type ErrorCode } from './base/errors.js';
export type { TaskOptions } from './base/task.js';
export type { Numbers } from './base/validate.js';
export type { Warning, WarningCode } from './base/warnings.js';
export type { AdapterInfo, GpuStats } from './engine/info.js';
export type { Term } from './equations/equation.js';
export type { Forcing } from './equations/forcing.js';
export {
  NonlinearError,
  solveNonlinear,
  type Memory,
  type NonlinearMultiTermProblem,
  type NonlinearOptions,
  type NonlinearProblem,
  type NonlinearSystem,
} from './equations/nonlinear/solve-nonlinear.js';
export type { MultiTermProblem, Problem } from './equations/problems.js';
export type { VolterraProblem } from './equations/problems.js';
export type { SolutionJson } from './equations/solution-json.js';
export { Solution, type SolutionInfo } from './equations/solution.js';
export { fit } from './fit/fit.js';
export type { FitModel, FitOptions, FitProblem, FitResult, FitStart } from './fit/types.js';
export { parseFormula } from './formula/formula.js';
export {
  openGpu,
  type Gpu,
  type GpuOptions,
  type WebGpuBuffer,
  type WebGpuDevice,
} from './gpu/gpu.js';
export type { GpuLimits } from './gpu/limits.js';
export type { QttJson } from './qtt/json.js';
export { Qtt, type QttOptions } from './qtt/qtt.js';
export type { TimeRecord } from './records/record.js';
export { mittagLeffler } from './special/mittag-leffler.js';
export type { EquationParameters } from './text/parameters.js';
export {
  parseEquations,
  type EquationProblem,
  type EquationValues,
  type ParsedEquations,
} from './text/parse-equations.js';
export { solveEquations, type EquationOptions } from './text/solve-equations.js';
