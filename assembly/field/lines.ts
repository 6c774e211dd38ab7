// Sparse matrices along one axis of an array. Eight lines at a time are copied side by side into a
// tile, so that each term of a matrix is four SIMD products, and all stages run in the cache.
import { mulAdd } from '../lanes';

const LINES: usize = 8;
const TILE_ROW: usize = 8 * LINES;

function copyRows(to: usize, toStep: usize, from: usize, fromStep: usize, rows: usize): void {
  for (; rows > 0; rows--, to += toStep, from += fromStep) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    v128.store(to, v128.load(from, 48), 48);
  }
}

function copyLine(to: usize, toStep: usize, from: usize, fromStep: usize, rows: usize): void {
  for (; rows > 0; rows--, to += toStep, from += fromStep) store<f64>(to, load<f64>(from));
}

/** A stage is four words: its rows, and the addresses of its starts, sources and weights. */
function applyStage(stage: usize, out: usize, from: usize): void {
  let starts = load<usize>(stage, 4),
    source = load<usize>(stage, 8),
    weight = load<usize>(stage, 12);
  const sources = source;
  for (let rows = load<usize>(stage); rows > 0; rows--, starts += 4, out += TILE_ROW) {
    let s0 = f64x2.splat(0),
      s1 = s0,
      s2 = s0,
      s3 = s0;
    for (const end = sources + 4 * load<usize>(starts, 4); source < end; source += 4, weight += 8) {
      const row = from + TILE_ROW * load<usize>(source),
        w = v128.load64_splat(weight);
      s0 = mulAdd(w, v128.load(row), s0);
      s1 = mulAdd(w, v128.load(row, 16), s1);
      s2 = mulAdd(w, v128.load(row, 32), s2);
      s3 = mulAdd(w, v128.load(row, 48), s3);
    }
    v128.store(out, s0);
    v128.store(out, s1, 16);
    v128.store(out, s2, 32);
    v128.store(out, s3, 48);
  }
}

/** The offset in bytes of the first entry of a line. */
function lineStart(line: usize, perLayer: usize, stride: usize, size: usize, inner: usize): usize {
  const within = line % perLayer;
  return (line / perLayer) * stride + 8 * ((within / inner) * size * inner + (within % inner));
}

/**
 * Each of the `layers`, which lie `stride` bytes apart, has the shape outer × columns × inner in
 * `from` and outer × rows × inner in `out`. Both tiles hold the longest line of any stage.
 */
export function mapLines(
  out: usize,
  from: usize,
  layers: usize,
  stride: usize,
  outer: usize,
  rows: usize,
  columns: usize,
  inner: usize,
  stages: usize,
  count: usize,
  tile: usize,
  spare: usize,
): void {
  const perLayer = outer * inner,
    lines = layers * perLayer,
    step = 8 * inner;
  for (let first: usize = 0; first < lines; first += LINES) {
    const taken = min(LINES, lines - first);
    const adjacent = (first % inner) + LINES <= inner;
    const copies: usize = adjacent ? 1 : taken;
    for (let k: usize = 0; k < copies; k++) {
      const start = from + lineStart(first + k, perLayer, stride, columns, inner);
      if (adjacent) copyRows(tile, TILE_ROW, start, step, columns);
      else copyLine(tile + 8 * k, TILE_ROW, start, step, columns);
    }
    // Left alone, the unused lines would decay to subnormal numbers, which are slow.
    for (let k = taken; k < LINES; k++) copyLine(tile + 8 * k, TILE_ROW, tile, TILE_ROW, columns);
    for (let k: usize = 0; k < count; k++) {
      applyStage(stages + 16 * k, spare, tile);
      const result = spare;
      spare = tile;
      tile = result;
    }
    for (let k: usize = 0; k < copies; k++) {
      const start = out + lineStart(first + k, perLayer, stride, rows, inner);
      if (adjacent) copyRows(start, step, tile, TILE_ROW, rows);
      else copyLine(start, step, tile + 8 * k, TILE_ROW, rows);
    }
  }
}
