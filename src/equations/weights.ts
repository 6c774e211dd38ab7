export * from '../special/trapezoid-weights.js';
