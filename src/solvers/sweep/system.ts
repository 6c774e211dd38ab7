// A system with open parameters, compiled once for all members that share its form and its orders.
import { derivative } from '../../formula/derivative.js';
import type { Expression, Variable } from '../../formula/expression.js';
import { Program } from '../../formula/program.js';
import { compileWgsl } from '../../formula/wgsl.js';

/** A thread holds Newton's matrix, 16 numbers for each pair of components. */
export const MAX_COMPONENTS = 8;
const MAX_LEVELS = 64;

/** D^order state = rate, with an order above 0 and up to 1. `start` holds parameters alone. */
export interface Component {
  readonly state: Variable;
  readonly order: number;
  readonly rate: Expression;
  readonly start: Expression;
}

export interface CompiledSystem {
  /** The functions `ratesAt`, `jacobianAt` and `levelsAt` in WGSL. */
  readonly formulas: string;
  readonly orders: readonly number[];
  readonly levels: number;
  /** The initial values and then the constants of the formulas, for these values of the parameters. */
  numbersFor(values: Float64Array): number[];
}

/** What the GPU needs to solve one member. */
export interface GpuMember {
  readonly system: CompiledSystem;
  readonly numbers: readonly number[];
  /** Rising, between 0 and tEnd. Members that share the array share its upload. */
  readonly breakpoints: readonly number[];
}

/**
 * Or, as a string, why the GPU cannot take the system. An interval ends wherever one of `levels`
 * passes zero.
 */
export function compileSystem(
  components: readonly Component[],
  levels: readonly Expression[],
  parameters: readonly Variable[],
): CompiledSystem | string {
  if (components.length > MAX_COMPONENTS)
    return `the system has ${components.length} components of orders up to 1, and the GPU takes ${MAX_COMPONENTS}`;
  if (levels.length > MAX_LEVELS) return `the GPU follows at most ${MAX_LEVELS} switches`;
  const inputs = components.map(({ state }) => state);
  const rates = components.map(({ rate }) => rate);
  const slopes = rates.flatMap((rate) => inputs.map((input) => derivative(rate, input)));
  const compiled = compileWgsl([
    { name: 'ratesAt', inputs, results: rates },
    { name: 'jacobianAt', inputs, results: slopes },
    { name: 'levelsAt', inputs, results: levels.length > 0 ? levels : [1] },
  ]);
  if ('lacks' in compiled) return `the GPU cannot work out ${compiled.lacks}`;
  const starts = components.map(({ start }) => start);
  const program = new Program(parameters, [...starts, ...compiled.constants], [], true);
  const { registers, outputs } = program;
  return {
    formulas: compiled.source,
    orders: components.map(({ order }) => order),
    levels: levels.length,
    numbersFor(values) {
      registers.set(values);
      program.run();
      return outputs.map((place) => registers[place]);
    },
  };
}
