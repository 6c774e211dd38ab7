// A linear equation by the adaptive solver.
import { solveLinear } from '../../solvers/adaptive/solve.js';
import { solveConvolution } from '../../solvers/adaptive/volterra/solve.js';
import type { Curve } from '../../base/curve.js';
import type { LinearEquation } from '../../problems/equation.js';
import { forcingFunction, type CheckedForcing } from '../../problems/forcing.js';
import type { Provenance } from '../../solution/solution.js';
import { recordAsFunction } from '../../problems/record.js';
import { adaptiveInfo, keepingPartial } from '../adaptive-result.js';
import type { Settings } from '../options.js';

export interface SolvedCurve {
  readonly curve: Curve;
  readonly info: Provenance;
}

function kinksOf(forcing: CheckedForcing): number[] {
  if (forcing.kind === 'record') return recordAsFunction(forcing).breakpoints;
  if (forcing.kind !== 'samples') return [];
  const { values: y, span } = forcing;
  return recordAsFunction({ t: y.map((_, j) => (j * span) / (y.length - 1)), y }).breakpoints;
}

export async function solveAdaptively(
  equation: LinearEquation,
  { tolerance, fallbackTolerance, maxStep, task }: Settings,
  estimate: boolean,
  maxIntervals?: number,
): Promise<SolvedCurve> {
  const { forcing, tEnd } = equation;
  const kinks = kinksOf(forcing);
  const known = {
    forcing: forcing.kind === 'constant' ? forcing.value : forcingFunction(forcing),
    breakpoints: [...equation.breakpoints, ...kinks],
    tEnd,
  };
  const settings = { tolerance, fallbackTolerance, estimate, maxStep, maxIntervals };
  const solving =
    equation.kind === 'volterra'
      ? solveConvolution({ ...equation, ...known }, settings, task)
      : solveLinear({ terms: equation.terms, initial: equation.initial, ...known }, settings, task);
  const result = await keepingPartial(solving, true, equation.warnings);
  return { curve: result.curves[0], info: adaptiveInfo(result, equation.warnings) };
}
