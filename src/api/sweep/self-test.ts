// A sweep's pipeline against the adaptive solver, on the early part of a few members.
import { VolterraError } from '../../base/errors.js';
import { Task } from '../../base/task.js';
import type { Program } from '../../engines/gpu/program.js';
import type { Recorder } from '../../engines/gpu/recorder.js';
import { courseOf, solveBatchOnGpu } from '../../solvers/sweep/batch.js';
import type { GpuMember } from '../../solvers/sweep/system.js';
import type { Members } from './members.js';

const [TOLERANCE, ALLOWED] = [1e-4, 5e-4];
/** Shares of tEnd. A member that is chaotic or blows up within one is tried on the next. */
const SPANS = [2 ** -4, 2 ** -8, 2 ** -12];

/** The difference as a multiple of what is allowed; undefined if the member allows no comparison. */
async function testMember(
  tester: Recorder,
  program: Program,
  members: Members,
  member: number,
): Promise<number | undefined> {
  const whole = members.forGpu(member) as GpuMember;
  const settings = { tolerance: TOLERANCE, estimate: true };
  for (const span of SPANS) {
    const tEnd = span * members.tEnd;
    const early = { ...whole, breakpoints: whole.breakpoints.filter((t) => t < 0.999 * tEnd) };
    const times = new Float64Array();
    const course = courseOf({ ...settings, tEnd, times, unknowns: members.names.length });
    const [outcome] = await solveBatchOnGpu(tester, program, [early], course, Task.start());
    if (typeof outcome === 'string' || outcome.error > TOLERANCE) continue;
    const expected = await members.solve(member, tEnd, settings).catch((error) => {
      if (!(error instanceof VolterraError)) throw error;
    });
    if (!expected) continue;
    const { results, place } = outcome;
    const errors = expected.flatMap((solution, unknown) =>
      Array.from(course.kept, (t, k) => {
        const gap = Math.abs(results.value(place, unknown, k) - solution.at(t));
        return gap === 0 ? 0 : gap / results.size(place, unknown);
      }),
    );
    return Math.max(...errors) / ALLOWED;
  }
  return undefined;
}

/** One member may be at rest, where any formula gives the right answer, so three of the batch are tried. */
export async function testPipeline(
  tester: Recorder,
  program: Program,
  members: Members,
  batch: readonly number[],
): Promise<number | undefined> {
  let worst: number | undefined;
  for (const j of new Set([0, batch.length >> 1, batch.length - 1])) {
    const excess = await testMember(tester, program, members, batch[j]);
    if (excess !== undefined) worst = Math.max(worst ?? 0, excess);
  }
  return worst;
}
