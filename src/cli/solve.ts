import { Option, type Command } from 'commander';
import { solve, type Solution, type SolveOptions } from 'volterra-qtt';
import { parseSize } from '../formula/size.js';
import { usageError } from './errors.js';
import {
  addOptions,
  choiceOption,
  deviceOption,
  outputOptions,
  readConstant,
  readFormula,
  readList,
  readPositive,
  tableOptions,
  valueOption,
} from './flags.js';
import { checkOutputs, gridTimes, runJob, type OutputFlags } from './job.js';
import {
  readMeasurements,
  type MeasurementOptions,
  type Measurements,
} from './table/measurements.js';

interface Flags extends OutputFlags, MeasurementOptions, Omit<SolveOptions, 'steps'> {
  alpha: number;
  mass: number;
  y0: number[];
  forcing?: number | ((t: number) => number);
  forcingFile?: string;
  breakpoints?: number[];
  tEnd?: number;
  samples?: number | 'all';
  spacing?: 'linear' | 'log';
}

const MAX_ROWS = 2 ** 24;
/** Up to this many steps, every grid point is written unless --samples says otherwise. */
const SMALL_GRID = 10_000;
const DEFAULT_SAMPLES = 1001;

const EXAMPLES = `
Examples:
  volterra-qtt solve --alpha 0.8 --mass -1 --forcing "t^0.75" --y0 1 --t-end 10 --steps "2^40" --samples 11
  volterra-qtt solve --alpha 1.5 --mass -1 --y0 1,0 --t-end 20 --steps 1e5 --plot y.svg --out y.csv
  volterra-qtt solve --alpha 0.5 --mass -2 --y0 0 --forcing-file load.csv --column force

A formula has t, pi, e, + - * / ^, comparisons, && || !, test ? a : b, and functions
such as sin, exp, log, sqrt, abs, gamma and step. Any number may be a formula without t.`;

async function readForcingFile(path: string, flags: Flags): Promise<Measurements> {
  const table = await readMeasurements(path, flags);
  const span = table.step * (table.values.length - 1);
  if (flags.tEnd !== undefined && Math.abs(flags.tEnd - span) > 1e-9 * span) {
    throw usageError(`${path} spans a time of ${span}, not ${flags.tEnd}; leave out --t-end`);
  }
  return table;
}

function gridOf(flags: Flags, table?: Measurements): { steps: number; tEnd: number } {
  if (table) {
    const steps = table.values.length - 1;
    return { steps, tEnd: table.step * steps };
  }
  const stray = tableOptions().find((option) => option.attributeName() in flags);
  if (stray) {
    const hint = stray.long === '--step' ? '; the number of steps is --steps' : '';
    throw usageError(`${stray.long} needs --forcing-file${hint}`);
  }
  const { steps, tEnd } = flags;
  if (steps !== undefined && tEnd !== undefined) return { steps, tEnd };
  throw usageError(
    `${tEnd === undefined ? '--t-end' : '--steps'} is required without --forcing-file`,
  );
}

function rowCount({ samples, spacing, forcingFile }: Flags, steps: number): number | 'all' {
  const whole = spacing !== 'log' && (forcingFile !== undefined || steps <= SMALL_GRID);
  const count = samples ?? (whole ? 'all' : DEFAULT_SAMPLES);
  if (count === 'all' && spacing === 'log')
    throw usageError('--spacing log needs a number of --samples');
  if ((count === 'all' ? steps : count) <= MAX_ROWS) return count;
  throw usageError(`--samples gives at most 2^${Math.log2(MAX_ROWS)} rows; ask for fewer`);
}

function summaryOf({ steps, info }: Solution): string {
  const power = Math.round(Math.log2(steps));
  const parts = [
    `${power > 13 && 2 ** power === steps ? `2^${power}` : steps} steps`,
    `format ${info.format}`,
    `device ${info.device}${info.adapter ? ` (${info.adapter.name})` : ''}`,
    `method ${info.method}`,
    info.maxRank !== undefined && `rank ${info.maxRank}`,
    info.fallback && `fell back: ${info.fallback}`,
  ];
  return parts.filter(Boolean).join(', ');
}

async function run(flags: Flags): Promise<void> {
  const { alpha, mass, breakpoints, forcingFile, spacing } = flags;
  if (flags.y0.length !== (alpha > 1 ? 2 : 1)) {
    throw usageError(
      alpha > 1
        ? "--y0 must be y(0),y'(0) for --alpha above 1, as in --y0 1,0"
        : '--y0 must be one number for --alpha up to 1',
    );
  }
  const y0 = alpha > 1 ? ([flags.y0[0], flags.y0[1]] as const) : flags.y0[0];
  checkOutputs(flags, forcingFile);
  const table = forcingFile === undefined ? undefined : await readForcingFile(forcingFile, flags);
  const { steps, tEnd } = gridOf(flags, table);
  const count = rowCount(flags, steps);
  const start = table?.start ?? 0;
  const { format, device, method, convolution, precision, epsilon, tolerance, maxRank } = flags;

  await runJob(flags, async (task) => {
    const solution = await solve(
      { alpha, mass, forcing: table?.values ?? flags.forcing, breakpoints, y0, tEnd },
      {
        steps,
        format,
        device,
        method,
        convolution,
        precision,
        epsilon,
        tolerance,
        maxRank,
        ...task,
      },
    );
    const rows =
      count === 'all'
        ? { t: gridTimes(start, table?.step ?? tEnd / steps, steps + 1), y: solution.toArray() }
        : solution.sample(count, spacing);
    if (!table) rows.t[rows.t.length - 1] = tEnd;
    return {
      t: count === 'all' ? rows.t : rows.t.map((time) => start + time),
      y: rows.y,
      summary: `${table ? `${table.description}; ` : ''}${summaryOf(solution)}`,
      figure() {
        // A few printed rows would make a poor curve.
        const curve =
          count === 'all' || count >= DEFAULT_SAMPLES
            ? rows
            : solution.sample(DEFAULT_SAMPLES, spacing);
        const shift = count === 'all' || spacing === 'log' ? 0 : start;
        const name = table?.timeName ?? 't';
        const label = spacing === 'log' && start !== 0 ? `${name} since ${start}` : name;
        const panel = {
          title: `Solution for α = ${alpha}, mass ${mass}`,
          x: { label, scale: spacing },
          y: { label: 'y' },
          series: [{ x: curve.t.map((time) => shift + time), y: curve.y }],
          note: summaryOf(solution),
        };
        return { panels: [panel] };
      },
    };
  });
}

export function addSolveCommand(program: Command): void {
  const command = program
    .command('solve')
    .description('Solve D^alpha y = mass * y + forcing, with the Caputo derivative')
    .addHelpText('after', EXAMPLES)
    .action(run);
  const required = [
    valueOption('--alpha <order>', 'the order, between 0 and 2 (required)', readPositive),
    valueOption('--mass <m>', 'the factor of y (required)', readConstant),
    valueOption('--y0 <values>', "y(0), or y(0),y'(0) for an order above 1 (required)", readList),
  ];
  const methods = ['auto', 'substitution', 'divide-conquer', 'bini', 'modified-bini', 'newton'];
  addOptions(command, {
    Problem: [
      ...required.map((option) => option.makeOptionMandatory()),
      valueOption('--t-end <time>', 'the end time (required without a table)', readPositive),
      valueOption('--steps <size>', 'such as 1e6 or 2^40 (required without a table)', parseSize),
      valueOption('--forcing <formula>', 'a formula in t (default: 0)', readFormula),
      valueOption(
        '--breakpoints <times>',
        'where the formula jumps or spikes, as in 1,2.5',
        readList,
      ),
      new Option(
        '--forcing-file <file>',
        'a table of the forcing, or - for standard input',
      ).conflicts(['forcing', 'breakpoints']),
    ],
    Solver: [
      choiceOption('--format <name>', 'arrays or tensor trains', ['auto', 'full', 'qtt']),
      deviceOption(),
      choiceOption('--method <name>', 'how the Toeplitz matrix is inverted', methods),
      valueOption('--epsilon <e>', "Bini's methods: the scaling of the last entry", readPositive),
      choiceOption('--convolution <name>', 'QTT: how to convolve', ['direct', 'fft']),
      choiceOption('--precision <name>', 'GPU: the arithmetic', ['double', 'single']),
      valueOption(
        '--tolerance <error>',
        'QTT: the error allowed, relative to max |y|',
        readPositive,
      ),
      valueOption('--max-rank <rank>', 'QTT: the rank past which the solve fails', parseSize),
    ],
    Table: tableOptions(),
    Output: [
      valueOption(
        '--samples <count>',
        `rows to write, or all (default: all for a table or up to ${SMALL_GRID} steps, else ${DEFAULT_SAMPLES})`,
        (flag, text) => (text === 'all' ? text : parseSize(flag, text)),
      ),
      choiceOption('--spacing <kind>', 'of the samples in time', ['linear', 'log']),
      ...outputOptions(),
    ],
  });
}
