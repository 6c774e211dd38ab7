// D^α y = mass · y + f as kernel ∗ f + rest, with both in closed form: one product on any engine.
import { expandedSequence } from '../../base/analytic.js';
import { maxAbs } from '../../base/arrays.js';
import { VolterraError } from '../../base/errors.js';
import { HEAD_LENGTH, type Expansion } from '../../base/expansion.js';
import type { Task } from '../../base/task.js';
import { contourApplies, responses, type Response } from './responses.js';
import type { Relaxation, Responses } from './responses.js';
import { sizesOf, type Norms } from './sizes.js';
import type { Engine } from '../../engines/engine.js';
import { oneNorm } from '../../engines/levels.js';
import { accuracyLost } from '../toeplitz/accuracy.js';
import { damped } from '../toeplitz/growth.js';
import { cut, lengthFor, sumOf } from '../toeplitz/vectors.js';
import type { Discretized } from '../grid/grid.js';
import type { LinearEquation } from '../../problems/equation.js';
import type { SampledForcing } from '../grid/grid.js';
import type { Backend } from '../grid/solve-systems.js';

export interface ContourProblem extends Relaxation {
  readonly forcing: SampledForcing;
  readonly step: number;
}

/** A problem's coefficients. Its vectors have entry j times e^(-growth · j). */
export interface ClosedForm extends Responses {
  readonly problem: ContourProblem;
  readonly growth: number;
}

export interface ContourPass<R> {
  /** Entry j times e^(-growth · j), with its largest entry and a bound on its absolute error. */
  readonly damped: R;
  readonly growth: number;
  readonly peak: number;
  readonly error: number;
  /** Set where no product or damping mixed the scales, so that each entry is accurate to the size so far. */
  readonly isPointwise: boolean;
}

/** Without a product, growth up to e^80 is left in the vector: f32 spans that. */
const UNDAMPED_GROWTH = 80;
/** The error of two loads, a product and a sum, in units of the engine's round-off and the operands' norms. */
const ERROR_PER_ROUNDOFF = 4;
/** The difference of two passes shows the first one's error only if the second rounds this much more finely. */
const MIN_REFINEMENT = 10;
/** Beyond this size or its reciprocal, intermediate results may have overflowed or underflowed. */
const RANGE = 1e250;

/** The problem, if the closed form covers it. */
export function contourProblem(
  equation: LinearEquation,
  { grid, forcing }: Discretized,
): ContourProblem | undefined {
  if (equation.kind !== 'fractional' || !equation.relaxation) return undefined;
  const { alpha, mass } = equation.relaxation;
  if (!contourApplies(alpha, mass, grid)) return undefined;
  return { alpha, mass, initial: equation.initial, forcing, step: grid.step };
}

/** The coefficients for the first `count` steps. They check themselves, and `ACCURACY_LOST` says that they failed. */
export async function closedForms(
  problems: readonly ContourProblem[],
  count: number,
  task: Task,
): Promise<ClosedForm[]> {
  const forms: ClosedForm[] = [];
  for (const problem of problems) {
    if (task.needsBreath()) await task.breathe();
    const { kernel, rest } = responses(problem, problem.forcing, { ...problem, steps: count });
    const rate = Math.max(0, ...(kernel ?? rest).modes.map((mode) => mode.rate));
    const growth = kernel || rate * lengthFor(count) > UNDAMPED_GROWTH ? rate : 0;
    forms.push({ problem, kernel, rest, growth });
  }
  return forms;
}

async function loadDamped<V, K, R>(
  engine: Engine<V, K, R>,
  rows: readonly (Response | undefined)[],
  growth: readonly number[],
  length: number,
): Promise<V> {
  const zero = {
    head: new Float64Array(HEAD_LENGTH),
    coefficients: new Float64Array(rows.find(Boolean)?.coefficients.length ?? 0),
    modes: [],
  };
  const load = (part: (response: Response, rate: number) => Expansion): Promise<V> =>
    engine.load(
      rows.map((row, index) => expandedSequence(length, row ? part(row, growth[index]) : zero)),
      length,
    );
  if (growth.every((rate) => rate === 0)) return load((response) => response);
  // A growing mode is damped in its exponent, since it could pass the range of the engine's numbers.
  const modes = await load(({ modes }, rate) => ({
    ...zero,
    modes: modes.map((mode) => ({ ...mode, rate: mode.rate - rate })),
  }));
  const polynomials = await load((response) => ({ ...response, modes: [] }));
  const rates = growth.map((rate) => -rate);
  const scaled = await engine.scaleByPowers(polynomials, rates);
  engine.release(polynomials);
  return sumOf(
    engine,
    [
      [1, scaled],
      [1, modes],
    ],
    length,
  );
}

/**
 * The damped solutions, one a row of the engine, with nothing read back. The caller releases `y`,
 * and `forcing`, which is what was convolved.
 */
async function contourVector<V, K, R>(
  engine: Engine<V, K, R>,
  forms: readonly ClosedForm[],
  count: number,
): Promise<{ y: V; forcing?: V }> {
  const [length, growth] = [lengthFor(count), forms.map((form) => form.growth)];
  const load = (name: 'kernel' | 'rest'): Promise<V> =>
    loadDamped(
      engine,
      forms.map((form) => form[name]),
      growth,
      length,
    );
  const sequences = forms.map(({ kernel, problem: { forcing }, growth }) => {
    // Later data may be far larger, and would set the scale of round-off.
    const later = forcing.later.count > count ? { ...forcing.later, count } : forcing.later;
    return kernel && damped(later, growth);
  });
  const some = sequences.find(Boolean);
  if (!some) return { y: await sumOf(engine, [[1, await load('rest')]], count) };
  // A row without a kernel takes another row's forcing, which keeps a shared forcing shared.
  const forcing = await engine.load(
    sequences.map((sequence) => sequence ?? some),
    length,
  );
  const spectrum = await engine.prepare(forcing);
  const kernel = cut(engine, await load('kernel'), count);
  const product = await engine.multiply(spectrum, kernel);
  engine.release(spectrum, kernel);
  return {
    y: await sumOf(
      engine,
      [
        [1, product],
        [1, await load('rest')],
      ],
      count,
    ),
    forcing,
  };
}

interface Measured<V, R> {
  readonly y: V;
  /** `error` comes from the closed form, and a finer engine would not lower it. `rounding` is the engine's own. */
  readonly rows: (ContourPass<R> & { readonly rounding: number })[];
}

/** Young's inequality, whichever way is smaller. */
function convolutionBound(a: Norms, b: Norms): number {
  return Math.min(a.sum * b.peak, a.peak * b.sum);
}

async function measuredPass<V, K, R>(
  engine: Engine<V, K, R>,
  forms: readonly ClosedForm[],
  count: number,
): Promise<Measured<V, R>> {
  const { y, forcing } = await contourVector(engine, forms, count);
  const [peaks, forcingPeaks, results] = await Promise.all([
    engine.levelPeaks(y),
    forcing === undefined ? [] : engine.levelPeaks(forcing),
    engine.read(y, count),
  ]);
  const rows = forms.map(({ problem: { alpha, initial, forcing }, kernel, rest, growth }, row) => {
    const own = sizesOf(rest, alpha, count, growth);
    let [operands, error] = [own.values.peak, own.errors.peak];
    let data = maxAbs([...initial, forcing.first]);
    if (kernel) {
      const f = { peak: maxAbs(forcingPeaks[row]), sum: oneNorm(forcingPeaks[row]) };
      const sizes = sizesOf(kernel, alpha, count, growth);
      operands += convolutionBound(sizes.values, f);
      error += convolutionBound(sizes.errors, f);
      data = Math.max(data, f.peak);
    }
    const peak = Math.max(maxAbs(peaks[row]), Math.abs(initial[0]));
    if (!(peak * Math.exp(growth * count) < RANGE * 1e50) || (data > 0 && operands < 1 / RANGE))
      throw new VolterraError(
        'ACCURACY_LOST',
        'the solution is too near the ends of the range of doubles for the contour integral',
      );
    const rounding = ERROR_PER_ROUNDOFF * engine.roundoff * operands;
    return { damped: results[row], growth, peak, error, rounding, isPointwise: !kernel && !growth };
  });
  return { y, rows };
}

/**
 * The first `count` entries of each problem's damped solution. The error of a product is relative
 * to its operands, so a forcing that cancels needs a finer engine, or gives `ACCURACY_LOST`.
 * `spare` asks for an error that many times below the limit, where that has a price.
 */
export async function solveByContour<V, K, R>(
  { engine: plain, inverter, accuracy: { limit } }: Backend<V, K, R>,
  problems: readonly ContourProblem[],
  count: number,
  task: Task,
  spare = 1,
): Promise<ContourPass<R>[]> {
  const forms = await closedForms(problems, count, task);
  task.progress(0.1);
  const engine = inverter.tightened?.(plain.roundoff / spare) ?? plain;
  const first = await measuredPass(engine, forms, count);
  task.progress(0.7);
  const total = ({ rows }: Measured<V, R>): ContourPass<R>[] =>
    rows.map((row) => ({ ...row, error: row.error + row.rounding }));
  const worstOf = (rows: readonly ContourPass<R>[]): number =>
    maxAbs(rows.map(({ error, peak }) => (error === 0 ? 0 : error / peak)));

  let rows = total(first);
  const excess = worstOf(rows) / limit;
  const finer =
    excess > 1 && engine.tightened?.(engine.roundoff / Math.max(MIN_REFINEMENT, 2 * excess));
  if (finer && MIN_REFINEMENT * finer.roundoff <= 1.001 * engine.roundoff) {
    const second = await measuredPass(finer, forms, count);
    rows = total(second);
    if (worstOf(rows) > limit) {
      // The bound assumes that all errors add up. Under a fast forcing they cancel as the forcing
      // does, so measure them by the difference of the two passes.
      const changes = await finer.levelPeaks(
        await finer.combine([
          [1, second.y],
          [-1, first.y],
        ]),
      );
      rows = rows.map((row, index) => ({ ...row, error: maxAbs(changes[index]) }));
    }
  }
  if (!(worstOf(rows) <= limit)) throw accuracyLost(worstOf(rows), limit);
  return rows;
}
