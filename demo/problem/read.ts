// From the text of the inputs to what the solvers take. The page and the worker both use it.
import {
  parseEquations,
  parseFormula,
  VolterraError,
  type ParsedEquations,
  type SolveOptions,
} from 'volterra-qtt';
import { keyOf, type State } from '../state.js';
import { InputError, LOOSEST_TOLERANCE } from './faults.js';

export interface NamedValue {
  readonly name: string;
  readonly kind: 'order' | 'parameter' | 'initial';
  readonly text: string;
}

export interface Values {
  readonly y0: Record<string, number[]>;
  readonly tEnd: number;
  /** Text is a formula in t, or a complex number. */
  readonly parameters: Record<string, number | string>;
}

const DEFAULT_TEXTS = { order: '0.5', parameter: '1', initial: '1' };
const ORDER = /(?<![\p{L}\d])[DId](?:_\S|_\{[^}]*\})?\s*\^\s*[({]?\s*\\?([\p{L}_][\p{L}\d_]*)/gu;
/** As in k(t - s): the name stands for a function. */
const CALLED = /([\p{L}_][\p{L}\d_]*)'*\s*\(/gu;
const IMAGINARY = /[\d.]i(?![\p{L}\d_])/u;

/** Every t that is a name by itself. */
export const TIMES = /(?<![\p{L}\d_])t(?![\p{L}\d_])/gu;

/** NaN for a formula in t. */
function constantOf(input: string, text: string): number {
  try {
    const formula = parseFormula(text);
    return text.match(TIMES) ? NaN : formula(0);
  } catch (error) {
    throw error instanceof VolterraError ? new InputError(input, error.message) : error;
  }
}

export function readNumber(
  input: string,
  text: string,
  expected = 'a finite number',
  allows: (value: number) => boolean = Number.isFinite,
): number {
  const value = constantOf(input, text);
  if (allows(value)) return value;
  throw new InputError(input, `this must be ${expected}`);
}

/** The parameters of the equations with their typed values, or else with a value that suits their use. */
export function namedParameters(
  { equations, values }: State,
  names: readonly string[],
  hints: ReadonlyMap<string, string>,
): NamedValue[] {
  const matches = (pattern: RegExp): string[] => [...equations.matchAll(pattern)].map((m) => m[1]);
  const [orders, called] = [matches(ORDER), matches(CALLED)];
  return names.map((name) => {
    const kind = orders.includes(name) ? 'order' : 'parameter';
    const usual = called.includes(name) ? 'exp(-t)' : DEFAULT_TEXTS[kind];
    // What may be a slip, such as Sin(t), gets no value of its own, so that its hint shows.
    const unset = kind === 'parameter' && hints.has(name) ? '' : usual;
    return { name, kind, text: values.get(name) ?? unset };
  });
}

export function readParameters(
  parameters: readonly NamedValue[],
  hints: ReadonlyMap<string, string>,
): Values['parameters'] {
  const read = ({ name, kind, text }: NamedValue): number | string => {
    const input = keyOf(name);
    if (kind === 'order') return readNumber(input, text, 'a number, 0 or more', (a) => a >= 0);
    const hint = text === '' ? hints.get(name) : undefined;
    if (hint)
      throw new InputError('equations', `${name} has no value; ${hint}, or else give it one below`);
    if (IMAGINARY.test(text)) return text;
    if (!text.match(TIMES)) return readNumber(input, text);
    constantOf(input, text);
    return text;
  };
  return Object.fromEntries(parameters.map((value) => [value.name, read(value)]));
}

export function readEnd({ tEnd }: State): number {
  return readNumber('tEnd', tEnd, 'a positive number', (time) => time > 0 && time < Infinity);
}

export function readTolerance({ tolerance }: State, finest = 1e-12): number {
  const allows = (value: number): boolean => value >= finest && value <= LOOSEST_TOLERANCE;
  return readNumber('tolerance', tolerance, `from ${finest} to ${LOOSEST_TOLERANCE}`, allows);
}

/** A whole number in a range, or undefined if the input is empty. */
export function readCount(
  input: string,
  text: string,
  [least, most]: readonly number[],
): number | undefined {
  const allows = (n: number): boolean => Number.isInteger(n) && n >= least && n <= most;
  const expected = `empty, or a whole number from ${least} to ${most}`;
  return text.trim() ? readNumber(input, text, expected, allows) : undefined;
}

export function readDevice({ device }: State): 'auto' | 'cpu' | 'gpu' {
  if (device === 'auto' || device === 'cpu' || device === 'gpu') return device;
  throw new InputError('device', 'choose a device from the list');
}

/** Typed equations, with the values of the inputs. */
export class Statement {
  readonly equations: ParsedEquations;
  readonly parameters: readonly NamedValue[];

  constructor(private readonly state: State) {
    this.equations = parseEquations(state.equations);
    this.parameters = namedParameters(state, this.equations.parameters, this.equations.hints);
  }

  /** The same, with one value changed. */
  with(name: string, value: number): Statement {
    const values = new Map(this.state.values).set(name, String(value));
    return new Statement({ ...this.state, values });
  }

  /** Those that the orders ask for and the text does not give. */
  initialValues(): NamedValue[] {
    return this.equations.initialNames(this.readParameters()).map((key) => {
      const [name, unset] = [`${key}(0)`, key.endsWith("'") ? '0' : DEFAULT_TEXTS.initial];
      return { name, kind: 'initial', text: this.state.values.get(name) ?? unset };
    });
  }

  /** The unknowns, with h.re and h.im for a complex h. */
  solutionNames(): string[] {
    return this.equations.solutionNames(this.readParameters());
  }

  isLinear(): boolean {
    return this.equations.isLinear(this.readParameters());
  }

  /** As typed: the equations, and then each value. */
  inOneLine(): string {
    const given = [...this.parameters, ...this.initialValues()];
    const lines = this.state.equations.trim().split(/\n+/);
    return [...lines, ...given.map(({ name, text }) => `${name} = ${text}`)].join('; ');
  }

  values(): Values {
    // y'(0) joins the list of y(0), if the text gives neither.
    const y0 = new Map<string, number[]>();
    for (const { name, text } of this.initialValues()) {
      const key = name.replace('(0)', '');
      const [first, list] = [...y0].find(
        ([own, { length }]) => own + "'".repeat(length) === key,
      ) ?? [key, []];
      y0.set(first, [...list, readNumber(keyOf(name), text)]);
    }
    const tEnd = readEnd(this.state);
    return { y0: Object.fromEntries(y0), tEnd, parameters: this.readParameters() };
  }

  private readParameters(): Values['parameters'] {
    return readParameters(this.parameters, this.equations.hints);
  }
}

const ENGINES = new Map<string, SolveOptions>([
  ['auto', {}],
  ['cpu-full', { format: 'full', device: 'cpu' }],
  ['cpu-qtt', { format: 'qtt', device: 'cpu' }],
  ['gpu-full', { format: 'full', device: 'gpu' }],
]);

const MOST_FULL_STEPS = 2 ** 25;
/** Past this, stepping through a nonlinear equation keeps a visitor waiting for minutes. */
const MOST_NONLINEAR_STEPS = 2 ** 22;
/** Quick even on a software adapter. */
const USUAL_FULL_BITS = 16;

function readSteps({ steps }: State): number {
  const allows = (n: number): boolean => Number.isInteger(n) && n >= 2 ** 4 && n <= 2 ** 50;
  return readNumber('steps', steps, 'a whole number from 2^4 to 2^50', allows);
}

/** Whether the equations can take the typed number of steps. If not, they are solved to the tolerance. */
export function takesSteps(state: State, isLinear: boolean): boolean {
  return isLinear || readSteps(state) <= MOST_NONLINEAR_STEPS;
}

/** Where the engine or the equation rules the steps out, `note` says what is done in their place. */
export function readOptions(
  state: State,
  isLinear: boolean,
): { options: SolveOptions; note?: string } {
  const engine = isLinear ? ENGINES.get(state.engine) : {};
  if (!engine) throw new InputError('engine', 'choose an engine from the list');
  const toTolerance = (): SolveOptions => ({ tolerance: readTolerance(state), ...engine });
  if (state.grid === 'tolerance') return { options: toTolerance() };
  const steps = readSteps(state);
  if (!takesSteps(state, isLinear)) {
    const note = `Only one linear equation with constant coefficients can take so many steps, so this is solved to a tolerance of ${state.tolerance}.`;
    return { options: toTolerance(), note };
  }
  if (engine.format === 'full' && steps > MOST_FULL_STEPS) {
    const note = `A full array cannot hold so many steps, so this engine takes 2^${USUAL_FULL_BITS}.`;
    return { options: { steps: 2 ** USUAL_FULL_BITS, ...engine }, note };
  }
  return { options: { steps, ...engine } };
}

/** `name` if it is on the list, or else the entry at `place`. */
export function chosenOf(names: readonly string[], name: string, place = 0): string {
  return names.includes(name) ? name : names[Math.min(place, names.length - 1)];
}
