import { maxAbs, powerOfTwoNear } from '../base/arrays.js';
import { finishNow } from '../base/work.js';
import { leftSingular, matrix } from '../math/dense.js';

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += a[j] * b[j];
  return sum;
}

/** Right also where the squares leave the range of doubles. */
export function norm(a: Float64Array): number {
  const squares = dot(a, a);
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  const unit = powerOfTwoNear(maxAbs(a));
  const scaled = a.map((value) => value / unit);
  return unit * Math.sqrt(dot(scaled, scaled));
}

/** Linear least squares by the SVD. The columns are scaled first, so that their units do not matter. */
export class LinearModel {
  readonly scales: readonly number[];
  private readonly directions: { readonly vector: Float64Array; readonly value: number }[];

  /** Singular values up to `noise` count as zero. */
  constructor(
    private readonly columns: readonly Float64Array[],
    private readonly noise: number,
    scales: readonly number[] = columns.map(norm),
  ) {
    this.scales = scales.map((scale) => scale || 1);
    const [count, rows] = [columns.length, columns[0]?.length ?? 0];
    const data = new Float64Array(count * rows);
    for (const [k, column] of columns.entries()) {
      for (let j = 0; j < rows; j++) data[k * rows + j] = column[j] / this.scales[k];
    }
    const svd = count > 0 ? finishNow(leftSingular(matrix(count, rows, data))) : undefined;
    this.directions =
      svd?.values.map((value, k) => ({
        vector: svd.vectors.data.slice(k * count, (k + 1) * count),
        value,
      })) ?? [];
  }

  /** The x that minimises |columns · x - target|² + damping · |scales · x|². */
  solve(target: Float64Array, damping = 0): number[] {
    const gradient = this.columns.map((column, k) => dot(column, target) / this.scales[k]);
    const x = gradient.map(() => 0);
    for (const { vector, value } of this.directions) {
      if (value <= this.noise) continue;
      const share = dot(vector, gradient) / (value * value + damping);
      for (let k = 0; k < x.length; k++) x[k] += (share * vector[k]) / this.scales[k];
    }
    return x;
  }

  /** target - columns · x */
  residual(target: Float64Array, x: readonly number[]): Float64Array {
    const rest = target.slice();
    for (const [k, column] of this.columns.entries()) {
      for (let j = 0; j < rest.length; j++) rest[j] -= x[k] * column[j];
    }
    return rest;
  }

  /** The standard error of each x_k for data of unit variance. Infinite if x_k can move at no cost. */
  standardErrors(): number[] {
    return this.scales.map((scale, k) => {
      let variance = 0;
      for (const { vector, value } of this.directions) {
        if (value > this.noise) variance += (vector[k] / value) ** 2;
        else if (vector[k] ** 2 > this.noise) return Infinity;
      }
      return Math.sqrt(variance) / scale;
    });
  }
}
