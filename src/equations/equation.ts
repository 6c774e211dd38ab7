import type { LinearSystem } from '../toeplitz/system.js';
import type { Grid } from './forcing.js';

/** A linear equation on a grid: its value at t = 0, and the system for the values from t_1 on. */
export interface Discretized {
  readonly grid: Grid;
  readonly first: number;
  readonly system: LinearSystem;
  /** Set when the forcing is samples, which cost O(n) in any format. */
  readonly sampled: boolean;
}
