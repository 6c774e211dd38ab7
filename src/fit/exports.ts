export { fit } from './fit.js';
export type { FitModel, FitOptions, FitProblem, FitResult, FitStart } from './types.js';
