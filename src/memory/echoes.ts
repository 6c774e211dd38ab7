// A delay τ, or a kernel that is not smooth at the lag τ, repeats at t + τ what the solution does at t.
import { maxAbs } from '../base/arrays.js';
import { bracketChange } from '../math/crossings.js';
import { findJump } from '../math/jumps.js';
import { scanOf } from '../math/scan.js';
import { smoothPieces, type Piece } from '../math/smooth-pieces.js';
import { MAX_NOISE } from './kernel-pieces.js';

/** An echo is smoother than its source. Once it has gained this many derivatives, step control passes it at little cost. */
export const SMOOTH_ENOUGH = 8;
/** Echoes of many lags multiply; the rest are left to step control. */
const MAX_ECHOES = 2048;
/** Times this close, relative to their size, are one time with different round-off. */
const SAME_TIME = 1e-12;
/** A corner that bisection has narrowed to this share of its time is a jump or a kink, and no spike. */
const SHARP = 1e-7;
/** A moving lag is sampled this often, to bracket its echoes. */
const SAMPLES = 2 ** 12;

/** The times at which a time comes back. */
export type Echo = (source: number) => readonly number[];

/** Where the lines on both sides of a bracket meet. A kink that is within round-off of 0.3 lies at 0.3. */
function kinkIn(f: (t: number) => number, from: number, to: number): number {
  const step = Math.max(30 * (to - from), SHARP * to);
  const [before, after] = [(f(from) - f(from - step)) / step, (f(to + step) - f(to)) / step];
  const meeting = from + (f(to) - f(from) - after * (to - from)) / (before - after);
  const kink = meeting >= from && meeting <= to ? meeting : (from + to) / 2;
  const round = Number(kink.toPrecision(10));
  return Math.abs(round - kink) <= SAME_TIME * kink ? round : kink;
}

/** The smooth pieces of f on [0, end], and its jumps and kinks. */
export function piecesAndCorners(
  f: (t: number) => number,
  end: number,
  samples: number,
): { pieces: Piece[]; corners: number[] } {
  const scan = scanOf(f, end, samples);
  const size = maxAbs(scan.values);
  const rules = { negligible: () => Number.EPSILON * size, noise: MAX_NOISE * size, scan };
  const { pieces, corners } = smoothPieces(f, 0, end, rules);
  const located = corners.flatMap(({ from, to }) => {
    if (to - from > SHARP * to || to * (1 + 1000 * SHARP) > end) return [];
    const reach = to - from + SAME_TIME * to;
    return [findJump(f, from - reach, to + reach) ?? kinkIn(f, from - reach, to + reach)];
  });
  return { pieces, corners: located };
}

export function echoOfLag(lag: number): Echo {
  return (source) => (source + lag > SAME_TIME * lag ? [source + lag] : []);
}

/** For a memory that reads the time `earlier(t)` at t: its echo, and how far before 0 it reads. */
export function echoOfMoving(
  earlier: (t: number) => number,
  tEnd: number,
): { echo: Echo; reach: number } {
  const timeOf = (k: number): number => (Math.max(k, 2 ** -40) * tEnd) / SAMPLES;
  const samples = Float64Array.from({ length: SAMPLES + 1 }, (_, k) => earlier(timeOf(k)));
  const crossing = (source: number, k: number): number => {
    const crossed = (t: number): boolean => earlier(t) > source !== samples[k] > source;
    return bracketChange(crossed, timeOf(k), timeOf(k + 1))[0];
  };
  const echo: Echo = (source) => {
    const times: number[] = [];
    for (let k = 0; k < SAMPLES; k++)
      if (samples[k] > source !== samples[k + 1] > source) times.push(crossing(source, k));
    return times;
  };
  return { echo, reach: Math.max(0, -Math.min(...samples)) };
}

/** Puts t among the ascending `times`, unless it is there but for round-off. */
function insertNew(times: number[], t: number): boolean {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < t) low = middle + 1;
    else high = middle;
  }
  if (times[low] - t <= SAME_TIME * t || t - times[low - 1] <= SAME_TIME * t) return false;
  times.splice(low, 0, t);
  return true;
}

/**
 * The `listed` times, those `found` between 0 and tEnd, and so many generations of the echoes of
 * both. Found times may lie before 0.
 */
export function withEchoes(
  listed: readonly number[],
  found: readonly number[],
  echoes: readonly Echo[],
  generations: number,
  tEnd: number,
): number[] {
  const known = [...new Set([...listed, tEnd])].sort((a, b) => a - b);
  let latest = [...listed, ...found.filter((t) => t < 0 || insertNew(known, t))];
  for (let generation = 0, room = MAX_ECHOES; generation < generations; generation++) {
    if (latest.length * echoes.length > 16 * MAX_ECHOES)
      latest = generation === 0 ? latest.slice(0, 1) : [];
    const all = [...known];
    latest = latest
      .flatMap((source) => echoes.flatMap((echo) => echo(source)))
      .filter((t) => t < tEnd && insertNew(all, t));
    room -= latest.length;
    if (latest.length === 0 || (room < 0 && generation > 0)) break;
    for (const t of latest) insertNew(known, t);
  }
  return known;
}
