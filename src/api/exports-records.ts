export { caputoDerivative, fractionalIntegral, type SampledOptions } from './sampled-operators.js';
