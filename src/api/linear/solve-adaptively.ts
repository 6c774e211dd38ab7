// A linear equation by the adaptive solver.
import { solveLinear } from '../../solvers/adaptive/solve.js';
import type { Result } from '../../solvers/adaptive/system.js';
import { solveConvolution } from '../../solvers/adaptive/volterra/solve.js';
import type { Curve } from '../../base/curve.js';
import type { LinearEquation } from '../../problems/equation.js';
import { forcingFunction } from '../../problems/forcing.js';
import type { Provenance } from '../../solution/solution.js';
import { recordAsFunction } from '../../problems/record.js';
import type { Settings } from '../options.js';

export interface SolvedCurve {
  readonly curve: Curve;
  readonly info: Provenance;
}

export function adaptiveCurve(
  { curves, error }: Result,
  { warnings }: LinearEquation,
): SolvedCurve {
  const info = { format: 'adaptive', device: 'cpu', method: 'collocation', warnings } as const;
  return { curve: curves[0], info: error === undefined ? info : { ...info, error } };
}

export async function solveAdaptively(
  equation: LinearEquation,
  { tolerance, maxStep, task }: Settings,
  estimate: boolean,
  maxIntervals?: number,
): Promise<SolvedCurve> {
  const { forcing, tEnd } = equation;
  const kinks = forcing.kind === 'record' ? recordAsFunction(forcing).breakpoints : [];
  const known = {
    forcing: forcing.kind === 'constant' ? forcing.value : forcingFunction(forcing),
    breakpoints: [...equation.breakpoints, ...kinks],
    tEnd,
  };
  const settings = { tolerance, estimate, maxStep, maxIntervals };
  if (equation.kind === 'volterra')
    return adaptiveCurve(
      await solveConvolution({ ...equation, ...known }, settings, task),
      equation,
    );
  const { terms, initial } = equation;
  return adaptiveCurve(await solveLinear({ terms, initial, ...known }, settings, task), equation);
}
