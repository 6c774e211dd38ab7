export { caputoDerivative, fractionalIntegral, type SampledOptions } from './sampled-operators.js';
export type { TimeRecord } from '../records/record.js';
