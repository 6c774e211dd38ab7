import { Option, type Command } from 'commander';
import { fit, VolterraError, type FitOptions, type FitResult } from 'volterra-qtt';
import { parseSize } from '../formula/size.js';
import { pastOption, readAssignments, setOption, tableOption } from './assignments.js';
import { quoted, usageError } from './errors.js';
import { fitFigure } from './fit-figure.js';
import { stateModel, type ModelFlags } from './fit-model.js';
import { fitRowsOf, type RowFlags } from './fit-rows.js';
import { leftSidesOf } from './fit-text.js';
import {
  addOptions,
  choiceOption,
  readConstant,
  readList,
  readPositive,
  repeatedOption,
  valueOption,
} from './flags.js';
import { checkOutputs, runJob, type OutputFlags } from './job.js';
import { inCommandWords } from './messages.js';
import { recordOptions } from './table/flags.js';
import { readNamedTables } from './table/forcing-file.js';
import { fromFile, type MeasuredRecord } from './table/record.js';

interface Flags
  extends
    ModelFlags,
    RowFlags,
    OutputFlags,
    Pick<FitOptions, 'maxIterations' | 'tolerance' | 'maxStep' | 'steps'> {
  table?: Map<string, string>;
}

const EXAMPLES = `
Examples:
  volterra-qtt fit relaxation.csv --plot fit.svg
  volterra-qtt fit growth.csv "D^a y = r*y*(1 - y)" --start a=0.8,r=1,y0=0.1
  volterra-qtt fit stress.xlsx "G = g + v*t^(-a)" --start g=1,v=5,a=0.5 --sigma sd
  volterra-qtt fit creep.csv "D^a y = -k*y + c*u" --column strain --input stress --start a=0.5,k=1,c=1 --y0 0

With no equation it fits D^alpha y = mass*y + forcing and y0, and needs no start values; --input
adds gain*input. Equations are written as for solve. The initial values of an unknown y are the
parameters y0 and dy0. The result is CSV: each parameter with its standard error, then the rms residual.`;

/** Flags of the form name=item,name=item. */
function namedOption<T>(
  flags: string,
  description: string,
  example: string,
  read: (flag: string, item: string) => T,
): Option {
  return repeatedOption(flags, `${description}, as in ${example}`, (flag, text) =>
    [...readAssignments(flag, text)].map(([name, items]) => {
      if (name !== '' && items.length === 1) return [name, read(`${flag} ${name}`, items[0])];
      throw usageError(
        `${flag} takes one item for each name, as in ${example}; got ${quoted(text)}`,
      );
    }),
  );
}

function readBounds(flag: string, text: string): { min?: number; max?: number } {
  const [min, max, ...more] = text
    .split(':')
    .map((part) => (part.trim() === '' ? undefined : readConstant(flag, part)));
  if (!text.includes(':') || more.length > 0 || (min ?? -Infinity) > (max ?? Infinity))
    throw usageError(`${flag} must be low:high, low: or :high; got ${quoted(text)}`);
  return { ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}

/** What is no number by itself stays text, and the equations judge it. */
function readInitialValue(flag: string, text: string): number | string {
  try {
    return readConstant(flag, text);
  } catch (error) {
    if (/\p{L}/u.test(text)) return text;
    throw error;
  }
}

function reportOf({ parameters, errors, rms }: FitResult): string {
  const rows = Object.keys(parameters).map((name) => `${name},${parameters[name]},${errors[name]}`);
  return ['name,value,error', ...rows, `rms,${rms},`, ''].join('\n');
}

/** A clock that started long before the record, such as a date, makes the history far too long. */
function originHint({ t }: MeasuredRecord, { origin }: Flags): string | undefined {
  if (origin !== undefined || t[0] <= t[t.length - 1] - t[0]) return undefined;
  return `the history starts at 0, long before the first row; if it starts with that row, add --origin ${t[0]}`;
}

async function run(path: string, texts: string[], flags: Flags): Promise<void> {
  checkOutputs(flags, path);
  const likelyNames = flags.unknown === undefined ? leftSidesOf(texts) : [flags.unknown];
  const { record, elapsed, weights, input } = await fromFile(
    path,
    { ...flags, likelyNames },
    (table) => fitRowsOf(table, flags),
  );
  const { t, y, origin, timeName, valueName } = record;
  const tEnd = elapsed[elapsed.length - 1];
  const tables = await readNamedTables(flags, {});
  const measured = { first: y[0], tEnd, origin, input, tables, timeName, valueName };
  const { problem, component, title, hasHistory } = stateModel(texts, flags, measured);
  const { maxIterations, tolerance, maxStep, steps } = flags;
  const options = { weights, component, maxIterations, tolerance, maxStep, steps };
  const hint = hasHistory ? originHint(record, flags) : undefined;

  await runJob(flags, async (task) => {
    const result = await fit({ t: elapsed, y, ...problem }, { ...options, ...task }).catch(
      (cause) => {
        if (!hint || !(cause instanceof VolterraError)) throw cause;
        throw new VolterraError(cause.code, `${inCommandWords(cause)}; ${hint}`, { cause });
      },
    );
    const fitted = result.solution.at(elapsed);
    const residuals = y.map((value, j) => value - fitted[j]);
    return {
      t,
      y: [
        { name: 'measured', values: y },
        { name: 'fit', values: fitted },
        { name: 'residual', values: residuals },
      ],
      report: reportOf(result),
      summary: `fit of ${title} to ${record.description}`,
      warnings: [...record.warnings, ...result.warnings, ...(hint ? [{ message: hint }] : [])],
      figure: () => fitFigure(title, record, elapsed, residuals, result),
    };
  });
}

export function addFitCommand(program: Command): void {
  const command = program
    .command('fit')
    .description('Fit the parameters of an equation or a formula to a table of measurements')
    .argument('<file>', 'the table, or - for standard input')
    .argument('[equation...]', 'the model, such as "D^a y = r*y*(1 - y)"')
    .addHelpText('after', EXAMPLES)
    .action(run);
  addOptions(command, {
    Model: [
      namedOption(
        '--start <name=value,...>',
        'the parameters to fit, with start values',
        'a=0.8,y0=1',
        readConstant,
      ),
      namedOption('--bounds <name=low:high,...>', 'their limits', 'a=0.1:1,k=0:', readBounds),
      setOption(),
      repeatedOption(
        '--y0 <values>',
        'initial values that are not fitted: numbers, or formulas in the parameters',
        (flag, text) =>
          [...readAssignments(flag, text)].map(([name, items]) => [
            name,
            items.map((item) => readInitialValue(flag, item)),
          ]),
      ),
      pastOption(),
      tableOption(),
      new Option('--input <column>', 'column of a measured input, which drives the equation'),
      new Option(
        '--unknown <name>',
        'in a system, the unknown that was measured (default: the first)',
      ),
      valueOption('--breakpoints <times>', 'times where the equation jumps or spikes', readList),
    ],
    Fit: [
      choiceOption('--weights <rule>', 'relative divides each residual by the measured value', [
        'equal',
        'relative',
      ]),
      new Option(
        '--sigma <column>',
        'column of standard deviations, for weights 1 / sigma²',
      ).conflicts('weights'),
      valueOption(
        '--max-iterations <count>',
        'the most iterations of the search (default: 200)',
        parseSize,
      ),
      valueOption(
        '--tolerance <error>',
        'the error allowed in each solve of the equation',
        readPositive,
      ),
      valueOption('--max-step <time>', 'the longest step of each solve', readPositive),
      valueOption('--steps <count>', 'solve on this many even steps', parseSize),
    ],
    Table: recordOptions('0'),
    Output: [
      new Option('--out <file>', 'also write each row with its fit and residual, as CSV'),
      new Option('--plot <file.svg>', 'also draw the data, the fit and the residuals'),
      new Option('--quiet', 'no progress bar and no summary'),
    ],
  });
}
