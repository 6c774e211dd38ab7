// Adaptive collocation: the entry points. docs/adaptive.md describes the method.
import type { Task } from '../../base/task.js';
import { finishWith } from '../../base/work.js';
import { LinearStepper } from './linear-stepper.js';
import { NewtonStepper } from './newton-stepper.js';
import { solveInPasses } from './passes.js';
import { checkPace, Scan } from './scan.js';
import type { Scheme, Stepper } from './stepper.js';
import type { LinearEquation, System } from '../../problems/system.js';
import type { Result, Settings } from './system.js';

/** Rejects with `StoppedShort` if the tolerance does not hold up to tEnd. */
export function solveSystem(system: System, settings: Settings, task: Task): Promise<Result> {
  const start = (scheme: Scheme): Stepper => new NewtonStepper(system, scheme);
  return finishWith(task, solveInPasses(start, system, settings, task));
}

/** Like `solveSystem`. With `maxIntervals`, a forcing that is too fast gets `SIZE_LIMIT` at once. */
export async function solveLinear(
  equation: LinearEquation,
  settings: Settings,
  task: Task,
): Promise<Result> {
  const { forcing, tEnd } = equation;
  const { tolerance, maxIntervals } = settings;
  let scan: Scan | undefined;
  if (typeof forcing === 'function') {
    if (maxIntervals !== undefined) checkPace(forcing, tEnd, tolerance, maxIntervals);
    scan = await finishWith(task, Scan.of(forcing, tEnd, tolerance));
  }
  const start = (scheme: Scheme): Stepper => new LinearStepper(equation, scheme, scan);
  return finishWith(task, solveInPasses(start, equation, settings, task));
}
