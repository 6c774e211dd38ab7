// From the equations and flags of a command line to the problems to solve: one, or one a swept value.
import {
  parseEquations,
  type EquationParameters,
  type EquationValues,
  type ParsedEquations,
} from 'volterra-qtt';
import { usageError } from '../errors.js';
import type { ForcingFile } from '../table/forcing-file.js';
import type { SolveFlags } from './flags.js';

/** The equation of --alpha, --mass and --forcing. */
const STANDARD = 'D^alpha y = mass*y + forcing';
const STANDARD_NAMES = ['alpha', 'mass', 'forcing'] as const;

export interface Statement {
  readonly texts: readonly string[];
  readonly equations: ParsedEquations;
  readonly typed: boolean;
  readonly parameters: ReadonlyMap<string, number | string>;
  /** The name that stands for the table of --forcing-file. */
  readonly input?: string;
}

export interface Case {
  /** Such as "a=0.5", in a sweep. */
  readonly label?: string;
  readonly values: EquationValues;
}

type Counts = readonly (readonly [name: string, count: number])[];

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
  const { sweep } = flags;
  if (sweep && (flags.set?.has(sweep.name) || given.some((name) => name === sweep.name)))
    throw usageError(`--sweep varies ${sweep.name}, so give it no other value`);
  return sweep ? parameters.set(sweep.name, sweep.values[0]) : parameters;
}

/** The names that lack an initial value, such as x and y'. */
function missingInitial(counts: Counts, given: SolveFlags['y0'] = new Map()): string[] {
  if (given.has('')) return [];
  const has = new Set([...given].flatMap(([name, values]) => primed(name, values.length)));
  return counts.flatMap(([name, count]) => primed(name, count)).filter((name) => !has.has(name));
}

/** With 1 for each `open` parameter, which is right unless an order depends on one. */
function likelyCounts(
  equations: ParsedEquations,
  parameters: Statement['parameters'],
  open: readonly string[],
): Counts {
  const guessed = Object.fromEntries([...parameters, ...open.map((name) => [name, 1])]);
  try {
    return Object.entries(equations.initialCounts(guessed));
  } catch (error) {
    // The guess may be at fault. A true fault shows again with the real values.
    if (open.length === 0) throw error;
    return equations.unknowns.map((name) => [name, 0]);
  }
}

/** Fails with everything that the command line lacks. */
export function readStatement(args: readonly string[], flags: SolveFlags): Statement {
  const typed = args.length > 0;
  const texts = typed ? args.map((text) => text.trim()) : [STANDARD];
  const equations = parseEquations(texts);
  const parameters = parametersOf(typed, flags);
  const open = equations.parameters.filter((name) => !parameters.has(name));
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
    const hint = open.includes('dt') ? " (write y' for dy/dt)" : '';
    missing.push(`--set ${assigning(open)}${hasFile ? " (all but the table's name)" : hint}`);
  }
  const counts = likelyCounts(equations, parameters, open);
  const initial = missingInitial(counts, flags.y0);
  if (initial.length > 0) missing.push(typed ? `--y0 ${assigning(initial)}` : '--y0');
  if (!hasFile && flags.tEnd === undefined && !flags.at?.some((time) => time > 0))
    missing.push('--t-end');
  if (missing.length > 0) throw usageError(`missing ${missing.join('; ')}; see solve --help`);
  return { texts, equations, typed, parameters, input };
}

/** Values without a name go to the unknowns in their order. */
function initialValues(counts: Counts, given: SolveFlags['y0'] = new Map()): Map<string, number> {
  const needed = counts.flatMap(([name, count]) => primed(name, count));
  const wanted = needed.map((name) => `${name}(0)`).join();
  const bare = given.get('');
  if (bare) {
    if (given.size > 1) throw usageError('--y0 must name every value or none');
    if (bare.length === needed.length) return new Map(needed.map((name, k) => [name, bare[k]]));
    if (needed.length === 0) throw usageError('an equation with no derivative takes no --y0');
    const count = needed.length === 1 ? 'one number' : `${needed.length} numbers`;
    throw usageError(`--y0 must be ${count}, ${wanted}; got ${bare.length}`);
  }
  const values = new Map<string, number>();
  for (const [first, list] of given) {
    for (const [k, name] of primed(first, list.length).entries()) {
      if (values.has(name)) throw usageError(`--y0 gives ${name}(0) twice`);
      if (!needed.includes(name))
        throw usageError(`--y0 gives ${name}(0), but the equations take ${wanted || 'none'}`);
      values.set(name, list[k]);
    }
  }
  const missing = needed.filter((name) => !values.has(name));
  if (missing.length > 0) throw usageError(`missing --y0 ${assigning(missing)}`);
  return values;
}

export function casesOf(statement: Statement, flags: SolveFlags, file?: ForcingFile): Case[] {
  const { equations, input } = statement;
  const { sweep } = flags;
  const fixed = [...statement.parameters, ...(file ? [[input, file.record]] : [])];
  const settings = (sweep?.values ?? [undefined]).map((value) => {
    const parameters: EquationParameters = Object.fromEntries(
      sweep ? [...fixed, [sweep.name, value]] : fixed,
    );
    const label = sweep && `${sweep.name}=${value}`;
    return { label, parameters, counts: equations.initialCounts(parameters) };
  });
  // A swept order may pass a whole number; the lower orders then use the first initial values.
  const most = (name: string): number => Math.max(...settings.map(({ counts }) => counts[name]));
  const initial = initialValues(
    equations.unknowns.map((name) => [name, most(name)]),
    flags.y0,
  );
  const latest = flags.at?.reduce((a, b) => Math.max(a, b));
  const tEnd = file?.tEnd ?? flags.tEnd ?? (latest as number);
  const breakpoints = flags.breakpoints?.map((time) => time - (file?.origin ?? 0));
  return settings.map(({ label, parameters, counts }) => {
    const y0 = Object.fromEntries(
      equations.unknowns.map((name) => [
        name,
        primed(name, counts[name]).map((key) => initial.get(key) as number),
      ]),
    );
    return { label, values: { y0, tEnd, parameters, breakpoints } };
  });
}
