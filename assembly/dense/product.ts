import { mulAdd } from '../lanes';

function put(c: usize, low: v128, high: v128): void {
  v128.store(c, low);
  v128.store(c, high, 16);
}

/** Four rows of the result, in tiles of four columns that stay in registers. */
function fourRows(
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  bRow: usize,
  depth: usize,
  c: usize,
  cRow: usize,
  width: usize,
): void {
  for (let j: usize = 0; j < width; j += 32) {
    let s0 = f64x2.splat(0),
      t0 = s0,
      s1 = s0,
      t1 = s0,
      s2 = s0,
      t2 = s0,
      s3 = s0,
      t3 = s0;
    for (let x = a, y = b + j, end = y + depth * bRow; y < end; x += aColumn, y += bRow) {
      const low = v128.load(y),
        high = v128.load(y, 16);
      let w = v128.load64_splat(x);
      s0 = mulAdd(w, low, s0);
      t0 = mulAdd(w, high, t0);
      w = v128.load64_splat(x + aRow);
      s1 = mulAdd(w, low, s1);
      t1 = mulAdd(w, high, t1);
      w = v128.load64_splat(x + 2 * aRow);
      s2 = mulAdd(w, low, s2);
      t2 = mulAdd(w, high, t2);
      w = v128.load64_splat(x + 3 * aRow);
      s3 = mulAdd(w, low, s3);
      t3 = mulAdd(w, high, t3);
    }
    put(c + j, s0, t0);
    put(c + j + cRow, s1, t1);
    put(c + j + 2 * cRow, s2, t2);
    put(c + j + 3 * cRow, s3, t3);
  }
}

function oneRow(
  a: usize,
  aColumn: usize,
  b: usize,
  bRow: usize,
  depth: usize,
  c: usize,
  width: usize,
): void {
  for (let j: usize = 0; j < width; j += 32) {
    let s = f64x2.splat(0),
      t = s;
    for (let x = a, y = b + j, end = y + depth * bRow; y < end; x += aColumn, y += bRow) {
      const w = v128.load64_splat(x);
      s = mulAdd(w, v128.load(y), s);
      t = mulAdd(w, v128.load(y, 16), t);
    }
    put(c + j, s, t);
  }
}

function lastColumns(
  a: usize,
  aColumn: usize,
  b: usize,
  bRow: usize,
  depth: usize,
  c: usize,
  width: usize,
): void {
  for (let j: usize = 0; j < width; j += 8) {
    let sum: f64 = 0;
    for (let k: usize = 0; k < depth; k++)
      sum += load<f64>(a + k * aColumn) * load<f64>(b + k * bRow + j);
    store<f64>(c + j, sum);
  }
}

/** C = A·B. `aRow`, `aColumn` and `cRow` are strides. */
export function product(
  rows: usize,
  columns: usize,
  depth: usize,
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  c: usize,
  cRow: usize,
): void {
  const bRow = columns << 3;
  const tiled = bRow & ~31;
  let i: usize = 0;
  for (; i + 4 <= rows; i += 4)
    fourRows(a + i * aRow, aRow, aColumn, b, bRow, depth, c + i * cRow, cRow, tiled);
  for (; i < rows; i++) oneRow(a + i * aRow, aColumn, b, bRow, depth, c + i * cRow, tiled);
  for (i = 0; i < rows && tiled < bRow; i++)
    lastColumns(a + i * aRow, aColumn, b + tiled, bRow, depth, c + i * cRow + tiled, bRow - tiled);
}
