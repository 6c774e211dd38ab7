import { Option } from 'commander';
import { DEFAULTS, ENGINES, type Settings } from '../../bench/cases.js';
import { sizeText } from '../../bench/text.js';
import { WORKLOADS } from '../../bench/workloads.js';
import { isPowerOfTwo } from '../base/bits.js';
import { TOEPLITZ_METHODS } from '../base/methods.js';
import { parseSize } from '../formula/size.js';
import { quoted, usageError } from './errors.js';
import { choiceOption, readList, readPositive, valueOption } from './flags.js';

export interface BenchFlags extends Omit<Settings, 'work'> {
  work: Settings['work'] | 'accuracy';
  figures?: string;
  peers?: boolean;
  targets?: boolean;
  only?: string;
  outDir: string;
  quiet?: boolean;
}

const METHODS = ['auto', ...TOEPLITZ_METHODS];
const SMALLEST = 16;

function readSizes(flag: string, text: string): number[] {
  const sizes = text.split(',').flatMap((item) => {
    const ends = item.split('..').map((end) => parseSize(flag, end));
    const [from, to = from] = ends;
    if (ends.length > 2 || !ends.every(isPowerOfTwo) || from < SMALLEST || to < from) {
      throw usageError(
        `${flag} takes powers of two from ${SMALLEST} on, as in 2^12,2^16..2^20; got ${quoted(item)}`,
      );
    }
    return Array.from({ length: Math.round(Math.log2(to / from)) + 1 }, (_, k) => from * 2 ** k);
  });
  return [...new Set(sizes)].sort((a, b) => a - b);
}

function numbersOption(flags: string, range: string, allows: (value: number) => boolean): Option {
  return valueOption(flags, `values ${range}`, (flag, text) => {
    const values = readList(flag, text);
    if (values.every(allows)) return values;
    throw usageError(`${flag} takes values ${range}; got ${quoted(text)}`);
  });
}

function namesOption(flags: string, names: readonly string[]): Option {
  return valueOption(flags, `any of ${names.join(', ')}`, (flag, text) => {
    const chosen = text.split(',').map((name) => name.trim());
    if (chosen.every((name) => names.includes(name))) return [...new Set(chosen)];
    throw usageError(`${flag} takes any of ${names.join(', ')}; got ${quoted(text)}`);
  });
}

function readPattern(flag: string, text: string): string {
  try {
    return new RegExp(text).source;
  } catch {
    throw usageError(`${flag} must be a regular expression; got ${quoted(text)}`);
  }
}

export function benchOptions(): Record<string, Option[]> {
  const listed = (option: Option, values: readonly unknown[]): Option =>
    option.default(values, values.join(','));
  const curves = [
    choiceOption(
      '--work <name>',
      'run one part only: whole solves, matrix inversions, error against time, or the GPU against the CPU on other work',
      ['solve', 'inversion', 'accuracy', ...Object.keys(WORKLOADS)],
    ).default(DEFAULTS.work),
    valueOption(
      '--sizes <list>',
      'numbers of steps, as powers of two; 2^16..2^20 is each one between',
      readSizes,
    ).default(DEFAULTS.sizes, DEFAULTS.sizes.map(sizeText).join(',')),
    listed(
      numbersOption('--alpha <list>', 'above 0 and up to 1', (alpha) => alpha > 0 && alpha <= 1),
      DEFAULTS.alpha,
    ),
    listed(
      numbersOption('--mass <list>', 'up to 0', (mass) => mass <= 0),
      DEFAULTS.mass,
    ),
    listed(namesOption('--engines <list>', Object.keys(ENGINES)), DEFAULTS.engines),
    listed(namesOption('--methods <list>', METHODS), DEFAULTS.methods),
    valueOption(
      '--budget <seconds>',
      'seconds to spend on each curve, on average',
      readPositive,
    ).default(DEFAULTS.budget),
    new Option('--peers', 'also time FFTW, fft.js and jax-js, where they are present'),
  ];
  const curveNames = curves.map((option) => option.attributeName());
  return {
    'Time against steps': curves,
    Targets: [
      new Option('--targets', "measure the project's speed and memory targets").conflicts(
        curveNames,
      ),
      valueOption(
        '--only <pattern>',
        'measure only the targets whose names match this regular expression',
        readPattern,
      ).conflicts(curveNames),
    ],
    Output: [
      new Option(
        '--out-dir <folder>',
        'where to write the results, as JSON, Markdown and SVG',
      ).default('bench-results'),
      new Option(
        '--figures <folder>',
        'also write crossover.svg and error-against-time.svg to this folder',
      ).conflicts(['targets', 'only']),
      new Option('--quiet', 'no progress'),
    ],
  };
}
