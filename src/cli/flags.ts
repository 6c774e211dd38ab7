import { Option, type Command } from 'commander';
import { parseFormula } from 'volterra-qtt';
import { quoted, usageError } from './errors.js';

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

/** Splits at the commas outside brackets. */
export function splitList(text: string): string[] {
  const items = [''];
  let depth = 0;
  for (const character of text) {
    depth += character === '(' ? 1 : character === ')' ? -1 : 0;
    if (character === ',' && depth <= 0) items.push('');
    else items[items.length - 1] += character;
  }
  return items;
}

export function readList(flag: string, text: string): number[] {
  return splitList(text).map((item) => readConstant(flag, item));
}

export function valueOption<T>(flags: string, description: string, parse: Parser<T>): Option {
  return new Option(flags, description).argParser((text) => parse(flags.split(' ')[0], text));
}

/** A flag that gives values to names, and may be repeated. A later value replaces an earlier one. */
export function repeatedOption<T>(
  flags: string,
  description: string,
  parse: Parser<(readonly [string, T])[]>,
): Option {
  return new Option(flags, description).argParser<Map<string, T>>(
    (text, earlier) => new Map([...(earlier ?? []), ...parse(flags.split(' ')[0], text)]),
  );
}

export function choiceOption(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices);
}

export function deviceOption(): Option {
  return choiceOption('--device <name>', 'where to compute', ['auto', 'cpu', 'gpu']);
}

export function outputOptions(): Option[] {
  return [
    new Option('--out <file>', 'write the CSV here, not to standard output'),
    new Option('--plot <file.svg>', 'also draw the result, as an SVG file'),
    new Option('--quiet', 'no progress bar and no summary'),
  ];
}

export function addOptions(command: Command, groups: Record<string, Option[]>): void {
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) command.addOption(option.helpGroup(`${heading}:`));
  }
}
