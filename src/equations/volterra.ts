import { discretize } from './discretize.js';
import type { Discretized } from './equation.js';
import { checkVolterraProblem, type VolterraProblem } from './problems.js';

export type { VolterraProblem };

export function discretizeVolterra(problem: VolterraProblem, steps: number): Discretized {
  return discretize(checkVolterraProblem(problem), steps);
}
