// Expressions as kernels. The source holds their structure alone, and their numbers come from a buffer.
import { ON_CPU } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { splitInto } from '../../../engines/gpu/numbers.js';
import {
  isOperation,
  operation,
  replacing,
  variablesOf,
  withOperands,
  type Expression,
  type Variable,
} from '../../../formula/expression.js';
import { Program } from '../../../formula/program.js';
import { compileWgsl } from '../../../formula/wgsl.js';
import type { CellFormula } from '../backend.js';
import { kernelOf, type Kernel } from './kernels.js';
import { bufferOf, type CellQueue } from './queue.js';
import { LARGEST, NO_VALUE, type Rounding } from './rounding.js';

/** WebGPU promises a kernel 8 buffers, and the result, the gate and the constants take three. */
const MOST_STACKS = 5;
const FIRST_STACK_BINDING = 5;

/** An expression that one kernel can work out. */
export interface Compiled {
  readonly kernel: Kernel;
  readonly expression: Expression;
  readonly stacks: readonly Variable[];
  readonly numbers: readonly Variable[];
  readonly constants: readonly Expression[];
}

/**
 * In f32, exp(u) - exp(-u) is 0 for a tiny u, in every pass alike. With the first term of each
 * difference times the pass's `Rounding.factor`, digits that cancel show as a gap between passes.
 */
export function leaning(expression: Expression, factor: Variable): Expression {
  const leaned: (part: Expression) => Expression = replacing((part) => {
    if (!isOperation(part) || part.operator !== '-') return undefined;
    const [a, b] = part.operands.map(leaned);
    return operation('-', operation('*', factor, a), b);
  });
  return leaned(expression);
}

/** Steps that each read few enough stacks. Each sets a variable that later ones read; the last is the whole. */
export function stepsOf(
  whole: Expression,
  numbers: readonly Variable[],
): Map<Variable, Expression> {
  const steps = new Map<Variable, Expression>();
  const stacksIn = (...parts: Expression[]): number =>
    variablesOf(...parts).filter((variable) => !numbers.includes(variable)).length;
  const setApart = (part: Expression): Variable => {
    const variable = [...steps].find(([, known]) => known === part)?.[0] ?? {
      name: 'step',
      order: 0,
    };
    steps.set(variable, part);
    return variable;
  };
  const narrowed: (part: Expression) => Expression = replacing((part) => {
    if (!isOperation(part)) return part;
    const operands = part.operands.map(narrowed);
    while (stacksIn(...operands) > MOST_STACKS) {
      const counts = operands.map((operand) => stacksIn(operand));
      const widest = counts.indexOf(Math.max(...counts));
      operands[widest] = setApart(operands[widest]);
    }
    return withOperands(part, operands);
  });
  setApart(narrowed(whole));
  return steps;
}

/** Every variable that is none of the `numbers` is a stack. */
export function compileFormula(
  expression: Expression,
  numbers: readonly Variable[],
  threads: number,
): Compiled {
  const stacks = variablesOf(expression).filter((variable) => !numbers.includes(variable));
  // WGSL has no empty arrays.
  const inputs = stacks.length > 0 ? stacks : [{ name: 'unused', order: 0 }];
  const compiled = compileWgsl([
    { name: 'formula', inputs, results: [expression], guard: 'given' },
  ]);
  if ('lacks' in compiled) {
    const reason = `the GPU cannot work out ${compiled.lacks} in every cell`;
    throw new VolterraError('INVALID_ARGUMENT', reason, { option: 'device', cures: [ON_CPU] });
  }
  const { source, constants } = compiled;
  const type = `array<f32, ${inputs.length}>`;
  const reads = stacks.map((_, k) => `stack${k}[placeIn(${k}u, entry, cell)]`);
  const generated = [
    source,
    ...stacks.map(
      (_, k) =>
        `@group(0) @binding(${FIRST_STACK_BINDING + k}) var<storage> stack${k}: array<f32>;`,
    ),
    `fn inputsAt(entry: u32, cell: u32) -> ${type} { return ${type}(${reads.join(', ')}); }\n`,
  ];
  const kernel = kernelOf(threads, ['formula'], {}, generated.join('\n'));
  return { kernel, expression, stacks, numbers, constants };
}

/** Takes stacks and numbers in the order of `compiled`. */
export function launcherOf(queue: CellQueue, compiled: Compiled, rounding: Rounding): CellFormula {
  const { kernel, numbers: variables, constants } = compiled;
  const program = new Program(variables, constants);
  const { registers, outputs } = program;
  return (out, stacks, numbers) => {
    const { layers } = out;
    const values = new Float64Array(layers * constants.length);
    for (let layer = 0; layer < layers; layer++) {
      variables.forEach((_, k) => (registers[k] = numbers[k * layers + layer]));
      program.run();
      outputs.forEach((place, k) => {
        const value = rounding.floored(registers[place]);
        values[layer * constants.length + k] = Math.abs(value) < LARGEST ? value : NO_VALUE;
      });
    }
    const pairs = new Float32Array(2 * values.length);
    splitInto(pairs, values, 0, { precision: 'double' });
    const { buffer, first } = queue.numbers(pairs);
    const shared = stacks.reduce((bits, one, k) => bits | (+(one.layers === 1) << k), 0);
    const entries = layers * queue.cells;
    queue.addForEach(entries, {
      program: kernel,
      params: [queue.cells, layers, first / 2, constants.length, shared],
      outputs: [bufferOf(out)],
      inputs: [buffer, ...stacks.map(bufferOf)],
      work: entries * (20 + 10 * constants.length),
    });
  };
}
