/** How many diagonals below and above the main one may hold entries. */
export type Bandwidths = readonly [lower: number, upper: number];

/**
 * Gaussian elimination with row exchanges of a real or complex matrix, dense or banded, in buffers
 * that serve a whole solve. As in LAPACK's banded routines, the exchanges widen the upper band by
 * the lower one, and leave earlier multipliers where they are.
 */
export class Lu {
  /** Entry (i, j) stands at `index(i, j)`. Call `clear`, fill them, then call `factor`. */
  readonly re: Float64Array;
  /** Empty for a real matrix. */
  readonly im: Float64Array;
  private readonly lower: number;
  /** The upper bandwidth of the factors. */
  private readonly upper: number;
  private readonly stride: number;
  private readonly origin: number;
  private readonly pivotRows: Int32Array;

  constructor(
    private readonly size: number,
    band: Bandwidths = [size - 1, size - 1],
    private readonly complex = false,
  ) {
    this.lower = Math.min(band[0], size - 1);
    this.upper = Math.min(band[0] + band[1], size - 1);
    const width = Math.min(size, this.lower + this.upper + 1);
    this.stride = width === size ? size : width - 1;
    this.origin = width === size ? 0 : this.lower;
    this.re = new Float64Array(size * width);
    this.im = new Float64Array(complex ? size * width : 0);
    this.pivotRows = new Int32Array(size);
  }

  index(i: number, j: number): number {
    return this.origin + i * this.stride + j;
  }

  clear(): void {
    this.re.fill(0);
    this.im.fill(0);
  }

  /** Gives the sign of a real determinant, and 1 for a complex one: 0 or NaN if the factors are of no use. */
  factor(): number {
    const { re, im, size, complex } = this;
    let sign = 1;
    for (let k = 0; k < size; k++) {
      const lastRow = Math.min(size - 1, k + this.lower);
      const count = Math.min(size - 1, k + this.upper) - k;
      const best = this.choosePivot(k, lastRow);
      const pivot = this.index(k, k);
      if (best !== k) {
        const other = this.index(best, k);
        for (let j = 0; j <= count; j++) swap(re, pivot + j, other + j);
        for (let j = 0; complex && j <= count; j++) swap(im, pivot + j, other + j);
      }
      if (complex) {
        sign *= Math.sign(Math.abs(re[pivot]) + Math.abs(im[pivot]));
        this.eliminateComplex(pivot, lastRow - k, count);
      } else {
        sign *= best === k ? Math.sign(re[pivot]) : -Math.sign(re[pivot]);
        this.eliminateReal(pivot, lastRow - k, count);
      }
    }
    return sign;
  }

  /** Overwrites the right-hand side with the solution. A complex matrix needs both parts. */
  solve(x: Float64Array, xIm?: Float64Array): void {
    if (xIm) return this.solveComplex(x, xIm);
    const { re, size, stride, origin, lower, upper } = this;
    for (let k = 0; k < size - 1; k++) {
      swap(x, k, this.pivotRows[k]);
      const lastRow = Math.min(size - 1, k + lower);
      const known = x[k];
      for (let i = k + 1, at = origin + i * stride + k; i <= lastRow; i++, at += stride)
        x[i] -= re[at] * known;
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = origin + i * stride;
      const lastColumn = Math.min(size - 1, i + upper);
      let sum = x[i];
      for (let j = i + 1; j <= lastColumn; j++) sum -= re[row + j] * x[j];
      x[i] = sum / re[row + i];
    }
  }

  private choosePivot(k: number, lastRow: number): number {
    const { re, im, complex } = this;
    let best = k;
    let largest = -1;
    for (let i = k, at = this.index(k, k); i <= lastRow; i++, at += this.stride) {
      const magnitude = complex ? Math.abs(re[at]) + Math.abs(im[at]) : Math.abs(re[at]);
      if (magnitude > largest) {
        best = i;
        largest = magnitude;
      }
    }
    return (this.pivotRows[k] = best);
  }

  /** Four rows at a time, which share the loop and the loads of the pivot's row. */
  private eliminateReal(pivot: number, rows: number, columns: number): void {
    const { re, stride } = this;
    const diagonal = re[pivot];
    let at = pivot + stride;
    for (; rows >= 4; rows -= 4, at += 4 * stride) {
      const second = at + stride;
      const third = second + stride;
      const fourth = third + stride;
      const a = (re[at] /= diagonal);
      const b = (re[second] /= diagonal);
      const c = (re[third] /= diagonal);
      const d = (re[fourth] /= diagonal);
      if (a === 0 && b === 0 && c === 0 && d === 0) continue;
      for (let j = 1; j <= columns; j++) {
        const entry = re[pivot + j];
        re[at + j] -= a * entry;
        re[second + j] -= b * entry;
        re[third + j] -= c * entry;
        re[fourth + j] -= d * entry;
      }
    }
    for (; rows > 0; rows--, at += stride) {
      const multiplier = (re[at] /= diagonal);
      if (multiplier === 0) continue;
      for (let j = 1; j <= columns; j++) re[at + j] -= multiplier * re[pivot + j];
    }
  }

  /** Leaves the pivot's reciprocal in its place, so that solving needs no complex division. */
  private eliminateComplex(pivot: number, rows: number, columns: number): void {
    const { re, im, stride } = this;
    const scale = Math.abs(re[pivot]) + Math.abs(im[pivot]);
    const a = re[pivot] / scale;
    const b = im[pivot] / scale;
    const norm = (a * a + b * b) * scale;
    const inverseRe = (re[pivot] = a / norm);
    const inverseIm = (im[pivot] = -b / norm);
    for (let i = 1, at = pivot + stride; i <= rows; i++, at += stride) {
      const mRe = re[at] * inverseRe - im[at] * inverseIm;
      const mIm = re[at] * inverseIm + im[at] * inverseRe;
      re[at] = mRe;
      im[at] = mIm;
      if (mRe === 0 && mIm === 0) continue;
      for (let j = 1; j <= columns; j++) {
        re[at + j] -= mRe * re[pivot + j] - mIm * im[pivot + j];
        im[at + j] -= mRe * im[pivot + j] + mIm * re[pivot + j];
      }
    }
  }

  private solveComplex(xRe: Float64Array, xIm: Float64Array): void {
    const { re, im, size, stride, origin, lower, upper } = this;
    for (let k = 0; k < size - 1; k++) {
      swap(xRe, k, this.pivotRows[k]);
      swap(xIm, k, this.pivotRows[k]);
      const lastRow = Math.min(size - 1, k + lower);
      for (let i = k + 1; i <= lastRow; i++) {
        const at = origin + i * stride + k;
        xRe[i] -= re[at] * xRe[k] - im[at] * xIm[k];
        xIm[i] -= re[at] * xIm[k] + im[at] * xRe[k];
      }
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = origin + i * stride;
      const lastColumn = Math.min(size - 1, i + upper);
      let sumRe = xRe[i];
      let sumIm = xIm[i];
      for (let j = i + 1; j <= lastColumn; j++) {
        sumRe -= re[row + j] * xRe[j] - im[row + j] * xIm[j];
        sumIm -= re[row + j] * xIm[j] + im[row + j] * xRe[j];
      }
      xRe[i] = sumRe * re[row + i] - sumIm * im[row + i];
      xIm[i] = sumRe * im[row + i] + sumIm * re[row + i];
    }
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}
