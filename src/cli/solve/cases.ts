// From the equations and flags of a command line to the problems to solve: one, or one a swept value.
import {
  parseEquations,
  type EquationParameters,
  type EquationValues,
  type ParsedEquations,
  type TimeRecord,
} from 'volterra-qtt';
import { pastOf } from '../assignments.js';
import { usageError } from '../errors.js';
import { memberCount, sweptValues } from '../sweep/flags.js';
import type { ForcingFile } from '../table/forcing-file.js';
import type { InitialValue, SolveFlags } from './flags.js';
import { endOf } from './rows.js';

/** The equation of --alpha, --mass and --forcing. */
const STANDARD = 'D^alpha y = mass*y + forcing';
const STANDARD_NAMES = ['alpha', 'mass', 'forcing'] as const;

export interface Statement {
  readonly texts: readonly string[];
  readonly equations: ParsedEquations;
  readonly typed: boolean;
  readonly parameters: ReadonlyMap<string, number | string>;
  /** The records of --table. */
  readonly tables: ReadonlyMap<string, TimeRecord>;
  /** The name that stands for the table of --forcing-file. */
  readonly input?: string;
}

export interface Case {
  /** Such as "a=0.5", in a sweep. */
  readonly label?: string;
  readonly values: EquationValues;
}

const assigning = (names: readonly string[]): string => names.map((name) => `${name}=...`).join();

function primed(name: string, count: number): string[] {
  return Array.from({ length: count }, (_, k) => name + "'".repeat(k));
}

function parametersOf(typed: boolean, flags: SolveFlags): Map<string, number | string> {
  const given = STANDARD_NAMES.filter((name) => flags[name] !== undefined);
  if (typed && given.length > 0) {
    throw usageError(
      `--${given[0]} takes the place of an equation; write it into the equation, or give a name its value with --set ${given[0]}=...`,
    );
  }
  const parameters = new Map<string, number | string>([
    ...(typed || flags.forcingFile !== undefined ? [] : [['forcing', 0] as const]),
    ...given.map((name) => [name, flags[name] as number | string] as const),
    ...(flags.set ?? []),
  ]);
  for (const { name, values } of flags.sweep ?? []) {
    if (flags.set?.has(name) || given.some((other) => other === name))
      throw usageError(`--sweep varies ${name}, so give it no other value`);
    parameters.set(name, values[0]);
  }
  return parameters;
}

/** The names that lack an initial value, such as x and y'. The past gives the value where it ends. */
function missingInitial(needed: readonly string[], { y0 = new Map(), past }: SolveFlags): string[] {
  if (y0.has('')) return [];
  const has = new Set([...y0].flatMap(([name, values]) => primed(name, values.length)));
  const isInPast = (name: string): boolean =>
    Boolean(past?.has(name) || (past?.has('') && !name.endsWith("'")));
  return needed.filter((name) => !has.has(name) && !isInPast(name));
}

/** With 1 for each `open` parameter, which is right unless an order depends on one. */
function likelyInitialNames(
  equations: ParsedEquations,
  given: EquationParameters,
  open: readonly string[],
): string[] {
  try {
    return equations.initialNames({
      ...given,
      ...Object.fromEntries(open.map((name) => [name, 1])),
    });
  } catch (error) {
    // The guess may be at fault. A true fault shows again with the real values.
    if (open.length === 0) throw error;
    return [];
  }
}

export function withTables(
  parameters: Statement['parameters'],
  tables: Statement['tables'],
): EquationParameters {
  const twice = [...tables.keys()].find((name) => parameters.has(name));
  if (twice) throw usageError(`--table gives ${twice} its values, so give it no other`);
  return Object.fromEntries<EquationParameters[string]>([...parameters, ...tables]);
}

/** Fails with everything that the command line lacks. */
export function readStatement(
  args: readonly string[],
  flags: SolveFlags,
  tables: Statement['tables'] = new Map(),
): Statement {
  const typed = args.length > 0;
  const texts = typed ? args.map((text) => text.trim()) : [STANDARD];
  const parameters = parametersOf(typed, flags);
  const given = withTables(parameters, tables);
  const equations = parseEquations(texts, Object.keys(given));
  const open = equations.parameters.filter((name) => !Object.hasOwn(given, name));
  const hasFile = flags.forcingFile !== undefined;
  if (hasFile && open.length === 0) {
    throw usageError(
      '--forcing-file needs a name without a value to stand for its table, such as f in "D^0.5 y = -y + f"',
    );
  }
  const unset = hasFile ? open.slice(0, -1) : open;
  const input = hasFile ? open.at(-1) : undefined;

  const missing: string[] = [];
  if (!typed) {
    const names = unset.map((name) => `--${name}`);
    missing.push(...(names.length < 2 ? names : ['an equation (or --alpha and --mass)']));
  } else if (unset.length > 0) {
    missing.push(`--set ${assigning(open)}${hasFile ? " (all but the table's name)" : ''}`);
  }
  const hints = new Set(unset.flatMap((name) => equations.hints.get(name) ?? []));
  if (hints.size > 0) {
    const names = `${unset.join(', ')} ${unset.length > 1 ? 'have' : 'has'}`;
    throw usageError(
      `${names} no value; ${[...hints].join(', or ')}, or else give --set ${assigning(unset)}`,
    );
  }
  const initial = missingInitial(likelyInitialNames(equations, given, open), flags);
  if (initial.length > 0) missing.push(typed ? `--y0 ${assigning(initial)}` : '--y0');
  if (!hasFile && endOf(flags) === undefined) missing.push('--t-end');
  if (missing.length > 0) throw usageError(`missing ${missing.join('; ')}; see solve --help`);
  return { texts, equations, typed, parameters, tables, input };
}

/** Values without a name go to the unknowns in their order. */
function initialValues(
  needed: readonly string[],
  unknowns: readonly string[],
  flags: SolveFlags,
): Map<string, InitialValue> {
  const { y0: given = new Map<string, InitialValue[]>() } = flags;
  const wanted = needed.map((name) => `${name}(0)`).join();
  const bare = given.get('');
  if (bare) {
    if (given.size > 1) throw usageError('--y0 must name every value or none');
    const names = needed.length > 0 ? needed : unknowns;
    if (bare.length === names.length) return new Map(names.map((name, k) => [name, bare[k]]));
    if (needed.length === 0)
      throw usageError(
        'leave --y0 out, since the equations have no derivative or give their initial values',
      );
    const count = needed.length === 1 ? 'one number' : `${needed.length} numbers`;
    throw usageError(`--y0 must be ${count}, ${wanted}; got ${bare.length}`);
  }
  const values = new Map<string, InitialValue>();
  for (const [first, list] of given) {
    for (const [k, name] of primed(first, list.length).entries()) {
      if (values.has(name)) throw usageError(`--y0 gives ${name}(0) twice`);
      // An unknown with no derivative may take a first guess, which the library judges.
      if (!needed.includes(name) && !unknowns.includes(name))
        throw usageError(`--y0 gives ${name}(0), but the equations take ${wanted || 'none'}`);
      values.set(name, list[k]);
    }
  }
  const missing = missingInitial(needed, flags);
  if (missing.length > 0) throw usageError(`missing --y0 ${assigning(missing)}`);
  return values;
}

/** The times of --forcing-file count from its first row, which would shift the lags of a kernel. */
function checkNoKernel({ texts, input = '' }: Statement, { origin }: ForcingFile): void {
  const text = texts.join().replace(/\s/g, '').replaceAll('−', '-');
  if (origin === 0 || !text.includes('int') || !text.includes(`${input}(t-`)) return;
  throw usageError(
    `the table of the kernel ${input} starts at ${origin}, not at the lag 0; add a row for 0, or give --origin 0 to hold the first value until then`,
  );
}

/** One for each combination of the values of --sweep. */
export function casesOf(statement: Statement, flags: SolveFlags, file?: ForcingFile): Case[] {
  const { equations, input } = statement;
  if (file) checkNoKernel(statement, file);
  const fixed = [
    ...statement.parameters,
    ...statement.tables,
    ...(file ? [[input, file.record]] : []),
  ];
  const sweeps = flags.sweep ?? [];
  const settings = Array.from({ length: memberCount(sweeps) }, (_, member) => {
    const swept = sweptValues(sweeps, member).map((value, k) => [sweeps[k].name, value] as const);
    const parameters: EquationParameters = Object.fromEntries([...fixed, ...swept]);
    const label = swept.map((pair) => pair.join('=')).join() || undefined;
    return { label, parameters, needed: equations.initialNames(parameters) };
  });
  // A swept order may pass a whole number; the lower orders then use the first initial values.
  const all = new Set(settings.flatMap(({ needed }) => needed));
  const placeOf = (key: string): number => equations.unknowns.indexOf(key.replace(/'+$/, ''));
  const initial = initialValues(
    [...all].sort((a, b) => placeOf(a) - placeOf(b) || a.length - b.length),
    equations.unknowns,
    flags,
  );
  const past = flags.past && pastOf(flags.past, equations.unknowns);
  const tEnd = file?.tEnd ?? (endOf(flags) as number);
  const breakpoints = flags.breakpoints?.map((time) => time - (file?.origin ?? 0));
  return settings.map(({ label, parameters, needed }) => {
    const y0 = Object.fromEntries(
      [...initial].filter(([key]) => needed.includes(key) || !all.has(key)),
    );
    return { label, values: { y0, tEnd, parameters, past, breakpoints } };
  });
}
