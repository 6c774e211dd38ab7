// The library names its options and arguments, and the user typed flags.
import type { Command, Option } from 'commander';
import { VolterraError, type Cure } from 'volterra-qtt';
import { printLine } from './progress.js';

/** An error or a warning. One without parts has only its message. */
export interface Remark {
  readonly message: string;
  readonly reason?: string;
  readonly option?: string;
  readonly cures?: readonly Cure[];
}

/** What the command calls an option, where that is not a flag of the same name. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  parameters: '--set',
  rhs: 'the right side',
};

let flags: readonly Option[] = [];
let names = OTHER_NAMES;

/**
 * From now on, only cures that these flags can follow are offered. `otherNames` are the flags for
 * options of the library that have another name, or for parts of one, such as `peaks.of`.
 */
export function wordFor(
  { options }: Pick<Command, 'options'>,
  otherNames: Readonly<Record<string, string>> = {},
): void {
  flags = options;
  names = { ...OTHER_NAMES, ...otherNames };
}

function flagOf(option: string, negated = false): string | undefined {
  const found = flags.find((flag) => flag.attributeName() === option && flag.negate === negated);
  return found?.long ?? names[option];
}

function cureText({ text, option, change, value, note = '' }: Cure): string | undefined {
  if (option === undefined) return text;
  const flag = flagOf(option, value === false);
  if (flag === undefined) return undefined;
  if (change === 'omit') return `leave ${flag} out${note}`;
  if (value === undefined) return `${change === 'set' ? 'give' : change} ${flag}${note}`;
  if (typeof value === 'boolean') return `use ${flag}${note}`;
  const shown = option === 'tolerance' ? Number(value).toExponential() : value;
  return change === 'set' ? `use ${flag} ${shown}${note}` : `${change} ${flag} to ${shown}${note}`;
}

/** `subject` replaces the option's name at the start of the reason; by default its flag does. */
export function inCommandWords(remark: Remark, subject?: string): string {
  const { message, reason = message, option, cures = [] } = remark;
  const name = Object.keys(names).find((key) => reason.startsWith(`${key} `)) ?? option;
  const cause =
    option && name?.startsWith(option) && reason.startsWith(name)
      ? (subject ?? flagOf(name) ?? name) + reason.slice(name.length)
      : reason;
  const offered = cures.flatMap((cure) => cureText(cure) ?? []);
  return offered.length > 0 ? `${cause}; ${offered.join(', or ')}` : cause;
}

export function errorText(error: unknown): string {
  if (error instanceof VolterraError) return inCommandWords(error);
  return error instanceof Error ? error.message : String(error);
}

export function printWarning(warning: Remark): void {
  printLine(`volterra-qtt: warning: ${inCommandWords(warning)}`);
}
