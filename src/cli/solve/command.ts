import type { Command } from 'commander';
import { VolterraError } from 'volterra-qtt';
import type { Figure, Series } from '../../plot/figure.js';
import { usageError } from '../errors.js';
import { addOptions } from '../flags.js';
import { checkOutputs, runJob, type Column } from '../job.js';
import { inCommandWords } from '../messages.js';
import { tableOptions } from '../table/flags.js';
import { readForcingFile, readNamedTables, type ForcingFile } from '../table/forcing-file.js';
import { casesOf, readStatement, type Statement } from './cases.js';
import { DEFAULT_SAMPLES, solveOptions, type SolveFlags } from './flags.js';
import { planRows, sampledRows, type Rows } from './rows.js';
import { runCase } from './run-case.js';
import { summaryOf, type Work } from './summary.js';

const EXAMPLES = `
Examples:
  volterra-qtt solve "D^0.5 y = -y" --y0 1 --t-end 10 --plot y.svg --out y.csv
  volterra-qtt solve "y'' + D^1.5 y + y = 8*(t <= 1)" --y0 0,0 --t-end 30 --at 5,10
  volterra-qtt solve "D^0.8 x = 1 - 4*x + x^2*y" "D^0.7 y = 3*x - x^2*y" --y0 x=1.2,y=2.8 --t-end 100
  volterra-qtt solve "D^a y = r*y*(1 - y)" --set r=2 --sweep a=0.5:0.1:1 --y0 0.1 --t-end 5
  volterra-qtt solve "D^0.5 y = -2*y + load" --y0 0 --forcing-file load.csv
  volterra-qtt solve --alpha 0.8 --mass -1 --forcing "t^0.75" --y0 1 --t-end 10 --steps "2^40" --samples 11

Writing equations (put each in double quotes):
  y', y''               the first and second derivative by the time t
  D^0.8 y, D^(1/3) y    Caputo's fractional derivative of that order
  I^0.5 y               the fractional integral from 0
  int(k(t - s)*y(s), s) an integral over s from 0 to t; int(f, s, from, to) has other limits
  y(t - 1), y(t/2)      a delay; see --past
  y(0) = 1, y'(0) = w   initial values, in place of --y0
  2i, re(h), abs(h)     complex values
  + - * / ^             a product needs its *: 2*y, not 2y
  t < 1, t < 1 ? a : b  a comparison is 1 or 0
  sin, exp, log, sqrt, abs, step, gamma, erf, mittagLeffler(z, alpha) and more; pi, e
A name with a derivative is an unknown. Any other name is a parameter, for --set.

The result is CSV with a column for t and one for each unknown.`;

/** A few points a step draw a polynomial piece; more than this many are finer than any screen. */
const [POINTS_A_STEP, MOST_POINTS] = [8, 2 ** 15];
/** Larger systems get one panel, even in a sweep. */
const MOST_PANELS = 6;

type Curve = Series & { readonly unknown: string };

function checkTableFlags(flags: SolveFlags): void {
  const stray = tableOptions().find((option) => option.attributeName() in flags);
  if (!stray || flags.forcingFile !== undefined || flags.table) return;
  const hint = stray.long === '--step' ? '; the number of steps is --steps' : '';
  throw usageError(`${stray.long} needs --forcing-file${hint}`);
}

function figureOf(
  { texts, typed, parameters }: Statement,
  { sweep, spacing }: SolveFlags,
  curves: readonly Curve[],
  note: string,
  file?: ForcingFile,
): Figure {
  const unknowns = [...new Set(curves.map(({ unknown }) => unknown))];
  const name = file?.timeName ?? 't';
  const shifted = spacing === 'log' && file && file.origin !== 0;
  const x = { label: shifted ? `${name} since ${file.origin}` : name, scale: spacing };
  const values = [...parameters]
    .filter(([key, value]) => key !== sweep?.name && (typed || value !== 0 || key !== 'forcing'))
    .map(([key, value]) => `${key} = ${value}`);
  const shown = texts.length > MOST_PANELS ? [`${texts.length} equations`] : texts;
  const groups = sweep && unknowns.length <= MOST_PANELS ? unknowns.map((u) => [u]) : [unknowns];
  const panels = groups.map((group, index) => ({
    title: index === 0 ? [...shown, ...values].join('; ') : undefined,
    x,
    y: { label: group.join(', ') },
    series: curves.filter(({ unknown }) => group.includes(unknown)),
    note: index === groups.length - 1 ? note : undefined,
  }));
  return { columns: 1, panels };
}

function inCase({ typed }: Statement, label: string | undefined, error: unknown): unknown {
  if (!(error instanceof VolterraError)) return error;
  // A typed equation has a forcing, but no flag of that name.
  const subject = typed && error.option === 'forcing' ? 'the part without the unknown' : undefined;
  const message = (label === undefined ? '' : `for "${label}": `) + inCommandWords(error, subject);
  return new VolterraError(error.code, message, { cause: error });
}

async function run(args: string[], flags: SolveFlags): Promise<void> {
  checkTableFlags(flags);
  // The flags that pick columns and rows belong to --forcing-file, if there is one.
  const tables = await readNamedTables(flags, flags.forcingFile === undefined ? flags : {});
  const statement = readStatement(args, flags, tables);
  const { forcingFile, spacing } = flags;
  checkOutputs(flags, forcingFile);
  const file = forcingFile === undefined ? undefined : await readForcingFile(forcingFile, flags);
  const cases = casesOf(statement, flags, file);
  const { unknowns } = statement.equations;
  const rowsOf = planRows(flags, cases[0].values.tEnd, cases.length * unknowns.length, file);

  const showsSummary = !flags.quiet || flags.plot !== undefined;

  await runJob(flags, async ({ signal, onProgress }) => {
    const columns: Column[] = [];
    const curves: Curve[] = [];
    const warnings: string[] = [];
    const work: Work[] = [];
    let rows: Rows | undefined;
    // Only the rows of each solution are kept, so a long sweep needs the memory of one solve.
    for (const [index, one] of cases.entries()) {
      const { label } = one;
      const task = {
        signal,
        wantsEstimate: showsSummary && work.every(({ info }) => info.error !== undefined),
        onProgress: (done: number) => onProgress?.((index + done) / cases.length),
      };
      const solved = await runCase(statement, one, flags, task, file).catch((error) => {
        throw inCase(statement, label, error);
      });
      const [first] = solved.solutions;
      rows ??= rowsOf(first);
      const points = Math.max(DEFAULT_SAMPLES, Math.min(POINTS_A_STEP * first.steps, MOST_POINTS));
      // A log axis counts from the origin, as the table's clock may be far from zero.
      const origin = spacing === 'log' ? 0 : file?.origin;
      const dense = rows.t.length > points && spacing !== 'log' && !flags.at;
      const drawn = flags.plot && (dense ? rows : sampledRows(first, points, flags, origin));
      for (const [k, solution] of solved.solutions.entries()) {
        const unknown = solved.names[k];
        const name = label ? `${unknown}(${label})` : unknown;
        columns.push({ name, values: rows.valuesOf(solution) });
        work.push({ steps: solution.steps, info: solution.info });
        const legend = label || solved.names.length > 1 ? name : undefined;
        if (drawn) curves.push({ unknown, label: legend, x: drawn.t, y: drawn.valuesOf(solution) });
      }
      const prefix = label ? `for "${label}": ` : '';
      warnings.push(...solved.warnings.map((message) => prefix + message));
    }
    const summary = summaryOf(work);
    const table = file && `${statement.typed ? `${statement.input} is ` : ''}${file.description}; `;
    return {
      t: (rows as Rows).t,
      y: columns,
      summary: (table ?? '') + summary,
      warnings: [...(file?.warnings ?? []), ...warnings.map((message) => ({ message }))],
      figure: () => figureOf(statement, flags, curves, summary, file),
    };
  });
}

export function addSolveCommand(program: Command): void {
  const command = program
    .command('solve')
    .summary('Solve differential equations of whole or fractional order')
    .description(
      'Solve differential equations of whole or fractional order. Give the equations, their initial values (--y0) and an end time (--t-end); the solver chooses its steps and checks the result.',
    )
    .argument('[equation...]', 'one for each unknown, such as "D^0.5 y = -y + sin(t)"')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addOptions(command, solveOptions());
}
