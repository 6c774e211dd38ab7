import { Option, type Command } from 'commander';
import { parseFormula } from 'volterra-qtt';
import { parseSize } from '../formula/size.js';
import { quoted, usageError } from './errors.js';
import { DELIMITERS } from './table/rows.js';

type Parser<T> = (flag: string, text: string) => T;

/** A formula without t is a number, for which the solver has faster ways. */
export function readFormula(flag: string, text: string): number | ((t: number) => number) {
  try {
    const formula = parseFormula(text);
    return /\bt\b/.test(text) ? formula : formula(0);
  } catch (cause) {
    throw usageError(`${flag}: ${(cause as Error).message}`);
  }
}

export function readConstant(flag: string, text: string): number {
  const value = readFormula(flag, text);
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw usageError(`${flag} must be a finite number; got ${quoted(text)}`);
}

export function readPositive(flag: string, text: string): number {
  const value = readConstant(flag, text);
  if (value > 0) return value;
  throw usageError(`${flag} must be greater than 0; got ${quoted(text)}`);
}

export function readList(flag: string, text: string): number[] {
  return text.split(/,(?![^(]*\))/).map((item) => readConstant(flag, item));
}

export function valueOption<T>(flags: string, description: string, parse: Parser<T>): Option {
  return new Option(flags, description).argParser((text) => parse(flags.split(' ')[0], text));
}

export function choiceOption(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function deviceOption(): Option {
  return choiceOption('--device <name>', 'where to compute', ['auto', 'cpu', 'gpu']);
}

export function tableOptions(): Option[] {
  const readSkip: Parser<number> = (flag, text) => (text === '0' ? 0 : parseSize(flag, text));
  return [
    new Option('--time <column>', 'column of times, by name or by number from 1'),
    new Option('--column <column>', 'column of values, by name or by number from 1'),
    valueOption(
      '--step <h>',
      'time between rows, in place of a time column',
      readPositive,
    ).conflicts('time'),
    new Option('--resample', 'interpolate uneven times onto an even grid'),
    choiceOption('--delimiter <name>', 'what parts the cells', Object.keys(DELIMITERS)),
    choiceOption('--decimal <mark>', 'the decimal mark', ['point', 'comma']),
    valueOption('--skip <lines>', 'lines to leave out at the top', readSkip),
  ];
}

export function outputOptions(): Option[] {
  return [
    new Option('--out <file>', 'write the CSV here, not to standard output'),
    new Option('--plot <file.svg>', 'also draw the result'),
    new Option('--quiet', 'no progress bar and no summary'),
  ];
}

export function addOptions(command: Command, groups: Record<string, Option[]>): void {
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  }
}
