// The last level of a plain transform, which also puts the values in their natural order. Cell j gives
// the entries k and k + size, where k is j with its bits reversed. Going cell by cell would write 8
// bytes to each cache line, so we go tile by tile: with k = (row, tile, column) in groups of bits,
// a tile reads runs of neighbouring cells, one for each column, and writes whole lines, a run for each row.
import { add, productIm, productRe, sub } from '../lanes';
import { CELL } from './butterflies';
import { IM2, RE2, reverseBits, twiddles } from './twiddles';

const MAX_ROW_BITS: u32 = 4;
const MAX_COLUMN_BITS: u32 = 3;

/** For each column, the real parts and then the imaginary parts of its share of the twiddle. */
const COLUMN_IM: u32 = 8 << MAX_COLUMN_BITS;
const COLUMNS = memory.data(2 * COLUMN_IM, 16);
/** The same, times the tile's share. */
const TILE_COLUMNS = memory.data(2 * COLUMN_IM, 16);
/** For each pair of columns, the offset of the first one's cells. */
const OFFSETS = memory.data(COLUMN_IM, 16);

/** For bits ≥ 1. */
function reversed(k: u32, bits: u32): u32 {
  return reverseBits(k) >> (32 - bits);
}

/** Two columns at a time, whose cells lie half the transform apart and whose entries are neighbours. */
function writeRow(cells: usize, size: u32, columns: u32, w: usize, re: usize, im: usize): void {
  const rowRe = v128.load64_splat(w, RE2);
  const rowIm = v128.load64_splat(w, IM2);
  for (let at: usize = 0; at !== 8 * columns; at += 16) {
    const first = cells + load<u32>(OFFSETS + at);
    const second = first + size * (CELL / 2);
    const columnRe = v128.load(TILE_COLUMNS + at);
    const columnIm = v128.load(TILE_COLUMNS + at, COLUMN_IM);
    const wr = productRe(columnRe, columnIm, rowRe, rowIm);
    const wi = productIm(columnRe, columnIm, rowRe, rowIm);
    const firstRe = v128.load(first);
    const secondRe = v128.load(second);
    const firstIm = v128.load(first, 16);
    const secondIm = v128.load(second, 16);
    const oddRe = v128.shuffle<f64>(firstRe, secondRe, 1, 3);
    const oddIm = v128.shuffle<f64>(firstIm, secondIm, 1, 3);
    const turnedRe = productRe(oddRe, oddIm, wr, wi);
    const turnedIm = productIm(oddRe, oddIm, wr, wi);
    const evenRe = v128.shuffle<f64>(firstRe, secondRe, 0, 2);
    const evenIm = v128.shuffle<f64>(firstIm, secondIm, 0, 2);
    v128.store(re + at, add(evenRe, turnedRe));
    v128.store(im + at, add(evenIm, turnedIm));
    v128.store(re + at + 8 * size, sub(evenRe, turnedRe));
    v128.store(im + at + 8 * size, sub(evenIm, turnedIm));
  }
}

/**
 * From a transform of node 0 in `size` cells, writes the value at e^(2πi k / (2 size)) to entry k.
 * One call covers the share [from, to) / size of the tiles.
 */
export function evaluate(cells: usize, size: u32, from: u32, to: u32, re: usize, im: usize): void {
  const bits = ctz(size);
  const columnBits = min(MAX_COLUMN_BITS, bits - 2);
  const rowBits = min(MAX_ROW_BITS, bits - columnBits - 1);
  const tileBits = bits - rowBits - columnBits;
  const columns: u32 = 1 << columnBits;
  for (let column: u32 = 0; column < columns; column++) {
    const node = reversed(column, bits);
    const w = twiddles(node, 1);
    store<f64>(COLUMNS + 8 * column, load<f64>(w, RE2));
    store<f64>(COLUMNS + 8 * column, load<f64>(w, IM2), COLUMN_IM);
    store<u32>(OFFSETS + 8 * column, node * CELL);
  }
  const rows = twiddles(0, 1 << rowBits);
  for (let tile = from >> (bits - tileBits); tile < to >> (bits - tileBits); tile++) {
    const node = reversed(tile, tileBits) << rowBits;
    const w = twiddles(node, 1);
    const tileRe = v128.load64_splat(w, RE2);
    const tileIm = v128.load64_splat(w, IM2);
    for (let at: usize = 0; at !== 8 * columns; at += 16) {
      const columnRe = v128.load(COLUMNS + at);
      const columnIm = v128.load(COLUMNS + at, COLUMN_IM);
      v128.store(TILE_COLUMNS + at, productRe(columnRe, columnIm, tileRe, tileIm));
      v128.store(TILE_COLUMNS + at, productIm(columnRe, columnIm, tileRe, tileIm), COLUMN_IM);
    }
    for (let cell: u32 = 0; cell < u32(1 << rowBits); cell++) {
      const entry = 8 * (reversed(cell, bits) + (tile << columnBits));
      inline.always(
        writeRow(
          cells + (node + cell) * CELL,
          size,
          columns,
          rows + 8 * cell,
          re + entry,
          im + entry,
        ),
      );
    }
  }
}
