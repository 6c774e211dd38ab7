// Members of a sweep, one by one on the adaptive solver.
import { hasCode, VolterraError } from '../../base/errors.js';
import type { Task } from '../../base/task.js';
import type { Warning, WarningCode } from '../../base/warnings.js';
import { NonlinearError } from '../../solution/nonlinear-error.js';
import type { Solution } from '../../solution/solution.js';
import { peaksOf } from '../../solvers/sweep/peaks.js';
import type { SweepTable } from '../../solvers/sweep/table.js';
import type { Members } from './members.js';

/** The error of a member of which no digit could be verified. */
const UNVERIFIED_ERROR = 1;

/** A fault of one member, and not of the call. */
function ownFault(error: unknown): VolterraError {
  const isOwn = error instanceof VolterraError;
  if (isOwn && !hasCode(error, 'ABORTED', 'CALLBACK_FAILED', 'WASM_UNAVAILABLE')) return error;
  // An error that carries one member's solution would mislead about the sweep.
  throw error instanceof NonlinearError
    ? new VolterraError(error.code, error.reason, error)
    : error;
}

export class CpuSweep {
  /** The failed member with the lowest number. */
  firstFailure: { member: number; error: VolterraError } | undefined;
  /** The first warning of each kind that a member's solution had. */
  readonly warnings = new Map<WarningCode, { member: number; warning: Warning }>();

  constructor(
    private readonly members: Members,
    private readonly table: SweepTable,
    private readonly signal: AbortSignal | undefined,
  ) {}

  async solveAll(list: readonly number[], task: Task): Promise<void> {
    for (const [done, member] of list.entries()) {
      await task.breathe();
      const fault = await this.attempt(member);
      if (fault) await this.salvage(member, fault);
      task.progress((done + 1) / list.length);
    }
  }

  /** Fills in the member, or leaves it as it is and gives the fault. */
  async attempt(member: number): Promise<VolterraError | undefined> {
    const solved = await this.solve(member, this.table.request.estimate);
    if (solved instanceof VolterraError) return solved;
    const { error = NaN, warnings } = solved[0].info;
    // The sweep's own warning counts the members whose error says that they are in doubt.
    for (const warning of error > this.table.request.tolerance ? [] : warnings)
      if (!this.warnings.has(warning.code)) this.warnings.set(warning.code, { member, warning });
    this.keep(member, this.table.request.estimate ? error : NaN, solved);
    return undefined;
  }

  /** A chaotic member gets a typical trajectory, and any other keeps its values up to the fault. */
  async salvage(member: number, error: VolterraError): Promise<void> {
    if (error.code === 'ACCURACY_LOST' && this.table.request.estimate) {
      const typical = await this.solve(member, false);
      if (!(typical instanceof VolterraError)) return this.keep(member, UNVERIFIED_ERROR, typical);
    }
    if (member < (this.firstFailure?.member ?? Infinity)) this.firstFailure = { member, error };
    this.keep(member, Infinity, error instanceof NonlinearError ? [error.solution].flat() : []);
  }

  private solve(member: number, estimate: boolean): Promise<Solution[] | VolterraError> {
    const { tEnd, tolerance } = this.table.request;
    const options = { tolerance, estimate, signal: this.signal };
    return this.members.solve(member, tEnd, options).catch(ownFault);
  }

  private keep(member: number, error: number, solutions: readonly Solution[]): void {
    const { times, peaks, tolerance } = this.table.request;
    const reached = error < Infinity || Number.isNaN(error) ? Infinity : (solutions[0]?.tEnd ?? -1);
    this.table.set(
      member,
      error,
      (unknown, k) => (times[k] <= reached ? solutions[unknown].at(times[k]) : NaN),
      peaks && reached === Infinity ? peaksOf(solutions[peaks.unknown], peaks, tolerance) : [],
    );
  }
}
