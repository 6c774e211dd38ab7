// Fast real transforms of any length, as sparse stages. Each gives plain sums against its waves.
import { stageOf, type AddTerm, type LineMap, type Stage } from './sparse.js';

/** Plans outlive a call while they have this many terms in all: about 24 MB. */
const MAX_PLANNED_TERMS = 2 ** 21;

const plans = new Map<string, LineMap>();

/** A map that is made once, as long as it stays among the most recently used. */
export function planned(key: string, make: () => LineMap): LineMap {
  const map = plans.get(key) ?? make();
  plans.delete(key);
  plans.set(key, map);
  const terms = (): number =>
    [...plans.values()].flat().reduce((all, stage) => all + stage.weights.length, 0);
  for (const oldest of plans.keys())
    if (oldest !== key && terms() > MAX_PLANNED_TERMS) plans.delete(oldest);
    else break;
  return map;
}

/** Fours, and then the prime factors that are left. */
export function radicesOf(length: number): number[] {
  const radices: number[] = [];
  let rest = length;
  for (; rest % 4 === 0; rest /= 4) radices.push(4);
  for (let prime = 2; rest > 1; prime++)
    for (; rest % prime === 0; rest /= prime) radices.push(prime);
  return radices;
}

/** The cosine and sine of a share of a turn, with exact zeros. */
function turn(share: number): [number, number] {
  const snapped = (x: number): number => (Math.abs(x) < 1e-15 ? 0 : x);
  return [snapped(Math.cos(2 * Math.PI * share)), snapped(Math.sin(2 * Math.PI * share))];
}

/** Adds a · C_k + b · S_k, from the Fourier sums of `length` values that start at `at`. */
function addSums(add: AddTerm, at: number, length: number, k: number, a: number, b: number): void {
  const folded = Math.min(k, length - k);
  add(at + Math.max(0, 2 * folded - 1), a);
  if (folded > 0 && 2 * folded < length) add(at + 2 * folded, folded === k ? b : -b);
}

/** Joins the sums of `radix` interleaved subsequences of `length` values each (Cooley and Tukey). */
function butterflies(size: number, length: number, radix: number): Stage {
  const joined = length * radix;
  return stageOf(size, size, (row, add) => {
    const [sequence, slot] = [Math.floor(row / joined), row % joined];
    const k = Math.ceil(slot / 2);
    const isSine = slot > 0 && slot % 2 === 0;
    for (let part = 0; part < radix; part++) {
      const [cos, sin] = turn(((part * k) % joined) / joined);
      const at = (sequence + (part * size) / joined) * length;
      addSums(add, at, length, k % length, isSine ? sin : cos, isSine ? cos : -sin);
    }
  });
}

/** C_0, C_1, S_1, C_2, S_2, ..., where C_k + i S_k = Σ x_j e^(2πi jk / size). */
export function fourierSums(size: number): LineMap {
  let length = 1;
  return radicesOf(size).map((radix) => {
    const stage = butterflies(size, length, radix);
    length *= radix;
    return stage;
  });
}

/**
 * Σ x_j cos(πk (j + 1/2) / size) for k from 0, or the same with sines for k from 1, through the
 * Fourier sums of the even entries followed by the odd ones in reverse (Makhoul, 1980).
 */
export function mirroredSums(size: number, wave: 'cosine' | 'sine'): LineMap {
  const reorder = stageOf(size, size, (j, add) => {
    if (2 * j < size) add(2 * j, 1);
    else add(2 * (size - j) - 1, wave === 'sine' ? -1 : 1);
  });
  const shift = stageOf(size, size, (row, add) => {
    const k = wave === 'sine' ? size - 1 - row : row;
    const [cos, sin] = turn(k / (4 * size));
    addSums(add, 0, size, k, cos, -sin);
  });
  return [reorder, ...fourierSums(size), shift];
}
