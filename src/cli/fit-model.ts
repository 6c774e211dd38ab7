// From the equations and flags of a fit's command line to its model and start values.
import {
  parseEquations,
  VolterraError,
  type FitProblem,
  type ParsedEquations,
  type TimeRecord,
} from 'volterra-qtt';
import { usageError } from './errors.js';

export interface ModelFlags {
  start?: Map<string, number>;
  bounds?: Map<string, { min?: number; max?: number }>;
  set?: Map<string, number | string>;
  y0?: Map<string, number[]>;
  unknown?: string;
  breakpoints?: number[];
  input?: string;
}

export interface Measured {
  readonly first: number;
  readonly tEnd: number;
  readonly origin: number;
  readonly input?: TimeRecord;
}

export interface Statement {
  readonly problem: Pick<FitProblem, 'model' | 'start' | 'input'>;
  readonly component: number;
  /** The equations, for the summary and the plot. */
  readonly title: string;
}

/** The default model's least order, and the most that any order can rise. */
const [LEAST_ORDER, ORDER_REACH] = [0.01, 3];

/** y0, dy0, ddy0, ...: the parameter that is an unknown's derivative at the start. */
const initialName = (unknown: string, order: number): string => `${'d'.repeat(order)}${unknown}0`;

const assigning = (names: readonly string[]): string => names.map((name) => `${name}=...`).join();

/** --set, and --y0 under the names of the initial values. */
function fixedValues(flags: ModelFlags, unknowns: readonly string[]): Map<string, number | string> {
  const fixed = new Map(flags.set);
  for (const [key, values] of flags.y0 ?? []) {
    if (key === '' && unknowns.length > 1)
      throw usageError(`--y0 must name the unknowns of a system, as in ${assigning(unknowns)}`);
    const [unknown, ...primes] = key.split("'");
    for (const [k, value] of values.entries())
      fixed.set(initialName(unknown || unknowns[0], primes.length + k), value);
  }
  const twice = [...fixed.keys()].find((name) => flags.start?.has(name) || flags.bounds?.has(name));
  if (twice) throw usageError(`"${twice}" is held fixed, so it takes no --start or --bounds`);
  return fixed;
}

function defaultModel(flags: ModelFlags, { input }: Measured): Statement {
  const stray = (['unknown', 'breakpoints'] as const).find((key) => flags[key] !== undefined);
  if (stray) throw usageError(`--${stray} needs an equation`);
  const names = [...(flags.start?.keys() ?? []), ...(flags.bounds?.keys() ?? [])];
  const start = Object.fromEntries([
    ...names.map((name) => [name, { value: flags.start?.get(name), ...flags.bounds?.get(name) }]),
    ...[...fixedValues(flags, ['y'])].map(([name, value]) => {
      if (typeof value === 'string')
        throw usageError(`--set ${name} needs an equation to be a formula in t`);
      return [name, { min: value, max: value }];
    }),
  ]);
  const title = `D^alpha y = mass*y + forcing${input ? ' + gain*input' : ''}`;
  return { problem: { start, input }, component: 0, title };
}

/** The one name that has no value. Fails with all that the command line lacks. */
function inputName(open: readonly string[], { input }: ModelFlags): string | undefined {
  if (input !== undefined && open.length === 0) {
    throw usageError(
      '--input needs a name without a value to stand for its column, such as u in "D^a y = -k*y + u"',
    );
  }
  if (open.length <= (input === undefined ? 0 : 1)) return open[0];
  const but = input === undefined ? '' : " (all but the input's name)";
  throw usageError(`missing --start ${assigning(open)}${but}; --set holds a parameter fixed`);
}

/**
 * Bounds for a parameter that sets an order: above 0, and no higher than the initial values allow.
 * Nothing for other parameters.
 */
function orderBounds(
  value: number,
  isAllowed: (value: number) => boolean,
): { min: number; max: number } | undefined {
  let [low, high] = [value, value + ORDER_REACH];
  if (isAllowed(high)) return undefined;
  for (let middle; (middle = (low + high) / 2) > low && middle < high;) {
    if (isAllowed(middle)) low = middle;
    else high = middle;
  }
  const round = Number(low.toPrecision(9));
  return {
    min: Math.min(value, LEAST_ORDER),
    max: round >= value && isAllowed(round) ? round : low,
  };
}

function measuredUnknown({ unknowns }: ParsedEquations, { unknown }: ModelFlags): number {
  const component = unknowns.indexOf(unknown ?? unknowns[0]);
  if (component >= 0) return component;
  throw usageError(`--unknown must be one of "${unknowns.join(', ')}"; got "${unknown}"`);
}

function typedModel(texts: readonly string[], flags: ModelFlags, measured: Measured): Statement {
  const equations = parseEquations(texts);
  const { unknowns } = equations;
  const component = measuredUnknown(equations, flags);
  const fixed = fixedValues(flags, unknowns);
  const starts = new Map(flags.start);
  const has = (name: string): boolean => starts.has(name) || fixed.has(name);
  const own = initialName(unknowns[component], 0);
  const input = inputName(
    equations.parameters.filter((name) => !has(name) && name !== own),
    flags,
  );
  const guessesFirst = !has(own);
  if (guessesFirst) starts.set(own, measured.first);

  const valuesOf = (fitted: Iterable<[string, number]>): Map<string, number | string> =>
    new Map([...fixed, ...fitted]);
  const parametersOf = (
    values: Map<string, number | string>,
  ): Record<string, number | string | TimeRecord> =>
    Object.fromEntries(
      equations.parameters.map((name) => [
        name,
        (name === input ? measured.input : values.get(name)) as number | string | TimeRecord,
      ]),
    );
  const initialNames = (values: Map<string, number | string>): [string, string[]][] =>
    Object.entries(equations.initialCounts(parametersOf(values))).map(([unknown, count]) => [
      unknown,
      Array.from({ length: count }, (_, k) => initialName(unknown, k)),
    ]);
  const neededAt = (fitted: Iterable<[string, number]>): string[] =>
    initialNames(valuesOf(fitted)).flatMap(([, names]) => names);

  const neededIf = (name: string, value: number): string[] => {
    try {
      return neededAt([...starts, [name, value]]);
    } catch (error) {
      // The fit finds such an edge of the equations' domain by itself.
      if (error instanceof VolterraError) return [];
      throw error;
    }
  };

  const needed = neededAt(starts);
  const missing = needed.filter((name) => !has(name));
  if (missing.length > 0)
    throw usageError(
      `missing the initial values "${assigning(missing)}": --start fits them, --set holds them fixed`,
    );
  const known = [...new Set([...equations.parameters, ...needed])];
  if (guessesFirst && !known.includes(own)) starts.delete(own);
  // A higher order than at the start may need one more initial value.
  const raised = [...starts].flatMap(([name, value]) => neededIf(name, value + 1));
  const stray = [...starts.keys(), ...fixed.keys()].find(
    (name) => !known.includes(name) && !raised.includes(name),
  );
  if (stray) throw usageError(`"${stray}" is not among the parameters, "${known.join(', ')}"`);
  const unstarted = [...(flags.bounds?.keys() ?? [])].find((name) => !starts.has(name));
  if (unstarted) throw usageError(`--bounds names "${unstarted}", which has no --start`);

  const start = [...starts].map(([name, value]) => {
    const hasInitialValues = (other: number): boolean => neededIf(name, other).every(has);
    const { min = -Infinity, max = Infinity } = {
      ...orderBounds(value, hasInitialValues),
      ...flags.bounds?.get(name),
    };
    const guessed = guessesFirst && name === own;
    if (!guessed && !(min <= value && value <= max))
      throw usageError(`--start "${name}=${value}" lies outside its --bounds`);
    return [name, { value: Math.max(min, Math.min(max, value)), min, max }] as const;
  });
  const breakpoints = flags.breakpoints?.map((time) => time - measured.origin);
  const model: FitProblem['model'] = (fitted) => {
    const values = valuesOf(Object.entries(fitted));
    const y0 = Object.fromEntries(
      initialNames(values).map(([unknown, names]) => [
        unknown,
        names.filter(has).map((name) => values.get(name) as number),
      ]),
    );
    return equations.problem({
      y0,
      tEnd: measured.tEnd,
      parameters: parametersOf(values),
      breakpoints,
    }).problem;
  };
  return {
    problem: { model, start: Object.fromEntries(start) },
    component,
    title: texts.join('; '),
  };
}

export function stateModel(
  args: readonly string[],
  flags: ModelFlags,
  measured: Measured,
): Statement {
  const texts = args.map((text) => text.trim());
  return texts.length > 0 ? typedModel(texts, flags, measured) : defaultModel(flags, measured);
}
