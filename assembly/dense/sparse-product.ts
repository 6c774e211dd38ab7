// Products with a slice of a core. In a train built from a skeleton, each kept block gives itself with
// coefficient 1 and needs no other, so about half of the entries are zero, and skipping them halves the work.
import { mulAdd } from '../lanes';

/** An entry of A: its value, the offset of its row of B, and whether it is the last of its own row. */
const ENTRY: usize = 16;
const OFFSET: u32 = 8;
const IS_LAST: u32 = 12;
/** In bytes: twelve registers of sums. */
const WIDEST_TILE: usize = 192;

/** A row of zeros gets one entry, so that its row of C is still written. */
function listEntries(
  rows: usize,
  depth: usize,
  a: usize,
  aRow: usize,
  aColumn: usize,
  bRow: usize,
  list: usize,
): void {
  for (; rows > 0; rows--, a += aRow) {
    const start = list;
    for (let k: usize = 0; k < depth; k++) {
      const value = load<f64>(a + k * aColumn);
      store<f64>(list, value);
      store<u64>(list, u64(k * bRow), OFFSET);
      list += value !== 0 ? ENTRY : 0;
    }
    if (list === start) {
      store<f64>(list, 0);
      store<u64>(list, 0, OFFSET);
      list += ENTRY;
    }
    store<u32>(list - ENTRY, 1, IS_LAST);
  }
}

/** `bytes` of each row of C. It is a constant at each call, so an inlined copy keeps only the sums that it needs. */
function tile(
  bytes: usize,
  rows: usize,
  list: usize,
  b: usize,
  c: usize,
  cRow: usize,
  add: bool,
): void {
  for (; rows > 0; rows--, c += cRow) {
    let s0 = f64x2(0, 0),
      s1 = s0,
      s2 = s0,
      s3 = s0,
      s4 = s0,
      s5 = s0,
      s6 = s0,
      s7 = s0,
      s8 = s0,
      s9 = s0,
      s10 = s0,
      s11 = s0;
    if (add) {
      s0 = v128.load(c, 0);
      s1 = v128.load(c, 16);
      if (bytes > 32) s2 = v128.load(c, 32);
      if (bytes > 48) s3 = v128.load(c, 48);
      if (bytes > 64) s4 = v128.load(c, 64);
      if (bytes > 80) s5 = v128.load(c, 80);
      if (bytes > 96) s6 = v128.load(c, 96);
      if (bytes > 112) s7 = v128.load(c, 112);
      if (bytes > 128) s8 = v128.load(c, 128);
      if (bytes > 144) s9 = v128.load(c, 144);
      if (bytes > 160) s10 = v128.load(c, 160);
      if (bytes > 176) s11 = v128.load(c, 176);
    }
    let isLast: u32;
    do {
      const weight = v128.load64_splat(list);
      const row = b + load<u32>(list, OFFSET);
      s0 = mulAdd(weight, v128.load(row, 0), s0);
      s1 = mulAdd(weight, v128.load(row, 16), s1);
      if (bytes > 32) s2 = mulAdd(weight, v128.load(row, 32), s2);
      if (bytes > 48) s3 = mulAdd(weight, v128.load(row, 48), s3);
      if (bytes > 64) s4 = mulAdd(weight, v128.load(row, 64), s4);
      if (bytes > 80) s5 = mulAdd(weight, v128.load(row, 80), s5);
      if (bytes > 96) s6 = mulAdd(weight, v128.load(row, 96), s6);
      if (bytes > 112) s7 = mulAdd(weight, v128.load(row, 112), s7);
      if (bytes > 128) s8 = mulAdd(weight, v128.load(row, 128), s8);
      if (bytes > 144) s9 = mulAdd(weight, v128.load(row, 144), s9);
      if (bytes > 160) s10 = mulAdd(weight, v128.load(row, 160), s10);
      if (bytes > 176) s11 = mulAdd(weight, v128.load(row, 176), s11);
      isLast = load<u32>(list, IS_LAST);
      list += ENTRY;
    } while (!isLast);
    v128.store(c, s0, 0);
    v128.store(c, s1, 16);
    if (bytes > 32) v128.store(c, s2, 32);
    if (bytes > 48) v128.store(c, s3, 48);
    if (bytes > 64) v128.store(c, s4, 64);
    if (bytes > 80) v128.store(c, s5, 80);
    if (bytes > 96) v128.store(c, s6, 96);
    if (bytes > 112) v128.store(c, s7, 112);
    if (bytes > 128) v128.store(c, s8, 128);
    if (bytes > 144) v128.store(c, s9, 144);
    if (bytes > 160) v128.store(c, s10, 160);
    if (bytes > 176) v128.store(c, s11, 176);
  }
}

/**
 * C = A·B, or C += A·B, for `count` pairs of B and C that follow one another. `columns` is a multiple
 * of four, and `list` has room for 2 · (rows · depth + 1) doubles.
 */
export function sparseProduct(
  rows: usize,
  columns: usize,
  depth: usize,
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  c: usize,
  cRow: usize,
  add: bool,
  count: usize,
  list: usize,
): void {
  const bRow = columns << 3;
  listEntries(rows, depth, a, aRow, aColumn, bRow, list);
  for (; count > 0; count--, b += depth * bRow, c += rows * cRow) {
    for (let j: usize = 0; j < bRow;) {
      const bytes: usize = bRow - j <= WIDEST_TILE ? bRow - j : 128;
      if (bytes === 128) inline.always(tile(128, rows, list, b + j, c + j, cRow, add));
      else if (bytes === 192) inline.always(tile(192, rows, list, b + j, c + j, cRow, add));
      else if (bytes === 160) inline.always(tile(160, rows, list, b + j, c + j, cRow, add));
      else if (bytes === 96) inline.always(tile(96, rows, list, b + j, c + j, cRow, add));
      else if (bytes === 64) inline.always(tile(64, rows, list, b + j, c + j, cRow, add));
      else inline.always(tile(32, rows, list, b + j, c + j, cRow, add));
      j += bytes;
    }
  }
}
