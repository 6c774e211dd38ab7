// A solve is accurate relative to its largest damped entry. Where the solution is still far below
// that, causality helps: the first entries solve a shorter system of their own, with its own scale.
import { timesExp } from '../../base/arrays.js';
import { overflow } from '../toeplitz/growth.js';
import type { GridValues } from './grid-values.js';

const EVEN_SAMPLES = 256;

/** The indices that `inaccuratePrefix` must be able to read. It reads others only to shorten its answer. */
export function sampleIndices(count: number): number[] {
  const indices = new Set([count - 1]);
  for (let j = 1; j <= count; j *= 2) indices.add(j - 1);
  for (let i = 0; i < EVEN_SAMPLES; i++) indices.add(Math.floor((i / EVEN_SAMPLES) * count));
  return [...indices].sort((a, b) => a - b);
}

/**
 * The length of the prefix after which the largest value so far stays above
 * `smallest` · e^(growth · j). Samples give a lower bound on that value, which errs on the safe side.
 */
export function inaccuratePrefix(
  values: GridValues,
  baseline: number,
  smallest: number,
  growth: number,
): number {
  const size = (j: number): number => Math.abs(values.get(j));
  const indices = sampleIndices(values.count);
  let [largest, lastBad, firstGood] = [baseline, -1, 0];
  let largestThen = baseline;
  indices.forEach((j, i) => {
    largest = Math.max(largest, size(j));
    // Half the range is left for the entries between samples.
    if (!(largest < Number.MAX_VALUE / 2)) throw overflow('the solution');
    const next = indices[Math.min(i + 1, indices.length - 1)];
    if (timesExp(smallest, growth * (next === j + 1 ? j : next)) > largest)
      [lastBad, firstGood, largestThen] = [j, next, largest];
  });
  if (lastBad < 0) return 0;
  if (lastBad === values.count - 1) return values.count;
  const needed = timesExp(smallest, growth * firstGood);
  while (firstGood - lastBad > 1) {
    const middle = Math.floor((lastBad + firstGood) / 2);
    if (Math.max(largestThen, size(middle)) >= needed) firstGood = middle;
    else lastBad = middle;
  }
  return firstGood;
}
