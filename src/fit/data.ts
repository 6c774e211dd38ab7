import { maxAbs, powerOfTwoNear } from '../base/arrays.js';
import { VolterraError } from '../base/errors.js';
import { checkNumbers, invalid, isArrayOfAnyKind } from '../base/validate.js';
import { dot, norm } from './linear-model.js';

/** The rows that count, in the order of their times. */
export interface Data {
  readonly t: Float64Array;
  readonly y: Float64Array;
  /** The square roots of the weights, scaled so that weighted values are about 1. */
  readonly factors: Float64Array;
  /** The last time, also of rows with no weight. */
  readonly tEnd: number;
}

function factorsOf(weights: unknown, y: Float64Array): Float64Array {
  if (weights === undefined || weights === 'equal') return y.map(() => 1);
  if (weights === 'relative') {
    const zero = y.findIndex((value) => !Number.isFinite(1 / value));
    if (zero < 0) return y.map((value) => 1 / Math.abs(value));
    throw new VolterraError(
      'INVALID_DATA',
      `relative weights divide by y, and y[${zero}] is ${y[zero]}; leave that row out, or use equal weights`,
    );
  }
  if (!isArrayOfAnyKind(weights) || weights.length !== y.length) {
    throw invalid('weights', `'equal', 'relative' or ${y.length} numbers, like y`, weights);
  }
  return checkNumbers('weights', weights).map((weight, j) => {
    if (weight < 0) throw invalid(`weights[${j}]`, 'at least 0', weight);
    return Math.sqrt(weight);
  });
}

export function checkData(times: unknown, values: unknown, weights: unknown): Data {
  const [t, y] = [checkNumbers('t', times), checkNumbers('y', values)];
  if (y.length !== t.length) throw invalid('y', `an array of ${t.length}, like t`, values);
  const early = t.findIndex((time) => time < 0);
  if (early >= 0) throw invalid(`t[${early}]`, 'at least 0, where the history starts', t[early]);
  const factors = factorsOf(weights, y);
  const rows = [...t.keys()].filter((j) => factors[j] > 0).sort((i, j) => t[i] - t[j]);
  const data = selectRows({ t, y, factors, tEnd: maxAbs(t) }, rows);
  if (!(maxAbs(data.t) > 0)) {
    throw new VolterraError('INVALID_DATA', 'a fit needs rows after t = 0, with weights above 0');
  }
  const unit = powerOfTwoNear(maxAbs(weighted(data, data.y)));
  return { ...data, factors: data.factors.map((factor) => factor / unit) };
}

export function selectRows({ t, y, factors, tEnd }: Data, rows: readonly number[]): Data {
  const taken = (all: Float64Array): Float64Array => Float64Array.from(rows, (j) => all[j]);
  return { t: taken(t), y: taken(y), factors: taken(factors), tEnd };
}

export function weighted({ factors }: Data, values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let j = 0; j < values.length; j++) result[j] = factors[j] * values[j];
  return result;
}

/** The norm of the weighted data less their mean. */
export function spreadOf(data: Data): number {
  const [target, { factors }] = [weighted(data, data.y), data];
  const largest = maxAbs(factors);
  const unit = factors.map((factor) => factor / largest);
  const mean = dot(target, unit) / dot(unit, unit);
  return norm(target.map((value, j) => value - mean * unit[j]));
}
