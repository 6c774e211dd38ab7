// A barrier is a value of one unknown where its rate vanishes, as that of -y / (K + y) does at 0. The
// solution stops there; but if the rate is the same again just beyond, a step can leap over it.

/** A rate counts as zero below this share of its values at the two ends of the step. */
export const VANISHED = 0.01;
const MAX_HALVINGS = 52;
/** Closing in on a barrier raises the fourth difference. If this many halvings do not, it comes from a jump or noise. */
const HALVINGS_TO_GROW = 14;

/** A value just before a barrier between `from` and `to`, where the rate has fallen by half. */
export function findBarrier(
  rate: (y: number) => number,
  from: number,
  to: number,
): number | undefined {
  const ends = [rate(from), rate(to)];
  if (Math.sign(ends[0]) !== Math.sign(ends[1]) || ends[0] === 0) {
    // The step may start at the barrier or behind it, with only the pole left to leap.
    const isRepelled = ends[0] === 0 || Math.sign(ends[0]) !== Math.sign(to - from);
    return isRepelled && turnsAtPole(rate, from, to, ends) ? from : undefined;
  }
  const unit = Math.sign(ends[0]) * Math.min(...ends.map(Math.abs));
  const relative = (y: number): number => rate(y) / unit;
  const stopsAtZero = Math.sign(from) === -Math.sign(to) && relative(0) < VANISHED;
  let stop = stopsAtZero ? 0 : findDip(relative, from, to, ends[0] / unit, ends[1] / unit);
  if (stop === undefined) return undefined;
  let start = from;
  for (let k = 0; k < MAX_HALVINGS; k++) {
    const middle: number = (start + stop) / 2;
    if (relative(middle) > 0.5) start = middle;
    else stop = middle;
  }
  return stop;
}

/** Whether f, whose values at the ends differ in sign, changes it through infinity and not through zero. */
function turnsAtPole(
  f: (y: number) => number,
  from: number,
  to: number,
  ends: readonly number[],
): boolean {
  const size = Math.max(...ends.map(Math.abs));
  let [near, far] = [from, to];
  let [atNear, atFar] = ends;
  for (let k = 0; k < MAX_HALVINGS; k++) {
    const middle = (near + far) / 2;
    const value = f(middle);
    if (Math.sign(value) === Math.sign(ends[1])) [far, atFar] = [middle, value];
    else [near, atNear] = [middle, value];
    if (Math.min(Math.abs(atNear), Math.abs(atFar)) > size / VANISHED) return true;
    if (!(Math.max(Math.abs(atNear), Math.abs(atFar)) > size / 4)) return false;
  }
  return false;
}

/** Closes in on the largest fourth difference, until f vanishes or proves smooth. */
function findDip(
  f: (y: number) => number,
  from: number,
  to: number,
  atFrom: number,
  atTo: number,
): number | undefined {
  let points = [0, 1, 2, 3, 4].map((k) => from + ((to - from) * k) / 4);
  let values = [atFrom, ...points.slice(1, 4).map(f), atTo];
  let roughness = fourthDifference(values, 0);
  const atFirst = roughness;
  const slope = Math.abs((atTo - atFrom) / (to - from));
  const roundOff = 64 * Number.EPSILON * (1 + slope * Math.max(Math.abs(from), Math.abs(to)));
  for (let level = 0; level < MAX_HALVINGS; level++) {
    const dip = values.findIndex((value) => value < VANISHED);
    if (dip >= 0) return points[dip];
    if (!(roughness > roundOff) || (level >= HALVINGS_TO_GROW && roughness < 4 * atFirst))
      return undefined;
    const fine = points.flatMap((y, k) => (k === 0 ? [y] : [(points[k - 1] + y) / 2, y]));
    const fineValues = fine.map((y, k) => (k % 2 === 0 ? values[k / 2] : f(y)));
    const sizes = points.map((_, k) => fourthDifference(fineValues, k));
    const largest = Math.max(...sizes);
    // That of a smooth function falls to a sixteenth.
    if (!(largest > roughness / 8)) return undefined;
    const first = sizes.indexOf(largest);
    points = fine.slice(first, first + 5);
    values = fineValues.slice(first, first + 5);
    roughness = largest;
  }
  return undefined;
}

function fourthDifference(v: readonly number[], k: number): number {
  return Math.abs(v[k] - 4 * v[k + 1] + 6 * v[k + 2] - 4 * v[k + 3] + v[k + 4]);
}
