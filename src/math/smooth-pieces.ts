// Cuts an interval into pieces on each of which a function is a polynomial to round-off, by
// Chebyshev interpolation and bisection.
import { chebyshevFit, chebyshevValue } from './chebyshev.js';
import type { Scan } from './scan.js';

/** The number of coefficients of a piece. */
export const PIECE_TERMS = 16;

/**
 * Where a piece is split. It is not 1/2, so that no edge falls on a round number, where jumps tend
 * to be and would go unnoticed.
 */
const SPLIT = 0.4937;
/** The round-off in the last coefficients, relative to the values, with room for a few operations in the function. */
const ROUNDOFF = 32 * Number.EPSILON;
/** A jump keeps one piece unresolved at each level of bisection. This many at once mean noise or a fast oscillation. */
const MANY_UNRESOLVED = 64;
/** The most unresolved pieces at one level, which bounds the work on an interval to some million calls. */
const MAX_UNRESOLVED = 2048;
/** A piece this much narrower than the interval, and than its neighbours, holds a jump, a kink or a spike. */
const SHARP = 2 ** -10;

export interface Piece {
  readonly from: number;
  readonly to: number;
  /** Set where the work ran out before the function was resolved. */
  readonly rough: boolean;
}

export interface PieceRules {
  /** An error that does not matter on [from, to]. */
  negligible(from: number, to: number): number;
  /** An error that passes for noise, where halving many pieces does not lower it. */
  readonly noise: number;
  /** Every piece must match its samples. */
  readonly scan?: Scan;
}

interface Fit extends Piece {
  readonly coefficients: Float64Array;
  readonly error: number;
  readonly allowed: number;
}

function fit(f: (t: number) => number, from: number, to: number, rules: PieceRules): Fit {
  // The value at an edge may belong to the neighbour.
  const inset = Math.min(2 * Number.EPSILON * to, (to - from) / 4);
  let [low, high] = [Infinity, -Infinity];
  const coefficients = chebyshevFit((x) => {
    const t = from + ((to - from) * (1 + x)) / 2;
    const value = f(Math.min(to - inset, Math.max(from + inset, t)));
    low = Math.min(low, value);
    high = Math.max(high, value);
    return value;
  }, PIECE_TERMS);
  const error = Math.max(...coefficients.subarray(-3).map(Math.abs));
  // The argument is rounded too, which the slope magnifies. This also ends the bisection of a jump.
  const size = Math.max(high, -low) + ((high - low) * to) / (to - from) / 8;
  return {
    from,
    to,
    rough: false,
    coefficients,
    error,
    allowed: ROUNDOFF * size + rules.negligible(from, to),
  };
}

/** Whether a value is off the polynomial by more than its dropped coefficients explain. */
function misses(
  { from, to, coefficients, error, allowed }: Fit,
  t: number,
  value: number,
): boolean {
  const x = (2 * t - from - to) / (to - from);
  return Math.abs(chebyshevValue(coefficients, x) - value) > 32 * Math.max(error, allowed);
}

function missedPoint(piece: Fit, scan?: Scan): number | undefined {
  const inset = 4 * Number.EPSILON * piece.to;
  return scan?.find(piece.from + inset, piece.to - inset, (t, value) => misses(piece, t, value));
}

function bisect(
  f: (t: number) => number,
  from: number,
  to: number,
  rules: PieceRules,
): Fit[] | undefined {
  const done: Fit[] = [];
  for (let open = [{ piece: fit(f, from, to, rules), before: Infinity }]; open.length > 0;) {
    const mayBeNoise = open.length >= MANY_UNRESOLVED;
    const cuts = open.flatMap(({ piece, before }) => {
      const noisy = mayBeNoise && piece.error <= rules.noise && piece.error > before / 32;
      const cut =
        piece.error <= piece.allowed || noisy
          ? missedPoint(noisy ? { ...piece, allowed: rules.noise } : piece, rules.scan)
          : piece.from + SPLIT * (piece.to - piece.from);
      if (cut !== undefined && cut > piece.from && cut < piece.to) return [{ piece, cut }];
      done.push(piece);
      return [];
    });
    if (cuts.length > MAX_UNRESOLVED) return undefined;
    open = cuts.flatMap(({ piece, cut }) =>
      [fit(f, piece.from, cut, rules), fit(f, cut, piece.to, rules)].map((half) => ({
        piece: half,
        before: piece.error,
      })),
    );
  }
  return done.sort((a, b) => a.from - b.from);
}

/** Bisection leaves dozens of ever smaller pieces on each side of a jump, where one will do. */
function joined(f: (t: number) => number, parts: readonly Fit[], rules: PieceRules): Piece[] {
  const pieces: Piece[] = [];
  let members: (readonly [number, number])[] = [];
  for (const part of parts) {
    const last = pieces.at(-1);
    const middle = (part.from + part.to) / 2;
    const member = [middle, f(middle)] as const;
    members.push(member);
    const union = last && fit(f, last.from, part.to, rules);
    if (
      union &&
      union.error <= union.allowed &&
      !members.some(([t, value]) => misses(union, t, value))
    ) {
      pieces[pieces.length - 1] = union;
    } else {
      pieces.push(part);
      members = [member];
    }
  }
  return pieces;
}

/** Whether f is one piece on [from, to], also at the given `points`. */
export function isOnePiece(
  f: (t: number) => number,
  from: number,
  to: number,
  rules: PieceRules,
  points: readonly number[] = [],
): boolean {
  const piece = fit(f, from, to, rules);
  return piece.error <= piece.allowed && !points.some((t) => misses(piece, t, f(t)));
}

/** Pieces that cover [from, to], with 0 ≤ from, and the narrow ones that hold a jump, a kink or a spike. */
export function smoothPieces(
  f: (t: number) => number,
  from: number,
  to: number,
  rules: PieceRules,
): { pieces: Piece[]; corners: Piece[] } {
  const parts = bisect(f, from, to, rules);
  if (!parts) return { pieces: [{ from, to, rough: true }], corners: [] };
  if (parts.length === 1) return { pieces: parts, corners: [] };
  const widths = parts.map((part) => part.to - part.from);
  // An oscillation makes all pieces narrow; a corner has far wider ones nearby.
  const corners = parts.filter((_, j) => {
    const near = widths.slice(Math.max(0, j - 2), j + 3);
    const widest = Math.max(...widths.slice(Math.max(0, j - 12), j + 13));
    return (
      widths[j] < SHARP * (to - from) && widths[j] === Math.min(...near) && widths[j] < widest / 16
    );
  });
  return { pieces: joined(f, parts, rules), corners };
}
