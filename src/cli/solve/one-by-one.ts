// Solves one problem, or those of a sweep in turn.
import { VolterraError, type TaskOptions } from 'volterra-qtt';
import type { Column, Result } from '../job.js';
import { inCommandWords } from '../messages.js';
import type { ForcingFile } from '../table/forcing-file.js';
import { casesOf, type Statement } from './cases.js';
import { CurvePlot } from './curves.js';
import type { SolveFlags } from './flags.js';
import { planRows, type Rows } from './rows.js';
import { runCase } from './run-case.js';
import { summaryOf, tableNote, type Work } from './summary.js';

/** Of a longer sweep, evenly spread members are drawn. */
const MOST_CURVES = 1000;

function inCase({ typed }: Statement, label: string | undefined, error: unknown): unknown {
  if (!(error instanceof VolterraError)) return error;
  // A typed equation has a forcing, but no flag of that name.
  const subject = typed && error.option === 'forcing' ? 'the part without the unknown' : undefined;
  const message = (label === undefined ? '' : `for "${label}": `) + inCommandWords(error, subject);
  return new VolterraError(error.code, message, { cause: error });
}

export async function runOneByOne(
  statement: Statement,
  flags: SolveFlags,
  { signal, onProgress }: TaskOptions,
  file?: ForcingFile,
): Promise<Result> {
  const cases = casesOf(statement, flags, file);
  const { unknowns } = statement.equations;
  const rowsOf = planRows(flags, cases[0].values.tEnd, cases.length * unknowns.length, file);
  const plot = new CurvePlot(statement, flags, file);
  const stride = Math.ceil(cases.length / MOST_CURVES);
  const columns: Column[] = [];
  const warnings: string[] = [];
  const work: Work[] = [];
  let wantsEstimate = !flags.quiet || flags.plot !== undefined;
  let rows: Rows | undefined;
  // Only the rows of each solution are kept, so a long sweep needs the memory of one solve.
  for (const [index, one] of cases.entries()) {
    const { label } = one;
    const task = {
      signal,
      wantsEstimate,
      onProgress: (done: number) => onProgress?.((index + done) / cases.length),
    };
    const solved = await runCase(statement, one, flags, task, file).catch((error) => {
      throw inCase(statement, label, error);
    });
    rows ??= rowsOf(solved.solutions[0]);
    for (const [k, solution] of solved.solutions.entries()) {
      const name = solved.names[k] + (label ? `(${label})` : '');
      columns.push({ name, values: rows.valuesOf(solution) });
      work.push({ steps: solution.steps, info: solution.info });
      wantsEstimate &&= solution.info.error !== undefined;
    }
    if (flags.plot !== undefined && index % stride === 0) plot.add(one, solved, rows);
    const prefix = label ? `for "${label}": ` : '';
    warnings.push(...solved.warnings.map((message) => prefix + message));
  }
  const summary = summaryOf(work);
  return {
    t: (rows as Rows).t,
    y: columns,
    summary: tableNote(statement, file) + summary,
    warnings: [...(file?.warnings ?? []), ...warnings.map((message) => ({ message }))],
    figure: () => plot.figure(summary),
  };
}
