// From the text of the fields to what the solvers take. The page and the worker both use it.
import {
  parseEquations,
  parseFormula,
  VolterraError,
  type ParsedEquations,
  type SolveOptions,
} from 'volterra-qtt';
import { keyOf, type State } from '../state.js';
import { FieldError } from './faults.js';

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
function constantOf(field: string, text: string): number {
  try {
    const formula = parseFormula(text);
    return text.match(TIMES) ? NaN : formula(0);
  } catch (error) {
    throw error instanceof VolterraError ? new FieldError(field, error.message) : error;
  }
}

export function readNumber(
  field: string,
  text: string,
  expected = 'a finite number',
  allows: (value: number) => boolean = Number.isFinite,
): number {
  const value = constantOf(field, text);
  if (allows(value)) return value;
  throw new FieldError(field, `this must be ${expected}`);
}

/** Typed equations, with the values of the fields. */
export class Statement {
  readonly equations: ParsedEquations;
  readonly parameters: readonly NamedValue[];

  constructor(private readonly state: State) {
    this.equations = parseEquations(state.equations);
    const orders = [...state.equations.matchAll(ORDER)].map(([, name]) => name);
    const called = [...state.equations.matchAll(CALLED)].map(([, name]) => name);
    this.parameters = this.equations.parameters.map((name) => {
      // What may be a slip, such as Sin(t), gets no value of its own, so that its hint shows.
      const unset = this.equations.hints.has(name)
        ? ''
        : called.includes(name)
          ? 'exp(-t)'
          : undefined;
      return orders.includes(name)
        ? this.named(name, 'order')
        : this.named(name, 'parameter', unset);
    });
  }

  /** The same, with one value changed. */
  with(name: string, value: number): Statement {
    const values = new Map(this.state.values).set(name, String(value));
    return new Statement({ ...this.state, values });
  }

  /** Those that the orders ask for and the text does not give. */
  initialValues(): NamedValue[] {
    return this.equations
      .initialNames(this.readParameters())
      .map((key) => this.named(`${key}(0)`, 'initial', key.endsWith("'") ? '0' : undefined));
  }

  /** The unknowns, with h.re and h.im for a complex h. */
  solutionNames(): string[] {
    return this.equations.solutionNames(this.readParameters());
  }

  isLinear(): boolean {
    return this.equations.isLinear(this.readParameters());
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
    const isEnd = (time: number): boolean => time > 0 && time < Infinity;
    const tEnd = readNumber('tEnd', this.state.tEnd, 'a positive number', isEnd);
    return { y0: Object.fromEntries(y0), tEnd, parameters: this.readParameters() };
  }

  private named(name: string, kind: NamedValue['kind'], unset = DEFAULT_TEXTS[kind]): NamedValue {
    return { name, kind, text: this.state.values.get(name) ?? unset };
  }

  private readParameters(): Values['parameters'] {
    const read = ({ name, kind, text }: NamedValue): number | string => {
      const field = keyOf(name);
      if (kind === 'order') return readNumber(field, text, 'a number, 0 or more', (a) => a >= 0);
      const hint = text === '' ? this.equations.hints.get(name) : undefined;
      if (hint)
        throw new FieldError(
          'equations',
          `${name} has no value; ${hint}, or else fill in its field`,
        );
      if (IMAGINARY.test(text)) return text;
      if (!text.match(TIMES)) return readNumber(field, text);
      constantOf(field, text);
      return text;
    };
    return Object.fromEntries(this.parameters.map((value) => [value.name, read(value)]));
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

/** Where the engine or the equation rules the steps out, `note` says what is done in their place. */
export function readOptions(
  state: State,
  isLinear: boolean,
): { options: SolveOptions; note?: string } {
  const engine = isLinear ? ENGINES.get(state.engine) : {};
  if (!engine) throw new FieldError('engine', 'choose an engine from the list');
  const toTolerance = (): SolveOptions => {
    const allows = (value: number): boolean => value >= 1e-12 && value <= 1e-2;
    const tolerance = readNumber('tolerance', state.tolerance, 'from 1e-12 to 0.01', allows);
    return { tolerance, ...engine };
  };
  if (state.grid === 'tolerance') return { options: toTolerance() };
  const steps = readNumber(
    'steps',
    state.steps,
    'a whole number from 2^4 to 2^50',
    (count) => Number.isInteger(count) && count >= 2 ** 4 && count <= 2 ** 50,
  );
  if (!isLinear && steps > MOST_NONLINEAR_STEPS) {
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
