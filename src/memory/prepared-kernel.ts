// What all passes of a solve to a tolerance need to know of a kernel.
import { raise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { SCANNED } from '../math/scan.js';
import { PIECE_TERMS, type Piece } from '../math/smooth-pieces.js';
import { BlockRule } from './blocks.js';
import {
  kernelPieces,
  MAX_NOISE,
  type Kernel,
  type KernelPieces,
  type Rows,
} from './kernel-pieces.js';
import { KernelTree } from './kernel-tree.js';
import { RecordTree } from './record-tree.js';

/** Pieces far narrower than those around them. Such a spike can repeat a pulse between an interval's nodes. */
function spikesOf(pieces: readonly Piece[]): Piece[] {
  const shares = pieces.map(({ from, to }) => (to - from) / to);
  const near = (j: number, reach: number): number[] =>
    shares.slice(Math.max(0, j - reach), j + reach + 1);
  return pieces.filter(
    (_, j) => shares[j] === Math.min(...near(j, 1)) && shares[j] < Math.max(...near(j, 8)) / 8,
  );
}

/** A kernel that is smooth at the lag 0 needs one piece for its first hundred octaves. */
function withOneStart({ pieces, isOnePiece }: KernelPieces): readonly Piece[] {
  const middles = pieces.map(({ from, to }) => (from + to) / 2);
  let low = 0;
  for (let high = pieces.length - 1; low < high;) {
    const last = (low + high + 1) >>> 1;
    if (isOnePiece(pieces[0].from, pieces[last].to, middles.slice(0, last + 1))) low = last;
    else high = last - 1;
  }
  return [{ ...pieces[0], to: pieces[low].to }, ...pieces.slice(low + 1)];
}

/** The rows at which a record is so nearly straight that the ripple in its integral stays below `negligible`. */
function faintRows({ t, y }: Rows, negligible: number): Set<number> {
  const faint = new Set<number>();
  for (let j = 1; j < t.length - 1; j++) {
    const [before, after] = [t[j] - t[j - 1], t[j + 1] - t[j]];
    const bend = (y[j + 1] - y[j]) / after - (y[j] - y[j - 1]) / before;
    if (Math.abs(bend) * Math.max(before, after) ** 2 < 100 * negligible) faint.add(t[j]);
  }
  return faint;
}

export class PreparedKernel {
  /** The lags at which the kernel jumps, kinks or spikes enough to matter. */
  readonly corners: readonly number[];
  readonly spikes: readonly Piece[];
  /** Roughly, the integral of its size. */
  readonly mass: number;
  readonly pieces: KernelPieces;
  private readonly trees = new Map<number, KernelTree>();

  constructor(
    readonly stated: Kernel,
    tolerance: number,
  ) {
    const found = kernelPieces(stated, SCANNED, Math.min(MAX_NOISE, tolerance / 10));
    const rough = found.pieces.find((piece) => piece.rough);
    if (rough) {
      const message = `the kernel is noisy or varies too fast near t = ${rough.to}`;
      throw new VolterraError('SIZE_LIMIT', message, { cures: [raise('tolerance')] });
    }
    const isPlain = stated.singularity === 0 && !stated.rows;
    this.pieces = isPlain ? { ...found, pieces: withOneStart(found) } : found;
    this.mass = found.pieces.reduce(
      (sum, { from, to }) => sum + (to - from) * Math.abs(found.at((from + to) / 2)),
      0,
    );
    const negligible = (tolerance / 100) * (stated.unscaled ? this.mass : 1);
    const faint = stated.rows && faintRows(stated.rows, negligible);
    this.corners = found.corners.filter((lag) => !faint?.has(lag));
    this.spikes = spikesOf(found.pieces);
  }

  /** The tree that integrates the kernel times polynomials with so many terms. */
  treeFor(terms: number): KernelTree {
    const size = Math.max(PIECE_TERMS, terms + 2);
    const { rows, singularity } = this.stated;
    let tree = this.trees.get(size);
    if (tree) return tree;
    const rule = new BlockRule(size);
    tree =
      rows && singularity === 0
        ? new RecordTree(this.pieces, rows, rule)
        : new KernelTree(this.pieces, singularity, rule);
    this.trees.set(size, tree);
    return tree;
  }
}
