export { convolve, type ConvolveOptions } from './api/convolve.js';
export { evaluate } from './api/evaluate.js';
export { fft, type Complex, type FftOptions } from './api/fft.js';
export type { EngineOptions, SolveOptions, ToeplitzOptions } from './api/options.js';
export {
  caputoDerivative,
  fractionalIntegral,
  type SampledOptions,
} from './api/sampled-operators.js';
export { solve, solveBatch, solveMultiTerm, solveVolterra } from './api/solve.js';
export { invertToeplitz, solveToeplitz, type InvertOptions } from './api/toeplitz.js';
export { toeplitzSystem } from './api/toeplitz-system.js';
export { VolterraError, type ErrorCode } from './base/errors.js';
export type { TaskOptions } from './base/task.js';
export type { Numbers } from './base/validate.js';
export type { AdapterInfo, GpuStats } from './engine/info.js';
export type { Forcing } from './equations/forcing.js';
export type { Term } from './equations/multi-term.js';
export {
  NonlinearError,
  solveNonlinear,
  type Memory,
  type NonlinearOptions,
  type NonlinearProblem,
  type NonlinearSystem,
} from './equations/nonlinear/solve-nonlinear.js';
export type { MultiTermProblem, Problem } from './equations/problems.js';
export { Solution, type SolutionInfo } from './equations/solution.js';
export type { VolterraProblem } from './equations/volterra.js';
export { parseFormula } from './formula/formula.js';
export { openGpu, type Gpu, type GpuOptions } from './gpu/gpu.js';
export type { GpuLimits } from './gpu/limits.js';
export type { QttJson } from './qtt/json.js';
export { Qtt, type QttOptions } from './qtt/qtt.js';
export { mittagLeffler } from './special/mittag-leffler.js';
