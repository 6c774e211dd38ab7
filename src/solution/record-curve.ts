// The solution of a relaxation that a record forces. It is exact at any time, so a grid only reports it.
import { maxAbs } from '../base/arrays.js';
import { MAX_STEPS } from '../base/bits.js';
import { messageOf } from '../base/errors.js';
import {
  damaged,
  packDoubles,
  storedInteger,
  storedNumber,
  unpackDoubles,
} from '../base/stored.js';
import type { Task } from '../base/task.js';
import { finishNow, finishWith } from '../base/work.js';
import type { Curve } from '../base/curve.js';
import { RecordResponse, type RecordEquation } from '../solvers/records/relaxation.js';
import type { LinearEquation } from '../problems/equation.js';
import { gridTime } from '../solvers/grid/grid-curve.js';

/** The scales of the hyperbolas of the solution and of its check. Their nodes interleave. */
const [SCALE, CHECK_SCALE] = [1.5, 2.5];
/** The check also looks at this many even times, in case the rows are few. */
const CHECKED_TIMES = 32;

/** The equation as `solveRecord` takes it, if it is of that kind. */
export function recordEquation(equation: LinearEquation): RecordEquation | undefined {
  const { forcing } = equation;
  if (equation.kind !== 'fractional' || !equation.relaxation || forcing.kind !== 'record')
    return undefined;
  return { ...equation.relaxation, initial: equation.initial, forcing };
}

function recordCurve(
  equation: RecordEquation,
  response: RecordResponse,
  evenSteps?: number,
): Curve {
  const { alpha, mass, initial, forcing } = equation;
  const tEnd = forcing.t[forcing.t.length - 1];
  const knots = forcing.t.filter((time, row) => time !== forcing.t[row - 1]);
  const steps = evenSteps ?? knots.length - 1;
  const time = (j: number): number => (evenSteps ? gridTime(j, steps, tEnd) : knots[j]);
  const get = (j: number): number => response.at(time(j));
  return {
    steps,
    tEnd,
    bytes: response.bytes + knots.byteLength,
    time,
    get,
    at: (t) => response.at(t),
    toArray: () => new Float64Array(steps + 1).map((_, j) => get(j)),
    laplace: (s) => response.laplace(s),
    toJSON: () => ({
      kind: 'record',
      alpha,
      mass: packDoubles([mass]),
      initial: packDoubles(initial),
      t: packDoubles(forcing.t),
      forcing: packDoubles(forcing.y),
      ...(evenSteps && { steps }),
    }),
  };
}

/** Without `steps`, the curve's grid is the record's times. `error` is relative to the largest value. */
export async function solveRecord(
  equation: RecordEquation,
  { steps, estimate }: { readonly steps?: number; readonly estimate: boolean },
  task: Task,
): Promise<{ curve: Curve; error?: number }> {
  const solve = async (scale: number, part: Task): Promise<RecordResponse> => {
    const response = new RecordResponse(equation, scale);
    await finishWith(
      part,
      response.march((fraction) => part.progress(fraction)),
    );
    return response;
  };
  const response = await solve(SCALE, task.part(0, estimate ? 0.5 : 1));
  const curve = recordCurve(equation, response, steps);
  if (!estimate) return { curve };
  const [own, other] = [response, await solve(CHECK_SCALE, task.part(0.5, 1))].map((one) => {
    const values = new Float64Array(one.values.length + CHECKED_TIMES);
    for (let j = 0; j < CHECKED_TIMES; j++)
      values[j] = one.at(((j + 0.5) / CHECKED_TIMES) * curve.tEnd);
    values.set(one.values, CHECKED_TIMES);
    return values;
  });
  const difference = maxAbs(other.map((value, j) => value - own[j]));
  return { curve, error: response.drift + (difference && difference / maxAbs(own)) };
}

/** Only the equation is stored, and it is solved again. */
export function readRecordCurve(data: Readonly<Record<string, unknown>>): Curve {
  const alpha = storedNumber('alpha', data.alpha, Number.MIN_VALUE, 2 - Number.EPSILON);
  const [mass] = unpackDoubles('mass', data.mass, 1);
  const initial = [...unpackDoubles('initial', data.initial, Math.ceil(alpha))];
  const t = unpackDoubles('t', data.t);
  const y = unpackDoubles('forcing', data.forcing, t.length);
  if (t[0] !== 0 || !(t[t.length - 1] > 0) || t.some((time, row) => time < t[row - 1]))
    throw damaged('the times of its forcing do not rise from 0');
  const steps =
    data.steps === undefined ? undefined : storedInteger('steps', data.steps, 1, MAX_STEPS);
  const equation = { alpha, mass, initial, forcing: { t, y } };
  try {
    const response = new RecordResponse(equation, SCALE);
    finishNow(response.march());
    return recordCurve(equation, response, steps);
  } catch (cause) {
    throw damaged(`its equation cannot be solved: ${messageOf(cause)}`, cause);
  }
}
