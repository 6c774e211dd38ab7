// Sparse stages along an axis, in the form that lines.wgsl reads.
import { maxAbs } from '../../../base/arrays.js';
import type { Pooled } from '../../../engines/gpu/pool.js';
import { countOf } from '../../../problems/field.js';
import type { Stack } from '../backend.js';
import { denseStage, diagonalStage, type LineMap, type Stage } from '../space/sparse.js';
import { bufferOf, type CellQueue } from './queue.js';
import { inRange } from './rounding.js';

/** The rows of a block, and the lines of a quad. */
const SIDE = 4;
const BLOCK_WORDS = 12;

/** Rows, and for each point that any of them reads, its weight in each. */
interface Block {
  readonly rows: readonly number[];
  readonly terms: Map<number, number[]>;
  readonly isCentred: boolean;
}

interface Table {
  readonly map: LineMap;
  readonly stages: number;
  readonly buffers: readonly Pooled[];
  /** The multiply-adds of each stage on one line. */
  readonly work: readonly number[];
}

const isDense = ({ rows, weights }: Stage): boolean => weights.length > rows ** 2 / 2;

/**
 * Multiplies out, in doubles, a first stage that sets the values at the walls. Rounded to f32, those
 * values would give the dense derivative that follows a false flux of n² roundings through the wall.
 */
function fused(map: LineMap): LineMap {
  const [first, second, ...rest] = map;
  if (!second || !isDense(second) || first.weights.length > 3 * first.rows) return map;
  const both = denseStage(second.rows, first.columns, (row) => {
    const weights = new Float64Array(first.columns);
    for (let outer = second.starts[row]; outer < second.starts[row + 1]; outer++) {
      const point = second.sources[outer];
      for (let inner = first.starts[point]; inner < first.starts[point + 1]; inner++)
        weights[first.sources[inner]] += second.weights[outer] * first.weights[inner];
    }
    return weights;
  });
  return [both, ...rest];
}

/** Whether most of the weight lies near a point, as in a derivative and unlike in a transform. */
function isLocal(terms: Block['terms'], point: number): boolean {
  let excess = 0;
  for (const [source, shares] of terms)
    excess += (Math.abs(source - point) < 2 * SIDE ? 1 : -1) * maxAbs(shares);
  return excess > 0;
}

/** The rows of one butterfly read the same points, so sorting by the first point brings them together. */
function blocksOf(stage: Stage): Block[] {
  const { rows: count, starts, sources, weights } = stage;
  const firstPoints = Array.from({ length: count }, (_, row) =>
    sources.subarray(starts[row], starts[row + 1]).reduce((a, b) => Math.min(a, b), count),
  );
  const order = [...firstPoints.keys()].sort((a, b) => firstPoints[a] - firstPoints[b]);
  return Array.from({ length: Math.ceil(count / SIDE) }, (_, block) => {
    // The last block repeats its last row.
    const rows = [0, 1, 2, 3].map((k) => order[Math.min(SIDE * block + k, count - 1)]);
    const terms = new Map<number, number[]>();
    rows.forEach((row, k) => {
      for (let term = starts[row]; term < starts[row + 1]; term++) {
        const shares = terms.get(sources[term]) ?? [0, 0, 0, 0];
        shares[k] += inRange("a derivative's weight", weights[term]);
        terms.set(sources[term], shares);
      }
    });
    return { rows, terms, isCentred: isDense(stage) && isLocal(terms, rows[0]) };
  });
}

const termsIn = (blocks: readonly Block[]): number =>
  blocks.reduce((all, { terms }) => all + terms.size, 0);

/** The arrays `blocks`, `sources` and `weights`. */
function packed(blocks: readonly Block[]): ArrayBufferView<ArrayBuffer>[] {
  const heads = new Uint32Array(BLOCK_WORDS * blocks.length);
  const totals = new Float32Array(heads.buffer);
  const sources = new Uint32Array(termsIn(blocks));
  const weights = new Float32Array(SIDE * sources.length);
  let term = 0;
  blocks.forEach(({ rows, terms, isCentred }, k) => {
    heads.set([...rows, 0, 0, 0, 0, term, term + terms.size, +isCentred], BLOCK_WORDS * k);
    const sums = rows.map((_, j) =>
      [...terms.values()].reduce((sum, shares) => sum + shares[j], 0),
    );
    totals.set(sums, BLOCK_WORDS * k + SIDE);
    for (const [source, shares] of terms) {
      weights.set(shares, SIDE * term);
      sources[term++] = source;
    }
  });
  return [heads, sources, weights];
}

export class LineMaps {
  private readonly tables: Table[] = [];
  /** For stages that run one by one, by the number of layers. */
  private readonly spares: Pooled[] = [];

  constructor(
    private readonly queue: CellQueue,
    private readonly shape: readonly number[],
    private readonly longestTiled = Infinity,
  ) {}

  compile(axis: number, map: LineMap): (out: Stack, from: Stack) => void {
    const { queue, shape } = this;
    const { lineTile, lineStage } = queue.kernels;
    const [points, stride] = [shape[axis], countOf(shape.slice(axis + 1))];
    const blocks = Math.ceil(points / SIDE);
    const fitting = points > this.longestTiled ? 0 : Math.floor(queue.kernels.tileBlocks / blocks);
    const { stages, buffers, work } = this.tableOf(map, fitting === 0);
    return (out, from) => {
      const lines = (out.layers * queue.cells) / points;
      const quads = Math.ceil(lines / SIDE);
      const sizes = [points, stride, lines, blocks];
      if (fitting > 0) {
        const perGroup = Math.min(quads, fitting);
        return queue.add({
          program: lineTile,
          params: [...sizes, 0, stages, perGroup, +(out === from)],
          outputs: [bufferOf(out)],
          inputs: [out === from ? queue.zeros : bufferOf(from), ...buffers],
          groups: Math.ceil(quads / perGroup),
          work: lines * work.reduce((all, one) => all + one),
        });
      }
      // Stages write to `out` and to a spare in turn. If the first would overwrite its input, a copy ends them.
      const count = stages + (out === from ? stages % 2 : 0);
      for (let stage = 0, source = bufferOf(from); stage < count; stage++) {
        const target = (count - stage) % 2 ? bufferOf(out) : this.spareFor(out);
        queue.addForEach(quads * blocks, {
          program: lineStage,
          params: [...sizes, stage],
          outputs: [target],
          inputs: [source, ...buffers],
          work: lines * work[stage],
        });
        source = target;
      }
    };
  }

  private spareFor({ layers }: Stack): Pooled {
    return (this.spares[layers] ??= this.queue.allocate(4 * layers * this.queue.cells));
  }

  private tableOf(map: LineMap, withCopy: boolean): Table {
    const known = this.tables.find(
      (table) => table.map.length === map.length && map.every((stage, k) => stage === table.map[k]),
    );
    if (known) return known;
    const { rows } = map[0];
    const stages = fused(map);
    const all = [...stages, ...(withCopy ? [diagonalStage(rows, rows, () => 1)] : [])].map(
      blocksOf,
    );
    const buffers = packed(all.flat()).map((data) => this.queue.upload(data));
    const work = all.map((blocks) => SIDE * (termsIn(blocks) + rows));
    const table = { map, stages: stages.length, buffers, work };
    this.tables.push(table);
    return table;
  }
}
