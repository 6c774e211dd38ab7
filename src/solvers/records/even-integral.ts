// Fractional integrals on even steps of length 1, as convolutions on an engine.
import { analyticSequence } from '../../base/analytic.js';
import { fillFrom } from '../../base/sequence.js';
import type { Task } from '../../base/task.js';
import { gamma } from '../../math/gamma.js';
import { interiorWeight, startWeight } from '../../math/trapezoid-weights.js';
import type { Pieces } from './pieces.js';

const BLOCK = 2 ** 13;

/** Gives the sums of weight(j - k) · data[k] over k ≤ j, on an engine of the caller's choice. */
export type Convolver = (
  weight: (p: number) => number,
  data: Float64Array,
  task: Task,
) => Promise<Float64Array>;

/** The sums of weight(j - k) · data[k] over k ≤ j, for j from `first` on. Before it they are exactly zero. */
async function convolution(
  weight: (p: number) => number,
  data: Float64Array,
  convolve: Convolver,
  task: Task,
): Promise<{ first: number; sums: Float64Array }> {
  let first = 0;
  while (data[first] === 0) first++;
  const rest = data.subarray(first);
  return { first, sums: rest.length === 0 ? rest : await convolve(weight, rest, task) };
}

/** Γ(order + 2) times the integral of the straight lines through the samples, written over them. */
export async function integrateSamples(
  samples: Float64Array,
  order: number,
  convolve: Convolver,
  task: Task,
): Promise<Float64Array> {
  const later = samples.subarray(1);
  const { first, sums } = await convolution((p) => interiorWeight(order, p), later, convolve, task);
  later.set(sums, first);
  const start = samples[0];
  const starts = analyticSequence(later.length, (p) => startWeight(order, p + 1));
  const block = new Float64Array(Math.min(BLOCK, later.length));
  for (let from = 0; start !== 0 && from < later.length; from += BLOCK) {
    fillFrom(starts, block, from);
    const count = Math.min(BLOCK, later.length - from);
    for (let i = 0; i < count; i++) later[from + i] += start * block[i];
    if (task.needsBreath()) await task.breathe();
  }
  samples[0] = 0;
  return samples;
}

/** (p+1)^ν - p^ν: the weight of a function that is constant on the interval p steps back. */
function flatWeight(nu: number, p: number): number {
  return p === 0 ? 1 : p ** nu * Math.expm1(nu * Math.log1p(1 / p));
}

/** As `integrateUneven`, for -1 < order < 1. Only orders above 0 may have tilts. */
export async function integrateEven(
  { area, tilt }: Pieces,
  order: number,
  convolve: Convolver,
  task: Task,
): Promise<Float64Array> {
  const flat = (p: number): number => flatWeight(order, p);
  // This difference cancels, but its error is small beside the flat term that it is added to.
  const tilted = (p: number): number => flat(p) / 2 - startWeight(order, p + 1) / (order + 1);
  const terms = [[flat, area] as const, ...(tilt ? [[tilted, tilt] as const] : [])];
  const values = new Float64Array(area.length + 1);
  const factor = 1 / gamma(order + 1);
  for (const [index, [weight, data]] of terms.entries()) {
    const part = task.part(index / terms.length, (index + 1) / terms.length);
    const { first, sums } = await convolution(weight, data, convolve, part);
    for (let j = 0; j < sums.length; j++) values[first + 1 + j] += factor * sums[j];
  }
  return values;
}
