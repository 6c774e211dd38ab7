// Linear maps of one line of cells, as products of sparse matrices. A fast transform has a few terms
// a row in each of its stages, and a dense matrix is one stage with all of them.

/** Row i is the sum of weights[k] · input[sources[k]] for k from starts[i] to starts[i + 1] - 1. */
export interface Stage {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Int32Array;
  readonly sources: Int32Array;
  readonly weights: Float64Array;
}

/** The first stage acts first. */
export type LineMap = readonly Stage[];

export type AddTerm = (source: number, weight: number) => void;

/** `fill` adds the terms of one row. */
export function stageOf(
  rows: number,
  columns: number,
  fill: (row: number, add: AddTerm) => void,
): Stage {
  const starts = new Int32Array(rows + 1);
  let [sources, weights] = [new Int32Array(8 * rows), new Float64Array(8 * rows)];
  let count = 0;
  const add: AddTerm = (source, weight) => {
    if (weight === 0) return;
    if (count === sources.length) {
      const full = { sources, weights };
      (sources = new Int32Array(4 * count)).set(full.sources);
      (weights = new Float64Array(4 * count)).set(full.weights);
    }
    sources[count] = source;
    weights[count++] = weight;
  };
  for (let row = 0; row < rows; row++) {
    fill(row, add);
    starts[row + 1] = count;
  }
  return {
    rows,
    columns,
    starts,
    sources: sources.slice(0, count),
    weights: weights.slice(0, count),
  };
}

export function denseStage(
  rows: number,
  columns: number,
  rowOf: (row: number) => Float64Array,
): Stage {
  return stageOf(rows, columns, (row, add) => rowOf(row).forEach((weight, j) => add(j, weight)));
}

/** With more rows than columns it pads with zeros, and with fewer it cuts. */
export function diagonalStage(rows: number, columns: number, factor: (k: number) => number): Stage {
  return stageOf(rows, columns, (k, add) => add(k, k < columns ? factor(k) : 0));
}

export function transposed({ rows, columns, starts, sources, weights }: Stage): Stage {
  const result = {
    rows: columns,
    columns: rows,
    starts: new Int32Array(columns + 1),
    sources: sources.slice(),
    weights: weights.slice(),
  };
  for (const source of sources) result.starts[source + 1]++;
  for (let row = 0; row < columns; row++) result.starts[row + 1] += result.starts[row];
  const next = result.starts.slice();
  for (let row = 0; row < rows; row++) {
    for (let k = starts[row]; k < starts[row + 1]; k++) {
      const place = next[sources[k]]++;
      result.sources[place] = row;
      result.weights[place] = weights[k];
    }
  }
  return result;
}

/** The same map, with each of its results times a factor. */
export function scaledRows(map: LineMap, factor: (row: number) => number): LineMap {
  const last = map[map.length - 1];
  const { rows, columns, starts, sources, weights } = last;
  const scaled = stageOf(rows, columns, (row, add) => {
    for (let k = starts[row]; k < starts[row + 1]; k++) add(sources[k], factor(row) * weights[k]);
  });
  return [...map.slice(0, -1), scaled];
}
