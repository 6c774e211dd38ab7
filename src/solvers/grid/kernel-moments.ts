// Integrals of a Volterra kernel against the hat functions of a grid, split wherever the kernel is not smooth.
import { gaussLegendre, type Rule } from '../../math/gauss.js';
import { SCANNED } from '../../math/scan.js';
import { kernelPieces, MAX_NOISE, pieceAt } from '../../memory/kernel-pieces.js';
import type { VolterraEquation } from '../../problems/equation.js';

/** A cell's integrals against the two hat functions: the one that is 1 at its near end, and the other. */
export interface Moments {
  near: number;
  far: number;
}

export interface KernelMoments {
  /** Where the kernel jumps, kinks or spikes. */
  readonly corners: readonly number[];
  /** Set where the kernel varies too fast to be resolved as a whole, so that long cells are costly. */
  readonly rough: boolean;
  onGrid(step: number): GridMoments;
}

export interface GridMoments {
  ofCell(cell: number): Moments;
  /** The integral against the whole hat at a grid point, or at point 0 against its upper half. */
  hat(point: number): number;
  /** A cell's integral against the hat at its far end. */
  far(cell: number): number;
}

/** The scan for pulses has a point for each step, up to this many. */
const MOST_SCANNED = 2 ** 20;
/**
 * Gauss's rule with 5 points is exact to round-off on a cell up to the first share of a smooth
 * piece, and that with 3 points up to the second.
 */
const [FIVE_POINT_SHARE, THREE_POINT_SHARE] = [1 / 16, 1 / 512];
/** Up to this share of a piece the kernel is straight to round-off, so its value at a hat's centroid will do. */
const ONE_POINT_SHARE = 2 ** -28;

/** The inner two of five points that test a short cell, relative to its ends. */
const INNER = Math.SQRT1_2;

export function kernelMoments(equation: VolterraEquation, steps: number): KernelMoments {
  const scanned = Math.min(MOST_SCANNED, Math.max(SCANNED, steps));
  const kernel = kernelPieces(equation, scanned, MAX_NOISE);
  const { pieces, at } = kernel;
  const [fine, medium, coarse] = [12, 5, 3].map(gaussLegendre);
  const power = 1 - equation.singularity;

  /** Over [from, from + width], against that stretch's own hats. */
  const gauss = ({ nodes, weights }: Rule, from: number, width: number): Moments => {
    let near = 0;
    let far = 0;
    for (let i = 0; i < nodes.length; i++) {
      const value = width * weights[i] * at(from + width * nodes[i]);
      near += value * (1 - nodes[i]);
      far += value * nodes[i];
    }
    return { near, far };
  };
  const ruleFor = (share: number): Rule =>
    share > FIVE_POINT_SHARE ? fine : share > THREE_POINT_SHARE ? medium : coarse;
  /**
   * Whether the kernel is a parabola on a cell, which then needs no fit of its own. The five test
   * points are uneven, so that no period of an oscillation hides between them.
   */
  const isParabola = (from: number, to: number): boolean => {
    const [a, b, c, d, e] = [0, 0.5 - INNER / 2, 0.5, 0.5 + INNER / 2, 1].map((u) =>
      at(from + u * (to - from)),
    );
    const [odd, even] = [e - a - (d - b) / INNER, e + a - 2 * c - (d + b - 2 * c) / INNER ** 2];
    return Math.abs(odd) + Math.abs(even) <= MAX_NOISE * Math.abs(c);
  };
  const wholes: Moments[] = [];

  /** Over a cell that pieces share, or a rough one. */
  const splitMoments = (start: number, end: number, step: number): Moments => {
    let index = pieceAt(pieces, start);
    const firstPiece = pieces[index];
    if (firstPiece.rough && end <= firstPiece.to && isParabola(start, end))
      return gauss(coarse, start, step);

    // `end - start` is rounded, so shares of it are scaled back to the step.
    const [sum, stretch] = [{ near: 0, far: 0 }, step / (end - start)];
    const add = ({ near, far }: Moments, from: number, to: number): void => {
      const [u, v] = [(from - start) / (end - start), (to - start) / (end - start)];
      sum.near += stretch * (near * (1 - u) + far * (1 - v));
      sum.far += stretch * (near * u + far * v);
    };
    if (start === 0) {
      const edge = Math.min(end, firstPiece.from);
      const whole = (kernel.atZero * edge ** power) / power;
      add({ near: whole / (power + 1), far: (whole * power) / (power + 1) }, 0, edge);
    }
    for (; index < pieces.length && pieces[index].from < end; index++) {
      const piece = pieces[index];
      const [from, to] = [Math.max(start, piece.from), Math.min(end, piece.to)];
      if (piece.rough) {
        for (const part of kernel.refine(from, to))
          add(gauss(fine, part.from, part.to - part.from), part.from, part.to);
      } else if (from === piece.from && to === piece.to) {
        add((wholes[index] ??= gauss(fine, from, to - from)), from, to);
      } else add(gauss(fine, from, to - from), from, to);
    }
    return sum;
  };

  let latest = pieces[0];
  const cellMoments = (cell: number, step: number): Moments => {
    const start = cell * step;
    const end = (cell + 1) * step;
    if (start < latest.from || start >= latest.to) latest = pieces[pieceAt(pieces, start)];
    return latest.rough || start < latest.from || end > latest.to
      ? splitMoments(start, end, step)
      : gauss(ruleFor(step / (latest.to - latest.from)), start, step);
  };

  const isStraight = (from: number, to: number): boolean => {
    if (from < latest.from || from >= latest.to) latest = pieces[pieceAt(pieces, from)];
    const inside = !latest.rough && from >= latest.from && to <= latest.to;
    return inside && to - from <= ONE_POINT_SHARE * (latest.to - latest.from);
  };

  return {
    corners: kernel.corners,
    rough: pieces.some(({ rough }) => rough),
    onGrid(step) {
      // Neighbouring entries share a cell.
      let [lastCell, last] = [0, cellMoments(0, step)];
      const moments = (cell: number): Moments => {
        if (cell !== lastCell) last = cellMoments(cell, step);
        lastCell = cell;
        return last;
      };
      return {
        ofCell: moments,
        hat: (point) =>
          isStraight((point - 1) * step, (point + 1) * step)
            ? step * at(point * step)
            : (point === 0 ? 0 : moments(point - 1).far) + moments(point).near,
        far: (cell) =>
          isStraight(cell * step, (cell + 1) * step)
            ? (step / 2) * at((cell + 2 / 3) * step)
            : moments(cell).far,
      };
    },
  };
}
