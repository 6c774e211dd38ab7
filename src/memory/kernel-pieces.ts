// The kernel t^-singularity · k(t) of a Volterra equation, cut into pieces that Gauss's rule integrates.
import { maxAbs } from '../base/arrays.js';
import { advise, noted, raise, set } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { scanOf } from '../math/scan.js';
import { isOnePiece, smoothPieces, type Piece, type PieceRules } from '../math/smooth-pieces.js';

export interface Rows {
  readonly t: Float64Array;
  readonly y: Float64Array;
}

export interface Kernel {
  readonly kernel: (t: number) => number;
  readonly singularity: number;
  readonly breakpoints: readonly number[];
  /** The longest lag. */
  readonly tEnd: number;
  /** Set if `kernel` is the straight lines through these. */
  readonly rows?: Rows;
  /** Set unless the integral is added to y as it is. Its errors then count against its own size, however small. */
  readonly unscaled?: boolean;
}

export interface KernelPieces {
  /** Ascending up to tEnd. With a singularity none spans more than an octave, so the power of t is smooth on each too. */
  readonly pieces: readonly Piece[];
  /** The constant that stands for k before the first piece. */
  readonly atZero: number;
  /** Where k jumps, kinks or spikes, listed or found. */
  readonly corners: readonly number[];
  /** The kernel with its power of t. */
  readonly at: (t: number) => number;
  /** Whether k is smooth enough for one piece from `from` to `to`, also at the given `points`. */
  isOnePiece(from: number, to: number, points?: readonly number[]): boolean;
  /** Resolves part of a rough piece. */
  refine(from: number, to: number): readonly Piece[];
}

/** This much noise passes a kernel that is computed in single precision, or interpolated in a fine table. */
export const MAX_NOISE = 1e-7;
/** An error in the kernel's integral that does not matter beside 1, the weight of y itself in the equation. */
const NEGLIGIBLE = 1e-16;
/** Pieces reach at least this far towards 0, which is past 1e-30 · tEnd and far into a step of 2^-50. */
const OCTAVES = 104;
/** Not a round number, so that no jump hides at the edge of an octave. */
const TOP_EDGE = 0.5371;

/** The edges of the octaves, ascending. They go on towards 0 until k is as good as constant before the first. */
function octaveEdges({ kernel, singularity, tEnd }: Kernel, unit: number): number[] {
  const edges = [tEnd];
  for (let edge = TOP_EDGE * tEnd; ; edge /= 2) {
    edges.push(edge);
    if (edges.length < OCTAVES) continue;
    const [value, weight] = [kernel(edge), edge ** (1 - singularity) / (1 - singularity)];
    if (Math.abs(value - kernel(2 * edge)) <= NEGLIGIBLE * (unit / weight + 8 * Math.abs(value)))
      return edges.reverse();
    if (edge < 1e-290) {
      throw new VolterraError(
        'INVALID_ARGUMENT',
        'kernel is unbounded at t = 0; state its power of t as singularity, and pass the smooth factor',
      );
    }
  }
}

/** Whether k jumps or kinks at a listed time, which may be the forcing's alone. */
function isCorner({ kernel, tEnd }: Kernel, t: number): boolean {
  const reach = 1e-6 * Math.min(t, tEnd - t);
  if (reach === 0) return false;
  const { pieces } = smoothPieces(kernel, t - reach, t + reach, {
    negligible: () => 0,
    noise: Infinity,
  });
  return pieces.length > 1;
}

/** A kernel through rows needs no search: it is straight between them. */
function straightPieces({ t, y }: Rows, edges: readonly number[]): ReturnType<typeof smoothPieces> {
  const inside = Array.from(t).filter((lag) => lag > edges[0] && lag < edges[edges.length - 1]);
  const all = [...new Set([...edges, ...inside])].sort((a, b) => a - b);
  const slope = (j: number): number => (y[j] - y[j - 1]) / (t[j] - t[j - 1]);
  const kinks = t.filter(
    (lag, j) => j > 0 && lag > t[j - 1] && lag < all[all.length - 1] && slope(j) !== slope(j + 1),
  );
  return {
    pieces: all.slice(1).map((to, j) => ({ from: all[j], to, rough: false })),
    corners: Array.from(kinks, (lag) => ({ from: lag, to: lag, rough: false })),
  };
}

/** What stands for that weight of 1 if the integral has a factor of its own: the largest octave's integral, up to 1. */
function unitOf({ kernel, singularity, tEnd }: Kernel, scanned: number): number {
  let unit = (scanned * tEnd ** (1 - singularity)) / OCTAVES;
  for (let k = 0, edge = TOP_EDGE * tEnd; k < OCTAVES; k++, edge /= 2)
    unit = Math.max(unit, Math.abs(kernel(edge)) * edge ** (1 - singularity));
  return Math.min(1, unit);
}

/** Finds every pulse wider than tEnd / scanPoints. An integral of `noise` may be left unresolved in an octave. */
export function kernelPieces(stated: Kernel, scanPoints: number, noise: number): KernelPieces {
  const { kernel, singularity, tEnd, rows } = stated;
  const scan = rows ? undefined : scanOf(kernel, tEnd, scanPoints);
  const unit = stated.unscaled ? unitOf(stated, maxAbs(scan?.values ?? [])) : 1;
  const octaves = octaveEdges(stated, unit);
  const listed = stated.breakpoints.filter((t) => t > octaves[0] && t < tEnd);
  const edges = [...new Set([...octaves, ...listed])].sort((a, b) => a - b);
  const weight = (from: number, to: number): number => (to - from) * to ** -singularity;
  const rules = (from: number, to: number): PieceRules => ({
    negligible: (a, b) => (NEGLIGIBLE * unit) / weight(a, b),
    noise: noise * Math.max(unit / weight(to / 2, to), Math.abs(kernel((from + to) / 2))),
    scan,
  });
  const parts = rows
    ? [straightPieces(rows, singularity > 0 ? edges : [edges[0], tEnd])]
    : edges.slice(1).map((to, j) => smoothPieces(kernel, edges[j], to, rules(edges[j], to)));
  const found = parts.flatMap(({ corners }) => corners.map(({ from, to }) => (from + to) / 2));
  return {
    pieces: parts.flatMap(({ pieces }) => pieces),
    atZero: kernel(octaves[0]),
    corners: [...listed.filter((t) => isCorner(stated, t)), ...found].sort((a, b) => a - b),
    at: (t) => kernel(t < tEnd ? t : tEnd) * (singularity === 0 ? 1 : t ** -singularity),
    isOnePiece: (from, to, points) => isOnePiece(kernel, from, to, rules(from, to), points),
    refine(from, to) {
      const { pieces } = smoothPieces(kernel, from, to, rules(from, to));
      if (!pieces.some(({ rough }) => rough)) return pieces;
      throw new VolterraError(
        'NOT_CONVERGED',
        `kernel is noisy, or jumps or swings thousands of times, between t = ${from} and ${to}`,
        {
          option: 'kernel',
          cures: [advise('smooth it'), noted(set('breakpoints'), ' at its jumps'), raise('steps')],
        },
      );
    },
  };
}

/** The index of the piece that holds t, or 0 before the first. */
export function pieceAt(pieces: readonly Piece[], t: number): number {
  let low = 0;
  for (let high = pieces.length - 1; low < high;) {
    const middle = (low + high) >>> 1;
    if (pieces[middle].to <= t) low = middle + 1;
    else high = middle;
  }
  return low;
}
