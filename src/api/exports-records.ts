export type { TimeRecord } from '../records/record.js';
export type { SampledOptions } from './sampled-call.js';
export {
  caputoDerivative,
  fractionalIntegral,
  riemannLiouvilleDerivative,
  type DerivativeOptions,
} from './sampled-operators.js';
