// From the equations and flags of a fit's command line to its model and start values.
import {
  parseEquations,
  VolterraError,
  type EquationParameters,
  type FitProblem,
  type ParsedEquations,
  type TimeRecord,
} from 'volterra-qtt';
import { pastOf } from './assignments.js';
import { usageError } from './errors.js';
import { assigning, initialValuesOf, withPlainLeftSide } from './fit-text.js';
import { isCalled } from './table/columns.js';

export interface ModelFlags {
  start?: Map<string, number>;
  bounds?: Map<string, { min?: number; max?: number }>;
  set?: Map<string, number | string>;
  y0?: Map<string, (number | string)[]>;
  past?: Map<string, string>;
  unknown?: string;
  breakpoints?: number[];
  input?: string;
}

export interface Measured {
  readonly first: number;
  readonly tEnd: number;
  readonly origin: number;
  readonly input?: TimeRecord;
  /** The records of --table. */
  readonly tables?: ReadonlyMap<string, TimeRecord>;
  readonly timeName?: string;
  readonly valueName?: string;
}

export interface Statement {
  readonly problem: Pick<FitProblem, 'model' | 'start' | 'input'>;
  readonly component: number;
  /** The equations, for the summary and the plot. */
  readonly title: string;
  /** False for a formula, whose values do not depend on earlier ones. */
  readonly hasHistory: boolean;
}

/** The lower bound of an order, and how far above its start its upper bound is sought. */
const [LEAST_ORDER, ORDER_REACH] = [0.01, 3];

/** y0, dy0, ddy0, ...: the parameter that stands for y(0), y'(0), y''(0), ... */
function initialName(key: string): string {
  const [unknown, ...primes] = key.split("'");
  return `${'d'.repeat(primes.length)}${unknown}0`;
}

/** --set, and the numbers of --y0 under the names of the initial values. */
function fixedValues(flags: ModelFlags, unknowns: readonly string[]): Map<string, number | string> {
  const fixed = new Map(flags.set);
  for (const [key, value] of initialValuesOf(flags.y0, unknowns))
    if (typeof value === 'number') fixed.set(initialName(key), value);
  const twice = [...fixed.keys()].find((name) => flags.start?.has(name) || flags.bounds?.has(name));
  if (twice) throw usageError(`"${twice}" is held fixed, so it takes no --start or --bounds`);
  return fixed;
}

function defaultModel(flags: ModelFlags, { input, tables }: Measured): Statement {
  const stray = (['unknown', 'breakpoints', 'past'] as const).find(
    (key) => flags[key] !== undefined,
  );
  if (stray ?? tables?.size) throw usageError(`--${stray ?? 'table'} needs an equation`);
  if (initialValuesOf(flags.y0, ['y']).some(([, value]) => typeof value === 'string'))
    throw usageError('--y0 needs an equation to be a formula in its parameters');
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
  return { problem: { start, input }, component: 0, title, hasHistory: true };
}

/** The one name that has no value. Fails with all that the command line lacks. */
function inputName(
  open: readonly string[],
  { hints }: ParsedEquations,
  { input }: ModelFlags,
): string | undefined {
  if (input !== undefined && open.length === 0) {
    throw usageError(
      '--input needs a name without a value to stand for its column, such as u in "D^a y = -k*y + u"',
    );
  }
  if (open.length <= (input === undefined ? 0 : 1)) return open[0];
  const but = input === undefined ? '' : " (all but the input's name)";
  const slips = [...new Set(open.flatMap((name) => hints.get(name) ?? []))].map(
    (hint) => `; or ${hint}`,
  );
  throw usageError(
    `missing --start ${assigning(open)}${but}; --set holds a parameter fixed${slips.join('')}`,
  );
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

/** An initial value that is a formula joins the equations as a condition. */
function equationsOf(
  texts: readonly string[],
  flags: ModelFlags,
  measured: Measured,
): ParsedEquations {
  const known = [flags.start, flags.set, measured.tables].flatMap((map) => [
    ...(map?.keys() ?? []),
  ]);
  const plain = flags.unknown === undefined ? withPlainLeftSide(texts, measured.valueName) : texts;
  const equations = parseEquations(plain, known);
  const conditions = initialValuesOf(flags.y0, equations.unknowns).flatMap(([key, value]) =>
    typeof value === 'string' ? `${key}(0) = ${value}` : [],
  );
  return conditions.length > 0 ? parseEquations([...plain, ...conditions], known) : equations;
}

function measuredComponent(names: readonly string[], { unknown }: ModelFlags): number {
  const component = names.indexOf(unknown ?? names[0]);
  if (component >= 0) return component;
  throw usageError(`--unknown must be one of "${names.join(', ')}"; got "${unknown}"`);
}

function typedModel(texts: readonly string[], flags: ModelFlags, measured: Measured): Statement {
  const equations = equationsOf(texts, flags, measured);
  const { unknowns } = equations;
  const past = flags.past && pastOf(flags.past, unknowns);
  const fixed = new Map<string, EquationParameters[string]>([
    ...fixedValues(flags, unknowns),
    ...(measured.tables ?? []),
  ]);
  const starts = new Map(flags.start);
  const has = (name: string): boolean => starts.has(name) || fixed.has(name);
  // The name of the time column may stand for t. One letter is more likely a forgotten parameter.
  const time = equations.parameters.find(
    (name) => !has(name) && name.length > 1 && isCalled(measured.timeName ?? '', name),
  );
  if (time !== undefined) fixed.set(time, 't');
  const wanted = flags.unknown?.replace(/\.(re|im)$/, '');
  const own = initialName(unknowns.find((name) => name === wanted) ?? unknowns[0]);
  const open = equations.parameters.filter((name) => !has(name) && name !== own);
  const input = inputName(open, equations, flags);
  const endsPast = (key: string): boolean => past?.[key] !== undefined;
  const guessesFirst =
    !has(own) && !unknowns.some((key) => endsPast(key) && initialName(key) === own);
  if (guessesFirst) starts.set(own, measured.first);

  type Values = Map<string, EquationParameters[string]>;
  const valuesOf = (fitted: Iterable<[string, number]>): Values => new Map([...fixed, ...fitted]);
  const parametersOf = (values: Values): EquationParameters =>
    Object.fromEntries(
      equations.parameters.map((name) => [
        name,
        (name === input ? measured.input : values.get(name)) as EquationParameters[string],
      ]),
    );
  // An unknown without a value of its own starts where its past ends.
  const initialKeys = (values: Values): string[] =>
    equations
      .initialNames(parametersOf(values))
      .filter((key) => has(initialName(key)) || !endsPast(key));
  const neededAt = (fitted: Iterable<[string, number]>): string[] =>
    initialKeys(valuesOf(fitted)).map(initialName);
  const component = measuredComponent(
    equations.solutionNames(parametersOf(valuesOf(starts))),
    flags,
  );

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
      initialKeys(values)
        .filter((key) => has(initialName(key)))
        .map((key) => [key, values.get(initialName(key)) as number]),
    );
    return equations.problem({
      y0,
      tEnd: measured.tEnd,
      parameters: parametersOf(values),
      past,
      breakpoints,
    }).problem;
  };
  return {
    problem: { model, start: Object.fromEntries(start) },
    component,
    title: texts.join('; '),
    hasHistory: Object.values(equations.initialCounts(parametersOf(valuesOf(starts)))).some(
      Boolean,
    ),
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
