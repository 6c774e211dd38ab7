// Solves a field on a back end, and wraps its frames.
import { messageOf, VolterraError } from '../../base/errors.js';
import type { Warning } from '../../base/warnings.js';
import { Program } from '../../formula/program.js';
import type { FieldProblem, FieldUnknown } from '../../problems/field.js';
import { Field, FieldError } from '../../solution/field.js';
import type { FieldInfo, RoughStart } from '../../solution/field-data.js';
import { FieldData } from '../../solvers/field/data.js';
import type { Job, Pass } from '../../solvers/field/pass.js';
import { Refinement } from '../../solvers/field/refine.js';
import { sampleOnCells } from '../../solvers/field/space/grid.js';
import { settleOnDevice } from './devices.js';
import { keptTimes, type FieldSettings } from './options.js';

function roughStart(
  { problem }: FieldData,
  { starts: [start] }: FieldUnknown,
  cells: readonly number[],
): RoughStart {
  if (start instanceof Float64Array) return { cells: start };
  const program = new Program(problem.coordinates, [start]);
  const formula = (place: readonly number[]): number => {
    program.registers.set(place);
    program.run();
    return program.registers[program.outputs[0]];
  };
  return { cells: sampleOnCells(start, problem.coordinates, cells), formula };
}

/** The frames of a pass from `first` up to `end`. */
function fieldsOf(
  job: Job,
  pass: Pass,
  [first, end]: readonly number[],
  info: Omit<FieldInfo, 'cells'>,
): Record<string, Field> {
  const { data } = job;
  const { unknowns, coordinates, cells = pass.grid.shape } = data.problem;
  const times = job.times.slice(first, end);
  const fields = unknowns.map((unknown, k) => {
    const axes = pass.grid.lines(unknown).map(({ kind, places }, axis) => {
      const { name, from, to } = coordinates[axis];
      return { name, from, to, kind, points: places.length };
    });
    const frames = pass.frames.slice(first, end).map((frame) => frame[k]);
    const isRough = times[0] === 0 && !data.holdsStart(pass.grid, unknown);
    const start = isRough ? roughStart(data, unknown, cells) : undefined;
    return [
      unknown.name,
      new Field({ axes, times, frames, start, info: { ...info, cells: [...cells] } }),
    ] as const;
  });
  return Object.fromEntries(fields);
}

async function sendFrame(
  job: Job,
  pass: Pass,
  index: number,
  { onFrame }: FieldSettings,
): Promise<void> {
  if (!onFrame) return;
  const fields = Object.entries(
    fieldsOf(job, pass, [index, index + 1], { device: 'cpu', warnings: [], stats: job.work }),
  );
  const values = Object.fromEntries(fields.map(([name, field]) => [name, field.frame(0)]));
  try {
    await onFrame({ index, t: job.times[index], axes: fields[0][1].axes, values });
  } catch (cause) {
    throw new VolterraError('CALLBACK_FAILED', `onFrame threw: ${messageOf(cause)}`, {
      cause,
      option: 'onFrame',
    });
  }
}

export async function runField(
  problem: FieldProblem,
  settings: FieldSettings,
  earlierWarnings: readonly Warning[],
): Promise<Record<string, Field>> {
  const times = keptTimes(settings.times, problem.tEnd);
  const shared = {
    data: new FieldData(problem, settings.tolerance),
    times,
  };
  let sent = 0;
  const [settled, placement] = await settleOnDevice(problem, settings, async (open) => {
    const job: Job = { ...shared, open, work: { passes: 0, intervals: 0, rounds: 0 } };
    // A second attempt, on the CPU, passes over the frames that the first has checked and sent.
    const onFrame = async (pass: Pass, index: number): Promise<void> => {
      if (index === sent) await sendFrame(job, pass, sent++, settings);
    };
    const refinement = new Refinement(job, { ...settings, onFrame });
    return { ...(await refinement.settle()), job, refinement };
  });
  const { job, refinement, pass, count, error, warnings, failure } = settled;
  await refinement.flush(settled);
  const fields = fieldsOf(job, pass, [0, count], {
    ...placement,
    ...(error !== undefined && { error }),
    warnings: [...earlierWarnings, ...warnings],
    stats: { ...job.work, ...placement.stats },
  });
  if (failure) throw new FieldError(failure, fields);
  settings.task.progress(1);
  return fields;
}
