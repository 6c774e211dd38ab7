import { Option } from 'commander';
import { STEPPING_METHODS, TOEPLITZ_METHODS } from '../../base/methods.js';
import { parseSize } from '../../formula/size.js';
import { pastOption, readAssignments, readValues, setOption, tableOption } from '../assignments.js';
import { fieldOptions, type FieldFlags } from '../field/flags.js';
import {
  choiceOption,
  deviceOption,
  outputOptions,
  readComplex,
  readConstant,
  readFormula,
  readPositive,
  repeatedOption,
  splitList,
  valueOption,
} from '../flags.js';
import type { OutputFlags } from '../job.js';
import { sweepOptions, type SweepFlags } from '../sweep/flags.js';
import { tableOptions } from '../table/flags.js';
import type { ForcingFileFlags } from '../table/forcing-file.js';
import { plotOptions, type PlotFlags } from './plot-flags.js';

export type InitialValue = ReturnType<typeof readComplex>;

export interface SolveFlags
  extends OutputFlags, ForcingFileFlags, SweepFlags, FieldFlags, PlotFlags {
  alpha?: number;
  mass?: number;
  forcing?: string;
  forcingFile?: string;
  /** Values without a name are under ''. */
  y0?: Map<string, InitialValue[]>;
  past?: Map<string, string>;
  /** The file of each name. */
  table?: Map<string, string>;
  set?: Map<string, number | string>;
  breakpoints?: number[];
  at?: number[];
  samples?: number | 'all';
  spacing?: 'linear' | 'log';
  maxStep?: number;
  estimate?: boolean;
}

/** Up to this many steps, every grid point is written unless --samples says otherwise. */
export const SMALL_GRID = 10_000;
export const DEFAULT_SAMPLES = 1001;

function readInitial(flag: string, text: string): [string, InitialValue[]][] {
  return [...readAssignments(flag, text)].map(([name, items]) => [
    name,
    items.map((item) => readComplex(flag, item)),
  ]);
}

function readForcing(flag: string, text: string): string {
  readFormula(flag, text);
  return text;
}

function readTimes(flag: string, text: string): number[] {
  return readValues(flag, splitList(text));
}

export function solveOptions(): Record<string, Option[]> {
  return {
    Problem: [
      repeatedOption(
        '--y0 <values>',
        "initial values that the equations do not give: y(0), or y(0),y'(0) for an order above 1; in a system x=1,y=2",
        readInitial,
      ),
      valueOption('--t-end <time>', 'solve from t = 0 to this time', readPositive),
      setOption(),
      pastOption(),
      tableOption(),
      valueOption(
        '--breakpoints <times>',
        'times of narrow spikes, as in 1,2.5; jumps written with <, > or step need no listing',
        readTimes,
      ),
      new Option(
        '--forcing-file <file>',
        'a table of measurements (- for standard input); it stands for the one parameter that has no value',
      ).conflicts('forcing'),
    ],
    Sweeps: sweepOptions(),
    Fields: fieldOptions(),
    'In place of an equation, D^alpha y = mass*y + forcing': [
      valueOption('--alpha <order>', 'the order of the derivative, such as 0.5', readPositive),
      valueOption('--mass <m>', 'the rate coefficient; negative for decay', readConstant),
      valueOption('--forcing <formula>', 'a formula in t (default: 0)', readForcing),
    ],
    Accuracy: [
      valueOption(
        '--tolerance <error>',
        "the error allowed, relative to each unknown's largest value (default: 1e-10, or 1e-4 for a field, a plane, peaks and over 1000 swept values); with --steps it bounds only the compression of --format qtt",
        readPositive,
      ),
      valueOption(
        '--max-step <time>',
        'the longest step that the solver may choose, so that it cannot miss a short event',
        readPositive,
      ).conflicts('steps'),
      valueOption(
        '--steps <size>',
        'use this many equal steps, such as 1e6 or 2^40 (default: the solver chooses)',
        parseSize,
      ),
      new Option('--estimate', 'estimate the error by a second solve (default: where cheap)'),
      new Option('--no-estimate', 'skip that check'),
    ],
    Output: [
      valueOption('--at <times>', 'write these times, as in 5,10 or 0:0.5:10', readTimes).conflicts(
        ['samples', 'spacing'],
      ),
      valueOption(
        '--samples <count>',
        `times to write, or all (default: all for a table or up to ${SMALL_GRID} --steps, 11 for a field, the last for a plane, else ${DEFAULT_SAMPLES})`,
        (flag, text) => (text === 'all' ? text : parseSize(flag, text)),
      ),
      choiceOption('--spacing <kind>', 'how those times are spread', ['linear', 'log']),
      ...outputOptions(),
    ],
    'With --plot': plotOptions(),
    'Reading --forcing-file': tableOptions(),
    'Choosing the engine (rarely needed)': [
      choiceOption(
        '--format <name>',
        'keep plain arrays (full), or compress them to quantized tensor trains (qtt), which allows up to 2^50 steps',
        ['auto', 'full', 'qtt'],
      ),
      deviceOption(),
      choiceOption(
        '--method <name>',
        'the algorithm; only trapezoid and adams take nonlinear equations and systems',
        ['auto', ...TOEPLITZ_METHODS, ...STEPPING_METHODS],
      ),
      valueOption(
        '--epsilon <e>',
        'bini, modified-bini: the scaling of the last entry, between 0 and 1',
        readPositive,
      ),
      choiceOption('--convolution <name>', 'qtt: convolve directly, or more slowly by FFT', [
        'direct',
        'fft',
      ]),
      choiceOption('--precision <name>', 'gpu: about 14 digits, or 7', ['double', 'single']),
      valueOption(
        '--max-rank <rank>',
        'qtt: fail past this rank, the width of the compressed blocks',
        parseSize,
      ),
    ],
  };
}
