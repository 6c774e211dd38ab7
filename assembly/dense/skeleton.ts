import { addMultiple, largest } from './rows';

/** Leaves a factor of 2^64 below the largest double. */
const MAX_ENTRY: f64 = 9.7e288;

function swapRows(x: usize, y: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += 8) {
    const kept = load<f64>(x + i);
    store<f64>(x + i, load<f64>(y + i));
    store<f64>(y + i, kept);
  }
}

/**
 * Gauss-Jordan elimination with complete pivoting, until no remaining entry passes 1. Gives the
 * rank r and writes r column numbers to `pivots`. The first r rows then hold the coefficients
 * that express every column by those. Past `freeRank` the limit of 1 rises, up to `slack`.
 * Gives -1 if an entry is not finite, or so large that elimination might overflow.
 */
export function skeleton(
  rows: usize,
  columns: usize,
  a: usize,
  pivots: usize,
  freeRank: usize,
  slack: f64,
): isize {
  const bytes = columns << 3;
  const end = a + rows * bytes;
  let peak: f64 = 0;
  let peakRow = a;
  for (let row = a; row < end; row += bytes) {
    const size = largest(row, bytes);
    if (!(size < MAX_ENTRY)) return -1;
    if (size > peak) {
      peak = size;
      peakRow = row;
    }
  }
  let rank: usize = 0;
  for (let pivotRow = a, limit: f64 = 1; peak > limit; pivotRow += bytes, rank++) {
    if (rank >= freeRank) limit = min(slack, 1.4 * limit);
    swapRows(pivotRow, peakRow, bytes);
    let column: usize = 0;
    while (abs(load<f64>(pivotRow + column)) !== peak) column += 8;
    store<f64>(pivots + (rank << 3), <f64>(column >> 3));
    const pivot = load<f64>(pivotRow + column);
    for (let i: usize = 0; i < bytes; i += 8)
      store<f64>(pivotRow + i, load<f64>(pivotRow + i) / pivot);
    peak = 0;
    for (let row = a; row < end; row += bytes) {
      if (row === pivotRow) continue;
      const size = addMultiple(row, -load<f64>(row + column), pivotRow, bytes);
      if (row > pivotRow && size > peak) {
        peak = size;
        peakRow = row;
      }
    }
  }
  return rank;
}
