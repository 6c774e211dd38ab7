// Small matrices across the layers of a stack, in every cell. Layers lie `stride` bytes apart, which
// is a multiple of 64.
import { add, mul, mulAdd, mulSub, productIm, productRe, quotientIm, quotientRe } from '../lanes';

/** out_i = scales_i · base_i + Σ matrix_ij · from_j. A `base` of 0 stands for zeros. */
export function combine(
  out: usize,
  rows: usize,
  matrix: usize,
  from: usize,
  columns: usize,
  base: usize,
  scales: usize,
  stride: usize,
): void {
  for (let cell: usize = 0; cell < stride; cell += 64) {
    let entry = matrix;
    for (let i: usize = 0, at = cell; i < rows; i++, at += stride) {
      let s0 = f64x2.splat(0),
        s1 = s0,
        s2 = s0,
        s3 = s0;
      for (let j: usize = 0, x = from + cell; j < columns; j++, x += stride, entry += 8) {
        const w = v128.load64_splat(entry);
        s0 = mulAdd(w, v128.load(x), s0);
        s1 = mulAdd(w, v128.load(x, 16), s1);
        s2 = mulAdd(w, v128.load(x, 32), s2);
        s3 = mulAdd(w, v128.load(x, 48), s3);
      }
      if (base) {
        const w = v128.load64_splat(scales + 8 * i);
        s0 = mulAdd(w, v128.load(base + at), s0);
        s1 = mulAdd(w, v128.load(base + at, 16), s1);
        s2 = mulAdd(w, v128.load(base + at, 32), s2);
        s3 = mulAdd(w, v128.load(base + at, 48), s3);
      }
      v128.store(out + at, s0);
      v128.store(out + at, s1, 16);
      v128.store(out + at, s2, 32);
      v128.store(out + at, s3, 48);
    }
  }
}

/** The real and imaginary parts of one vector, for two cells. */
const VECTOR = memory.data(32 * 16, 16);

/**
 * values = Re q (I - σ t)^-1 q^H values, by back substitution. `form` holds q.re, q.im, t.re and t.im.
 * `symbolIm` and `valuesIm` are both 0 where they are real.
 */
export function solveModes(
  values: usize,
  valuesIm: usize,
  size: usize,
  form: usize,
  symbol: usize,
  symbolIm: usize,
  stride: usize,
): void {
  const row = 8 * size,
    part = row * size,
    t = form + 2 * part;
  const zero = f64x2.splat(0),
    one = f64x2.splat(1);
  for (let cell: usize = 0; cell < stride; cell += 16) {
    const sigmaRe = v128.load(symbol + cell),
      sigmaIm = symbolIm ? v128.load(symbolIm + cell) : zero;
    for (let i = size; i-- > 0;) {
      let re = zero,
        im = zero;
      for (let j: usize = 0, q = form + 8 * i, x = cell; j < size; j++, q += row, x += stride) {
        const qRe = v128.load64_splat(q),
          qIm = v128.load64_splat(q + part);
        re = mulAdd(qRe, v128.load(values + x), re);
        im = mulSub(qIm, v128.load(values + x), im);
        if (!valuesIm) continue;
        re = mulAdd(qIm, v128.load(valuesIm + x), re);
        im = mulAdd(qRe, v128.load(valuesIm + x), im);
      }
      const diagonal = t + i * (row + 8);
      let sumRe = zero,
        sumIm = zero;
      for (let j = i + 1, entry = diagonal + 8; j < size; j++, entry += 8) {
        const tRe = v128.load64_splat(entry),
          tIm = v128.load64_splat(entry + part),
          zRe = v128.load(VECTOR + 32 * j),
          zIm = v128.load(VECTOR + 32 * j, 16);
        sumRe = add(sumRe, productRe(tRe, tIm, zRe, zIm));
        sumIm = add(sumIm, productIm(tRe, tIm, zRe, zIm));
      }
      re = add(re, productRe(sigmaRe, sigmaIm, sumRe, sumIm));
      im = add(im, productIm(sigmaRe, sigmaIm, sumRe, sumIm));
      const tRe = v128.load64_splat(diagonal),
        tIm = v128.load64_splat(diagonal + part);
      const pivotRe = f64x2.sub(one, productRe(sigmaRe, sigmaIm, tRe, tIm)),
        pivotIm = f64x2.neg(productIm(sigmaRe, sigmaIm, tRe, tIm));
      const scale = f64x2.div(one, mulAdd(pivotRe, pivotRe, mul(pivotIm, pivotIm)));
      v128.store(VECTOR + 32 * i, mul(scale, quotientRe(re, im, pivotRe, pivotIm)));
      v128.store(VECTOR + 32 * i, mul(scale, quotientIm(re, im, pivotRe, pivotIm)), 16);
    }
    for (let i: usize = 0, q = form, x = values + cell; i < size; i++, x += stride) {
      let re = zero;
      for (let z = VECTOR; z < VECTOR + 32 * size; z += 32, q += 8) {
        const qRe = v128.load64_splat(q),
          qIm = v128.load64_splat(q + part);
        re = add(re, productRe(qRe, qIm, v128.load(z), v128.load(z, 16)));
      }
      v128.store(x, re);
    }
  }
}
