// The program of shaders/sweep, and the tables that it reads.
import { workgroupThreads, type GpuLimits } from '../../engines/gpu/limits.js';
import type { Program } from '../../engines/gpu/program.js';
import { sweepShaders } from '../../generated/shaders.js';
import { inverse } from '../../math/matrices.js';
import { basisOf } from '../../math/radau-basis.js';
import { kernelWeights } from '../../memory/exponentials.js';
import type { SweepRequest } from '../../problems/sweep.js';
import { LATE_FROM, LATE_UNTIL } from './peaks.js';
import type { CompiledSystem } from './system.js';

/** The values at the nodes fill a vec4f. */
const NODES = 4;
/** One an octave, from `SLOWEST_RATE` / tEnd. They serve intervals down to about 1e-10 · tEnd. */
const MODES = 44;
export const SLOWEST_RATE = 1 / 8;
/** A dispatch tries this many intervals of each member, and a pass at most `MAX_ATTEMPTS`. */
export const ATTEMPTS = 64;
export const MAX_ATTEMPTS = 2 ** 17;
/** Up to this many components, long loops are written out. Beyond it, a driver would take a minute to compile them. */
const MAX_WRITTEN_OUT = 4;

/** The statuses of a member that has ended, as in member.wgsl. */
export const [FINISHED, STUCK, EXHAUSTED] = [2, 3, 4];
export const RULE_WORDS = 24;

/** The size of the struct `Member`. */
export function savedBytes(components: number): number {
  return 4 * (14 + components * (6 + MODES));
}

/** About the multiply-adds of one attempt. */
export function attemptWork(components: number): number {
  return 1000 + 700 * components + 50 * components ** 3;
}

/** WGSL lists a matrix by columns. */
function transposed(matrix: Float64Array): number[] {
  return Array.from(matrix, (_, k) => matrix[(k % NODES) * NODES + Math.floor(k / NODES)]);
}

function basisConstants(): Record<string, string> {
  const { nodes, toCoefficients, closedToCoefficients } = basisOf(NODES);
  const vector = (values: Iterable<number>): string => `vec4f(${[...values]})`;
  const matrix = (values: Float64Array): string => `mat4x4f(${transposed(values)})`;
  const powers = Float64Array.from([...nodes].flatMap((u) => [u, u ** 2, u ** 3, u ** 4]));
  const lagrangeFactors = nodes.map(
    (node) => 1 / nodes.reduce((product, u) => product * (u === node ? node : node - u), 1),
  );
  return {
    NODE_PLACES: vector(nodes),
    TO_LEGENDRE: matrix(toCoefficients),
    // These three act on the changes of the values since the start of the interval.
    TO_TAIL: vector(closedToCoefficients.subarray(-NODES)),
    TO_POWERS: matrix(inverse(powers, NODES)),
    LAGRANGE_FACTORS: vector(lagrangeFactors),
  };
}

export function sweepProgram(
  { formulas, orders, levels }: CompiledSystem,
  { unknowns, peaks }: Pick<SweepRequest, 'unknowns' | 'peaks'>,
  limits: GpuLimits,
): Program {
  const small = orders.length <= MAX_WRITTEN_OUT;
  // A loop is written out if its bound is one of `constants`, and not if the source declares it.
  const bounds = { BLOCKS: orders.length, MODES, FORMULA_CALLS: NODES };
  const declared = Object.entries(small ? {} : bounds).map(
    ([name, n]) => `const ${name} = ${n}u;\n`,
  );
  return {
    files: [],
    constants: {
      ...{ NODES, ATTEMPTS, MAX_ATTEMPTS, COMPONENTS: orders.length, UNKNOWNS: unknowns },
      ...(small && bounds),
      LEVELS: Math.max(levels, 1),
      WATCHES_LEVELS: levels > 0,
      PEAKS: peaks !== undefined,
      THREADS: workgroupThreads(limits),
      LATE_FROM: String(LATE_FROM),
      LATE_UNTIL: String(LATE_UNTIL),
      ...basisConstants(),
    },
    generated: [...declared, formulas, ...Object.values(sweepShaders)].join(''),
  };
}

/** The struct `Rule` for an order, with the weights for rates that double from `slowestRate`. */
export function ruleOf(order: number, slowestRate: number): number[] {
  const [lasting, ...first] =
    order === 1
      ? [1, 0, 0, 0, 0, 0]
      : kernelWeights(order, 0, 6, 1).map((weight) => weight * slowestRate ** (1 - order));
  return [
    ...transposed(basisOf(NODES).integral(order)),
    ...first,
    2 ** (1 - order),
    lasting,
    order,
  ];
}
