// Adaptive collocation: the entry points. docs/methods.md describes the method.
import { VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import { finishWith } from '../../base/work.js';
import { Scan, SCANNED } from '../../math/scan.js';
import { LinearStepper } from './linear-stepper.js';
import { NewtonStepper } from './newton-stepper.js';
import { solveInPasses } from './passes.js';
import { checkPace } from './pace.js';
import { partsInTime, prepareSystem } from './prepare-system.js';
import { SystemMemory } from './system-memory.js';
import type { Scheme, Stepper } from './stepper.js';
import type { LinearEquation, System } from '../../problems/system.js';
import type { Result, Settings } from './system.js';

/** So many samples find a pulse in an integrand that is as narrow as tEnd / 4,000. */
const MEMORY_SAMPLES = 2 ** 12;

/** Rejects with `StoppedShort` if the tolerance does not hold up to tEnd. */
export async function solveSystem(stated: System, settings: Settings, task: Task): Promise<Result> {
  const { timeParts = [], switches, refusal } = stated.structure ?? {};
  if (refusal) throw refusal;
  const { system, memory } = prepareSystem(stated, settings.tolerance);
  const scans: Scan[] = [];
  const parts = [
    ...timeParts.map((part) => [part, SCANNED] as const),
    ...partsInTime(system).map((part) => [part, MEMORY_SAMPLES] as const),
  ];
  for (const [part, samples] of parts) {
    try {
      scans.push(
        await finishWith(task, Scan.take(part, system.tEnd, settings.tolerance / 16, samples)),
      );
    } catch (error) {
      // The part may stand in a branch that is not taken then. If it does not, the march meets the throw too.
      if (!(error instanceof VolterraError) || error.code === 'ABORTED') throw error;
    }
  }
  const start = (scheme: Scheme): Stepper =>
    new NewtonStepper(system, scheme, memory && new SystemMemory(system, memory, scheme));
  const terrain = { ...system, scans, switches, samplesRightSide: true };
  return finishWith(task, solveInPasses(start, terrain, settings, task));
}

/** Like `solveSystem`. With `maxIntervals`, a forcing that is too fast gets `SIZE_LIMIT` at once. */
export async function solveLinear(
  equation: LinearEquation,
  settings: Settings,
  task: Task,
): Promise<Result> {
  const { forcing, tEnd } = equation;
  const { tolerance, maxIntervals } = settings;
  const scans: Scan[] = [];
  if (typeof forcing === 'function') {
    if (maxIntervals !== undefined) checkPace(forcing, tEnd, tolerance, maxIntervals);
    scans.push(await finishWith(task, Scan.take(forcing, tEnd, tolerance / 16)));
  }
  const start = (scheme: Scheme): Stepper => new LinearStepper(equation, scheme);
  return finishWith(task, solveInPasses(start, { ...equation, scans }, settings, task));
}
