// The integrals, delays and past of a system, as solveNonlinear takes them.
import { shown } from '../base/validate.js';
import { difference, factorsOf, product, productOf } from '../formula/algebra.js';
import { pairOf } from '../formula/complex.js';
import {
  holds,
  isSame,
  operation,
  partsOf,
  replacing,
  substitute,
  TIME,
  variablesOf,
  type Expression,
  type Variable,
} from '../formula/expression.js';
import { functionOfTime, Program } from '../formula/program.js';
import type { Integral as StatedIntegral, ProblemMemory } from '../problems/memory.js';
import { Differentiation } from './derivatives.js';
import { asRecord, functionOrNumber } from './inputs.js';
import { affineForm } from './linear-form.js';
import type { Model } from './model.js';
import { singularityIn, singularityOf, timesPower } from './singularity.js';
import type { Link } from './system-form.js';
import { EARLIER, LAG, type Convolution, type GeneralIntegral, type Place } from './variables.js';

/** An earlier value that a right side reads: `delayed[delay][component]`. */
export interface DelayedValue {
  readonly variable: Variable;
  readonly delay: number;
  readonly component: number;
}

export interface MemoryForm {
  readonly problem: ProblemMemory<Float64Array>;
  /** The variable that stands for each of `problem.integrals`. */
  readonly integrals: readonly Variable[];
  readonly delayed: readonly DelayedValue[];
  /** The expressions in t whose jumps the equations inherit. */
  readonly timed: readonly Expression[];
}

/** A time that is no straight line is looked at so often. The solver checks each time that it uses. */
const TIME_SAMPLES = 64;

/** Refuses a time that looks ahead, and tells whether it may lie before 0. */
function checkEarlier(time: Expression, tEnd: number, { fail }: Place): boolean {
  const at = functionOfTime(time);
  const count = affineForm(time, [TIME]) ? 1 : TIME_SAMPLES;
  const times = Array.from({ length: count + 1 }, (_, j) => (j / count) * tEnd);
  const late = times.find((t) => !(at(t) <= t * (1 + 4 * Number.EPSILON)));
  if (late === undefined) return count > 1 || times.some((t) => at(t) < 0);
  const taken = `at t = ${shown(late)} it takes the time ${shown(at(late))}`;
  if (Number.isNaN(at(late))) return fail(`this time is undefined: ${taken}`);
  return fail(`this looks ahead: ${taken}, and an equation can use only the present and the past`);
}

function checkIntegrable(singularity: number, { fail }: Place): number {
  if (singularity < 1) return singularity;
  return fail(
    'the integral is infinite, since its integrand grows like 1/(t - s) or faster as s nears t',
  );
}

/** The kernel without its factor lag^-singularity. */
export function splitKernel(
  kernel: Expression,
  place: Place,
): { kernel: Expression; singularity: number } {
  const singularity = checkIntegrable(singularityOf(kernel), place);
  return { kernel: timesPower(kernel, TIME, singularity), singularity };
}

/** The power of t - s that hides in a factor such as 1/sqrt(t^2 - s^2), read from its values. */
function hiddenSingularity(factor: Expression, model: Model, tEnd: number): number {
  const t = 0.618034 * tEnd;
  const at = (bits: number): number => {
    const s = t * (1 - 2 ** -bits);
    const values = new Map<Expression, number>([
      [TIME, t],
      [EARLIER, s],
      [LAG, t - s],
    ]);
    const value = replacing(
      (part) => values.get(part) ?? (model.variables.has(part) ? 0.618034 : undefined),
    )(factor);
    return Math.log2(Math.abs(value as number));
  };
  const p = (at(30) - at(24)) / 6;
  // Exponents as people write them are whole multiples of 1/3600; a logarithm gives no such number.
  const rounded = Math.round(3600 * p) / 3600;
  return Math.abs(p - rounded) < 1e-6 ? rounded : 0;
}

class MemoryReader {
  readonly timed: Expression[] = [];
  /** Each variable that is read before t = 0, with the place that reads it. */
  readonly readInPast = new Map<Variable, Place>();
  private readonly states: Variable[];

  constructor(
    private readonly model: Model,
    links: readonly Link[],
    private readonly tEnd: number,
  ) {
    this.states = links.map(({ state }) => state);
  }

  convolution(integral: Convolution): StatedIntegral<Float64Array> {
    const { of, window } = integral;
    const { kernel, singularity } =
      window && window[0] > 0
        ? { ...integral, singularity: 0 }
        : splitKernel(integral.kernel, integral);
    this.timed.push(of);
    if (window) this.notePast(of, integral);
    const run = this.compiled([TIME], of);
    return {
      kernel: asRecord(kernel) ?? functionOrNumber(kernel),
      singularity,
      of: (s, y) => run(s, s, y),
      ...(window && { window }),
    };
  }

  general(integral: GeneralIntegral): StatedIntegral<Float64Array> {
    const { integrand, from, to } = integral;
    const reaches = [from, to].map((limit) => checkEarlier(limit, this.tEnd, integral));
    if (reaches.includes(true)) this.notePast(integrand, integral);
    const factors = factorsOf(integrand);
    const ofLag = factors.filter(({ value }) =>
      partsOf([value]).every((part) => 'operands' in part || part === LAG),
    );
    const others = productOf(factors.filter((factor) => !ofLag.includes(factor)));
    const power =
      singularityIn(productOf(ofLag), LAG) + hiddenSingularity(others, this.model, this.tEnd);
    const singularity = to === TIME ? checkIntegrable(Math.max(0, power), integral) : 0;
    const regular = substitute(
      timesPower(integrand, LAG, singularity),
      LAG,
      difference(TIME, EARLIER),
    );
    const ofEarlier = factors.filter(({ value }) => !holds(value, TIME) && !holds(value, LAG));
    this.timed.push(from, to, ...ofEarlier.map(({ value }) => substitute(value, EARLIER, TIME)));
    return {
      integrand: this.compiled([TIME, EARLIER], regular),
      singularity,
      ...(from !== 0 && { from: functionOrNumber(from) }),
      ...(to !== TIME && { to: functionOrNumber(to) }),
    };
  }

  private notePast(expression: Expression, place: Place): void {
    for (const variable of variablesOf(expression)) this.readInPast.set(variable, place);
  }

  private compiled(
    times: readonly Variable[],
    expression: Expression,
  ): (t: number, s: number, y: Float64Array) => number {
    const read = variablesOf(expression).filter((variable) => variable !== EARLIER);
    const components = read.map((variable) => this.states.indexOf(variable));
    const program = new Program([...read, ...times], [expression]);
    const { registers, outputs } = program;
    const [first, last] = [read.length, read.length + times.length - 1];
    return (t, s, y) => {
      for (let k = 0; k < first; k++) registers[k] = y[components[k]];
      registers[first] = t;
      registers[last] = s;
      program.run();
      return registers[outputs[0]];
    };
  }
}

/** A component before t = 0, from the past of its unknown. Undefined stands for its value at 0. */
function pastOf(
  { name, order }: Variable,
  model: Model,
  past: ReadonlyMap<string, Expression>,
  place: Place,
): Expression | undefined {
  const [typed, parts] = [...model.parts].find(([, own]) => own.includes(name)) ?? [];
  if (typed === undefined || !parts || !Number.isInteger(order) || order < 0)
    return place.fail(
      'this reads a term before t = 0, where only unknowns and their whole derivatives have values',
      'give the term a name, an equation and a past of its own',
    );
  const whole = past.get(typed);
  if (whole === undefined) return order === 0 ? undefined : 0;
  return (
    new Differentiation(model.variables).byRules(
      pairOf(whole)[parts.indexOf(name)],
      order,
      place,
    ) ??
    place.fail(
      `this needs a derivative of the past of ${typed}`,
      'give that past as a smooth formula or a record',
    )
  );
}

/** Undefined if no right side reads an integral or an earlier value. */
export function memoryOf(
  model: Model,
  links: readonly Link[],
  past: ReadonlyMap<string, Expression>,
  tEnd: number,
): MemoryForm | undefined {
  const { variables, residuals } = model;
  if (variables.samples.size + variables.integrals.size === 0) return undefined;
  const used = new Set([
    ...variablesOf(...residuals.map(({ expression }) => expression)),
    ...variables.readByMemory(residuals),
  ]);
  const reader = new MemoryReader(model, links, tEnd);
  const integrals = [...used].filter((variable) => variables.integrals.has(variable));
  const stated = integrals.map((variable) => {
    const integral = variables.integrals.get(variable) as Convolution | GeneralIntegral;
    return 'kernel' in integral ? reader.convolution(integral) : reader.general(integral);
  });

  const times: Expression[] = [];
  const delayed = [...used].flatMap((variable) => {
    const sample = variables.samples.get(variable);
    if (!sample) return [];
    const { of, time } = sample;
    if (checkEarlier(time, tEnd, sample)) {
      reader.readInPast.set(of, sample);
      const before = pastOf(of, model, past, sample) ?? 0;
      reader.timed.push(substitute(before, TIME, operation('min', time, 0)));
    }
    if (!times.some((other) => isSame(other, time))) times.push(time);
    const delay = times.findIndex((other) => isSame(other, time));
    return { variable, delay, component: links.findIndex(({ state }) => state === of) };
  });
  if (integrals.length + delayed.length === 0) return undefined;

  const lagOf = (time: Expression): Expression => {
    const [slope, constant] = affineForm(time, [TIME]) ?? [];
    return slope === undefined
      ? difference(TIME, time)
      : difference(product(1 - slope, TIME), constant);
  };
  const problem = {
    integrals: stated,
    delays: times.map((time) => functionOrNumber(lagOf(time))),
    past: links.map(({ state }) => {
      const place = reader.readInPast.get(state);
      const before = place && pastOf(state, model, past, place);
      return before === undefined ? undefined : functionOrNumber(before);
    }),
  };
  return { problem, integrals, delayed, timed: [...reader.timed, ...times] };
}
