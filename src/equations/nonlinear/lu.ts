/** Gaussian elimination with row exchanges, in buffers that serve a whole solve. */
export class Lu {
  /** Row after row. Fill it, then call `factor`. */
  readonly matrix: Float64Array;
  private readonly pivotRows: Int32Array;

  constructor(private readonly size: number) {
    this.matrix = new Float64Array(size * size);
    this.pivotRows = new Int32Array(size);
  }

  /** Gives the sign of the determinant: 0 or NaN if the factors are of no use. */
  factor(): number {
    const { matrix: a, size } = this;
    let sign = 1;
    for (let k = 0; k < size; k++) {
      let best = k;
      for (let i = k + 1; i < size; i++) {
        if (Math.abs(a[i * size + k]) > Math.abs(a[best * size + k])) best = i;
      }
      this.pivotRows[k] = best;
      for (let j = k; best !== k && j < size; j++) swap(a, k * size + j, best * size + j);
      const pivot = a[k * size + k];
      sign *= best === k ? Math.sign(pivot) : -Math.sign(pivot);
      for (let i = k + 1; i < size; i++) {
        const multiplier = (a[i * size + k] /= pivot);
        if (multiplier === 0) continue;
        for (let j = k + 1; j < size; j++) a[i * size + j] -= multiplier * a[k * size + j];
      }
    }
    return sign;
  }

  /** Overwrites the right-hand side with the solution. */
  solve(x: Float64Array): void {
    const { matrix: a, size } = this;
    for (let k = 0; k < size - 1; k++) {
      swap(x, k, this.pivotRows[k]);
      for (let i = k + 1; i < size; i++) x[i] -= a[i * size + k] * x[k];
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = x[i];
      for (let j = i + 1; j < size; j++) sum -= a[i * size + j] * x[j];
      x[i] = sum / a[i * size + i];
    }
  }
}

function swap(values: Float64Array, i: number, j: number): void {
  const kept = values[i];
  values[i] = values[j];
  values[j] = kept;
}
