// The kernels for fields against the CPU, once for each device: see engines/gpu/self-tests.ts.
import { maxAbs } from '../../../base/arrays.js';
import { seededRandom } from '../../../base/random.js';
import type { Recorder } from '../../../engines/gpu/recorder.js';
import { isOperation, type Expression, type Variable } from '../../../formula/expression.js';
import { schur } from '../../../math/schur.js';
import { countOf } from '../../../problems/field.js';
import type { FieldBackend } from '../backend.js';
import { CpuBackend } from '../cpu/cpu-backend.js';
import { WaveLine } from '../space/wave-line.js';
import { launcherOf, type Compiled } from './formulas.js';
import { GpuBackend } from './gpu-backend.js';
import { LARGEST, Rounding } from './rounding.js';

const SHAPE = [10, 18];
const LAYERS = 3;
const POINTS = 64;
/** A formula may err as if each of its operations did by this share, about 60 roundings. */
const [OPERATION_ERROR, TRIALS] = [2 ** -17, 8];

const rounding = new Rounding();

function noiseFrom(seed: number): (length: number) => Float64Array {
  const random = seededRandom(seed);
  return (length) => Float64Array.from({ length }, () => Math.fround(2 * random() - 1));
}

/** Three rounds of an iteration that uses every fixed kernel. Gives all that comes back. */
export async function exercise(
  backend: FieldBackend,
  shape: readonly number[],
): Promise<Float64Array[]> {
  const [noise, cells] = [noiseFrom(1), countOf(shape)];
  const [iterate, correction, right] = [1, 2, 3].map(() => backend.allocate(LAYERS));
  const [symbol, imaginary, one] = [1, 2, 3].map(() => backend.upload(noise(cells)));
  const maps = shape.map((size, axis) =>
    backend.lineMap(axis, new WaveLine('cosine', size).toSeries()),
  );
  const form = schur(
    noise(LAYERS ** 2).map((x) => x / 8),
    LAYERS,
  );
  const [matrix, minus] = [noise(LAYERS ** 2), new Float64Array(LAYERS).fill(-1)];
  for (let k = 0; k < LAYERS; k++)
    backend.combine(right, noise(LAYERS), backend.upload(noise(cells)), right);
  const iteration = backend.iteration([iterate], [correction]);
  const spare = backend.allocate(LAYERS);
  iteration.restart([1e3]);
  iteration.run(3, () => {
    maps.forEach((map, axis) => map(spare, axis === 0 ? iterate : spare));
    backend.combine(correction, matrix, spare, iterate, minus);
    backend.combine(correction, matrix, right, correction);
    backend.solveModes(correction, form, symbol, { symbol: imaginary, values: spare });
  });
  backend.combine(one, noise(LAYERS), iterate);
  backend.measure(one);
  const { ranges, rounds } = await backend.report();
  const { least, most, meanSquare } = ranges[0];
  return [
    await backend.read(one),
    Float64Array.of(least, most, Math.sqrt(meanSquare)),
    Float64Array.of(rounds),
  ];
}

/** The largest relative error of the fixed kernels. One axis runs in tiles, where the device uses them. */
export async function testKernels(tester: Recorder): Promise<number> {
  const backend = new GpuBackend(tester, SHAPE, { rounding, longestTiled: SHAPE[0] });
  const actual = await exercise(backend, SHAPE).finally(() => backend.destroy());
  const expected = await exercise(new CpuBackend(SHAPE), SHAPE);
  return Math.max(
    ...expected.map((part, k) => maxAbs(part.map((x, j) => x - actual[k][j])) / maxAbs(part)),
  );
}

/** In doubles, with each value times `error()`. NaN where f32 could not hold some part. */
function evaluate(
  expression: Expression,
  values: Map<Expression, number>,
  error: () => number,
): number {
  if (!values.has(expression) && isOperation(expression)) {
    const { operator, operands, apply } = expression;
    const of = (operand: Expression): number => evaluate(operand, values, error);
    const applied = (parts: number[]): number =>
      parts.some(Number.isNaN) ? NaN : apply(...parts) * error();
    const chosen = (test: number): number =>
      Number.isNaN(test) ? NaN : of(operands[test ? 1 : 2]);
    values.set(expression, operator === '?' ? chosen(of(operands[0])) : applied(operands.map(of)));
  }
  const value = typeof expression === 'number' ? expression : (values.get(expression) as number);
  return value === 0 || Math.abs(Math.log(Math.abs(value))) < Math.log(LARGEST) ? value : NaN;
}

/**
 * A formula's largest error on random inputs, as a multiple of what round-off could cause there.
 * Undefined if it has a value at none of them.
 */
export async function testFormula(
  tester: Recorder,
  compiled: Compiled,
): Promise<number | undefined> {
  const { expression, stacks, numbers } = compiled;
  const noise = noiseFrom(2);
  // Half of the points are positive in all inputs, for roots and logarithms.
  const inputs = stacks.map(() => noise(POINTS).map((x, j) => 2 * (j % 2 ? x : Math.abs(x))));
  const settings = noise(numbers.length).map((x) => 1 + x / 2);
  const backend = new GpuBackend(tester, [POINTS], { rounding });
  const out = backend.allocate(1);
  launcherOf(backend.queue, compiled, rounding)(
    out,
    inputs.map((input) => backend.upload(input)),
    settings,
  );
  const actual = await backend.read(out).finally(() => backend.destroy());

  const random = seededRandom(3);
  const excesses = [...actual].flatMap((value, point) => {
    const given: [Variable, number][] = [
      ...stacks.map((variable, k): [Variable, number] => [variable, inputs[k][point]]),
      ...numbers.map((variable, k): [Variable, number] => [variable, settings[k]]),
    ];
    const exact = evaluate(expression, new Map(given), () => 1);
    const error = (): number => 1 + OPERATION_ERROR * (2 * random() - 1);
    const gaps = Array.from({ length: TRIALS }, () => {
      const shaken = new Map<Expression, number>(
        given.map(([variable, x]) => [variable, x * error()]),
      );
      return Math.abs(evaluate(expression, shaken, error) - exact);
    });
    const allowed = Math.max(...gaps, OPERATION_ERROR * Math.abs(exact));
    return Number.isNaN(allowed) ? [] : value === exact ? 0 : Math.abs(value - exact) / allowed;
  });
  return excesses.length > 0 ? Math.max(...excesses) : undefined;
}
