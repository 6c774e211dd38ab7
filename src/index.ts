export { convolve, type ConvolveOptions } from './api/arrays/convolve.js';
export { evaluate } from './api/arrays/evaluate.js';
export { fft, type Complex, type FftOptions } from './api/arrays/fft.js';
export type { EngineOptions, SolveOptions, ToeplitzOptions } from './api/options.js';
export type { SampledOptions } from './api/records/sampled-call.js';
export {
  caputoDerivative,
  fractionalIntegral,
  riemannLiouvilleDerivative,
  type DerivativeOptions,
} from './api/records/sampled-operators.js';
export {
  solveToBuffer,
  type BufferOptions,
  type BufferSolutions,
} from './api/linear/solve-to-buffer.js';
export { solve, solveBatch, solveMultiTerm, solveVolterra } from './api/linear/solve.js';
export { toeplitzSystem } from './api/arrays/toeplitz-system.js';
export { invertToeplitz, solveToeplitz, type InvertOptions } from './api/arrays/toeplitz.js';
export type { Cure } from './base/cures.js';
export { VolterraError, type ErrorCode, type VolterraErrorJson } from './base/errors.js';
export type { TaskOptions } from './base/task.js';
export type { Numbers } from './base/validate.js';
export type { Warning, WarningCode } from './base/warnings.js';
export type { AdapterInfo, GpuStats } from './engines/info.js';
export type { Term } from './problems/equation.js';
export type { Forcing } from './problems/forcing.js';
export {
  NonlinearError,
  solveNonlinear,
  type Memory,
  type NonlinearMultiTermProblem,
  type NonlinearOptions,
  type NonlinearProblem,
  type NonlinearSystem,
  type OrderZeroProblem,
} from './api/nonlinear/solve-nonlinear.js';
export type { MultiTermProblem, Problem } from './problems/linear.js';
export type { VolterraProblem } from './problems/linear.js';
export type { Integral, MemoryValues, ProblemMemory } from './problems/memory.js';
export type { SolutionJson } from './solution/solution-json.js';
export { Solution, type SolutionInfo } from './solution/solution.js';
export { fit } from './fit/fit.js';
export type {
  FitEquation,
  FitModel,
  FitOptions,
  FitProblem,
  FitResult,
  FitStart,
} from './fit/types.js';
export { parseFormula } from './formula/formula.js';
export {
  openGpu,
  type Gpu,
  type GpuOptions,
  type WebGpuBuffer,
  type WebGpuDevice,
} from './engines/gpu/gpu.js';
export type { GpuLimits } from './engines/gpu/limits.js';
export type { QttJson } from './engines/qtt/json.js';
export { Qtt, type QttOptions } from './engines/qtt/qtt.js';
export type { TimeRecord } from './problems/record.js';
export { mittagLeffler } from './math/mittag-leffler.js';
export type { EquationParameters } from './text/parameters.js';
export { parseEquations } from './text/parse-equations.js';
export type { EquationProblem, EquationValues, ParsedEquations } from './text/types.js';
export { solveEquations, type EquationOptions } from './text/solve-equations.js';
export { solveSweep, type SweepValues } from './text/solve-sweep.js';
export type { SweepInfo, SweepOptions, SweepResult } from './api/sweep/types.js';
export type { FieldFrame, FieldOptions } from './api/field/options.js';
export { Field, FieldError, type FieldAxes } from './solution/field.js';
export type { FieldJson } from './solution/field-json.js';
export type { FieldInfo } from './solution/field-data.js';
export {
  solveField,
  type FieldBoundary,
  type FieldStart,
  type FieldValues,
} from './text/field/solve-field.js';
