// A kernel that is not smooth at the lag τ repeats at t + τ, once smoothed, what the solution does at t.
import { maxAbs } from '../../../base/arrays.js';
import { MAX_NOISE, SCANNED } from '../../../memory/kernel-pieces.js';
import { scanOf, smoothPieces, type Piece } from '../../../math/smooth-pieces.js';
import { findJump } from '../../../math/jumps.js';

/** Each echo has one more derivative. After this many, step control passes it at little cost. */
const GENERATIONS = 8;
/** Echoes of many corners multiply; the rest are left to step control. */
const MAX_ECHOES = 2048;
/** Times this close, relative to their size, are one time with different round-off. */
const SAME_TIME = 1e-12;

/** The forcing's jumps and kinks. The march would find them too, but their echoes only by trial and error. */
export function cornersOf(forcing: (t: number) => number, tEnd: number): number[] {
  const scan = scanOf(forcing, tEnd, SCANNED);
  const size = maxAbs(scan.values);
  const rules = { negligible: () => Number.EPSILON * size, noise: MAX_NOISE * size, scan };
  return smoothPieces(forcing, 0, tEnd, rules).corners.flatMap(({ from, to }) => {
    if (to - from > SAME_TIME * to) return [];
    const reach = SAME_TIME * to;
    return [findJump(forcing, from - reach, Math.min(tEnd, to + reach)) ?? (from + to) / 2];
  });
}

/** Those of `times` that are neither known nor repeated. */
function newTimes(known: readonly number[], times: readonly number[]): number[] {
  const old = new Set(known);
  const all = [...new Set([...known, ...times])].sort((a, b) => a - b);
  return all.filter(
    (t, j) =>
      !old.has(t) &&
      t - all[j - 1] > SAME_TIME * t &&
      !(old.has(all[j + 1]) && all[j + 1] - t <= SAME_TIME * t),
  );
}

/** The listed and the found breakpoints, and the times at which the kernel's corners repeat them and t = 0. */
export function withEchoes(
  listed: readonly number[],
  found: readonly number[],
  corners: readonly number[],
  tEnd: number,
): number[] {
  let known = [0, ...listed, tEnd];
  known = [...known, ...newTimes(known, found)];
  let latest = known;
  for (let generation = 0, room = MAX_ECHOES; generation < GENERATIONS; generation++) {
    if (latest.length * corners.length > 16 * MAX_ECHOES) latest = generation === 0 ? [0] : [];
    const sums = latest.flatMap((t) => corners.map((lag) => t + lag));
    latest = newTimes(
      known,
      sums.filter((t) => t < tEnd),
    );
    room -= latest.length;
    if (room < 0 && generation > 0) break;
    known = [...known, ...latest];
  }
  return known;
}

/** Pieces far narrower than those around them. Such a spike can repeat a pulse between an interval's nodes. */
export function spikesOf(pieces: readonly Piece[]): Piece[] {
  const shares = pieces.map(({ from, to }) => (to - from) / to);
  return pieces.filter((_, j) => {
    const around = (reach: number): number[] => shares.slice(Math.max(0, j - reach), j + reach + 1);
    return shares[j] === Math.min(...around(1)) && shares[j] < Math.max(...around(8)) / 8;
  });
}
