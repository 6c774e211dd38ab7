import { addMultiple, dot } from './rows';

/** Applies the reflection along the unit vector `v` to rows `from` to `to`, from byte `skip` on. */
function reflect(v: usize, from: usize, to: usize, bytes: usize, skip: usize): void {
  for (let row = from + skip; row < to; row += bytes) {
    addMultiple(row, -2 * dot(row, v + skip, bytes - skip), v + skip, bytes - skip);
  }
}

/**
 * Householder QR of the transpose: A = L·Q with r = min(rows, columns) orthonormal rows in Q.
 * Entries are of order 1 at most, A is destroyed, and `q` may be 0 when only L is wanted.
 */
export function factorRows(rows: usize, columns: usize, a: usize, l: usize, q: usize): void {
  const bytes = columns << 3;
  const rank = min(rows, columns);
  memory.fill(l, 0, (rows * rank) << 3);
  for (let k: usize = 0; k < rank; k++) {
    const v = a + k * bytes,
      skip = k << 3;
    const first = load<f64>(v + skip);
    const norm = sqrt(dot(v + skip, v + skip, bytes - skip));
    const diagonal = first > 0 ? -norm : norm;
    // Squares of smaller entries would underflow; such a row counts as zero.
    const scale = norm > 1e-140 ? 1 / sqrt(2 * norm * (norm + abs(first))) : 0;
    store<f64>(v + skip, first - diagonal);
    for (let i = skip; i < bytes; i += 8) store<f64>(v + i, load<f64>(v + i) * scale);
    reflect(v, v + bytes, a + rows * bytes, bytes, skip);
    store<f64>(l + ((k * rank + k) << 3), diagonal);
    for (let i = k + 1; i < rows; i++)
      store<f64>(l + ((i * rank + k) << 3), load<f64>(a + i * bytes + skip));
  }
  if (q === 0) return;
  memory.fill(q, 0, rank * bytes);
  for (let k = rank; k-- > 0;) {
    store<f64>(q + k * bytes + (k << 3), 1);
    reflect(a + k * bytes, q + k * bytes, q + rank * bytes, bytes, k << 3);
  }
}

/**
 * A sweep of the one-sided Jacobi SVD: rotates each pair of rows so that their first `used` entries
 * are orthogonal.
 * The other entries only follow, so an identity put there records the rotations. Entries are of
 * order 1 at most, and `columns` is even. False once no pair needs it.
 */
export function rotateRows(rows: usize, columns: usize, used: usize, a: usize): bool {
  const bytes = columns << 3,
    usedBytes = used << 3;
  const end = a + rows * bytes;
  const limit = 1e-31 * <f64>used;
  let rotated = false;
  for (let x = a; x < end; x += bytes) {
    for (let y = x + bytes; y < end; y += bytes) {
      const xx = dot(x, x, usedBytes),
        yy = dot(y, y, usedBytes),
        xy = dot(x, y, usedBytes);
      if (xy * xy <= limit * xx * yy || min(xx, yy) < 1e-38) continue;
      rotated = true;
      const ratio = (yy - xx) / (2 * xy);
      const tangent = copysign<f64>(1, ratio) / (abs(ratio) + sqrt(1 + ratio * ratio));
      const cosine = 1 / sqrt(1 + tangent * tangent);
      const c = f64x2.splat(cosine),
        s = f64x2.splat(cosine * tangent);
      for (let i: usize = 0; i < bytes; i += 16) {
        const u = v128.load(x + i),
          v = v128.load(y + i);
        v128.store(x + i, f64x2.sub(f64x2.mul(c, u), f64x2.mul(s, v)));
        v128.store(y + i, f64x2.add(f64x2.mul(s, u), f64x2.mul(c, v)));
      }
    }
  }
  return rotated;
}
