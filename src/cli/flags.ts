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

/** As in 2i and 1 + 0.5i. */
export function hasImaginary(text: string): boolean {
  return /(?<![\p{L}\d_])[\d.]+(e[-+]?\d+)?i(?![\p{L}\d_])/u.test(text);
}

export function readComplex(flag: string, text: string): number | { re: number; im: number } {
  if (!hasImaginary(text)) return readConstant(flag, text);
  return { re: readConstant(flag, `re(${text})`), im: readConstant(flag, `im(${text})`) };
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
    depth += '([{'.includes(character) ? 1 : ')]}'.includes(character) ? -1 : 0;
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

/** Commander would take an equation that starts with a minus sign for a flag, but not after a space. */
export function withEquationsKept(program: Command, args: readonly string[]): string[] {
  const command = program.commands.find((one) => one.name() === args[0]);
  if (!command?.registeredArguments.some((one) => one.name() === 'equation')) return [...args];
  if (args.includes('='))
    throw usageError(`put each equation in double quotes, as in "D^0.5 y = -y"`);
  const isValue = (k: number): boolean =>
    command.options.some(({ long, required }) => required && long === args[k - 1]);
  return args.map((arg, k) => (/^-(?!-).*=/s.test(arg) && !isValue(k) ? ` ${arg}` : arg));
}

/** Commander suggests the flag with the fewest edits, which for --tol is --to. People shorten flags more often. */
export function withLongerFlag(message: string, command: Command | undefined): string {
  const [whole, typed] = /^.*unknown option '--([\w-]{3,})(=.*)?'/.exec(message) ?? [];
  if (!whole || !command) return message;
  // Other programs say rtol and atol.
  const start = typed
    .toLowerCase()
    .replace(/[-_]/g, '')
    .replace(/^[ar](?=tol)/, '');
  const longer = command.options.flatMap(({ long = '' }) =>
    long.replaceAll('-', '').startsWith(start) ? long : [],
  );
  return longer.length > 0 ? `${whole}\n(Did you mean ${longer.join(' or ')}?)` : message;
}
