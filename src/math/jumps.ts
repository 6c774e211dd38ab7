import { nextUp } from './doubles.js';

/** The weights of an eighth difference. A jump anywhere among its points makes it 1 to 35 times as large. */
const DIFFERENCE = [1, -8, 28, -56, 70, -56, 28, -8, 1];
const ORDER = 8;
/** Halving the spacing divides a smooth function's difference by 256, and a jump's by 35 at most. */
const FADED = 1 / 64;
/** A smaller share of the values may be round-off. */
const NOISE = 256 * Number.EPSILON;

function roughness(values: readonly number[], from: number): number {
  let sum = 0;
  for (let k = 0; k <= ORDER; k++) sum += DIFFERENCE[k] * values[from + k];
  return Math.abs(sum);
}

/** Narrows [from, to] to a few doubles round its roughest place, unless f proves continuous there. */
function narrow(
  f: (t: number) => number,
  from: number,
  to: number,
): { from: number; to: number; largestStep: number } | undefined {
  let times = DIFFERENCE.map((_, k) => (k === ORDER ? to : from + (k * (to - from)) / ORDER));
  let values = times.map(f);
  let roughest = (NOISE * Math.max(...values.map(Math.abs))) / FADED;
  while (times[ORDER] - times[0] > 4 * ORDER * Number.EPSILON * times[ORDER]) {
    const [finerTimes, finerValues] = [[times[0]], [values[0]]];
    for (let k = 1; k <= ORDER; k++) {
      const middle = times[k - 1] + (times[k] - times[k - 1]) / 2;
      finerTimes.push(middle, times[k]);
      finerValues.push(f(middle), values[k]);
    }
    const half = roughness(finerValues, 0) >= roughness(finerValues, ORDER) ? 0 : ORDER;
    roughest = Math.max(roughest, roughness(values, 0));
    if (!(roughness(finerValues, half) > FADED * roughest)) return undefined;
    times = finerTimes.slice(half, half + ORDER + 1);
    values = finerValues.slice(half, half + ORDER + 1);
  }
  const steps = values.slice(1).map((value, k) => Math.abs(value - values[k]));
  return { from: times[0], to: times[ORDER], largestStep: Math.max(...steps) };
}

/** About the size of a jump or of noise in [from, to]; 0 if f is continuous there. */
export function discontinuityOf(f: (t: number) => number, from: number, to: number): number {
  const bracket = from < to ? narrow(f, from, to) : undefined;
  return bracket?.largestStep || 0;
}

/** The time of a jump of f in [from, to], to the last bit, if one stands out. */
export function findJump(f: (t: number) => number, from: number, to: number): number | undefined {
  const bracket = from < to ? narrow(f, from, to) : undefined;
  if (!bracket) return undefined;
  let [before, size, others] = [0, 0, 0];
  for (let t = bracket.from, value = f(t); t < bracket.to; t = nextUp(t)) {
    const next = f(nextUp(t));
    const change = Math.abs(next - value);
    others += Math.min(change, size);
    if (change > size) [before, size] = [t, change];
    value = next;
  }
  // A value half way, as that of sign(0), makes two jumps of one. Noise makes many.
  if (!(others <= 1.5 * size)) return undefined;
  if (size <= NOISE * Math.abs(f(before))) return undefined;
  // `t < 1` and `t <= 1` both mean 1, which is the shorter of the two neighbours in decimals.
  const after = nextUp(before);
  return String(before).length < String(after).length ? before : after;
}

/** Like `findJump`, over many powers of ten: a forcing may end at t = 1 when tEnd is 1e9. */
export function findEarlyJump(
  f: (t: number) => number,
  from: number,
  to: number,
): number | undefined {
  for (let end = to; end > from; end /= 2 * ORDER) {
    const jump = findJump(f, end / (2 * ORDER), end);
    if (jump !== undefined) return jump;
  }
  return undefined;
}
