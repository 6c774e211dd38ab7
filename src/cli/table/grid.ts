import type { Digits } from './table.js';

/** In steps: the most that a time may move onto an even grid. 1, 10, 20, 30 is no rounded grid. */
const MAX_MOVE = 1 / 50;
/** Each trial of a step narrows the range of possible steps. */
const MAX_TRIALS = 100;

/** The fraction with the smallest terms in [low, high], by continued fractions. */
function simplestFraction(low: number, high: number, depth = 0): [number, number] {
  if (Math.ceil(low) <= high || depth > 20) return [Math.ceil(low), 1];
  const whole = Math.floor(low);
  const [top, bottom] = simplestFraction(1 / (high - whole), 1 / (low - whole), depth + 1);
  return [whole * top + bottom, top];
}

/** The step in [low, high] that a person would most likely have set: 0.002, 1/300 or 10/63. */
function simplestStep(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  const [top, bottom] = simplestFraction(low, high);
  const fractionDigits = `${top}${bottom}`.length;
  for (let digits = 1; digits <= 12; digits++) {
    const steps = [
      Number(middle.toPrecision(digits)),
      1 / Number((1 / middle).toPrecision(digits)),
    ];
    if (fractionDigits <= digits) steps.push(top / bottom);
    const step = steps.find((candidate) => candidate >= low && candidate <= high);
    if (step !== undefined) return step;
  }
  return middle;
}

/** The simplest step of an even grid that passes within slack[j] of every time, if there is one. */
function fitStep(times: Float64Array, slack: Float64Array): number | undefined {
  const last = times.length - 1;
  const span = times[last] - times[0];
  let low = Math.max(span - slack[0] - slack[last], span / 2) / last;
  let high = (span + slack[0] + slack[last]) / last;
  for (let trial = 0; trial < MAX_TRIALS && low <= high; trial++) {
    const step = simplestStep(low, high);
    // Each time allows a range of starts for the grid. The ranges must overlap.
    let [late, early, latest, earliest] = [0, 0, -Infinity, Infinity];
    for (let j = 0; j <= last; j++) {
      const offset = times[j] - times[0] - j * step;
      if (offset - slack[j] > latest) [late, latest] = [j, offset - slack[j]];
      if (offset + slack[j] < earliest) [early, earliest] = [j, offset + slack[j]];
    }
    if (latest <= earliest) return step;
    // The two times that disagree most bound the step from one side.
    const bound = step + (latest - earliest) / (late - early);
    if (late > early) low = Math.max(bound, step * (1 + Number.EPSILON));
    else high = Math.min(bound, step * (1 - Number.EPSILON));
  }
  return undefined;
}

/**
 * The step of rising times that are even, exactly or up to their rounding. Without `digits` they
 * count as exact.
 */
export function findStep(times: Float64Array, digits?: Digits): number | undefined {
  const { lastPlace = -Infinity, significantDigits = Infinity } = digits ?? {};
  const last = times.length - 1;
  const mean = (times[last] - times[0]) / last;
  const peak = Math.max(Math.abs(times[0]), Math.abs(times[last]));
  const exact = Math.min(4 * Number.EPSILON * peak, MAX_MOVE * mean);
  const drift = (relative: number): number => exact + Math.min(relative * peak, mean / 1000);
  // Saves the search where the first intervals already differ.
  if (Math.abs(times[1] - times[0] - mean) > 2 * MAX_MOVE * mean) return undefined;
  const rounding = (time: number): number => {
    if (Number.isInteger(time)) return 0;
    const leading = Math.floor(Math.log10(Math.abs(time)));
    return Math.min(
      MAX_MOVE * mean,
      10 ** Math.max(lastPlace, leading - significantDigits + 1) / 2,
    );
  };
  // The errors that may explain the times, smallest first.
  const slacks: (() => Float64Array)[] = [
    () => new Float64Array(times.length).fill(exact),
    // Summed step by step in doubles.
    () => new Float64Array(times.length).fill(drift(last * Number.EPSILON)),
    () => times.map((time) => rounding(time) + exact),
    // Held in single precision before they were written.
    () => times.map((time) => rounding(time) + drift(2 ** -23)),
  ];
  const roundOff = Math.min(exact + 1e-9 * mean, 0.25);
  const movesLittle = (step: number): boolean =>
    times.every(
      (time, j) =>
        Math.abs(time - times[0] - j * step) <=
        (Number.isInteger(time) ? roundOff : MAX_MOVE * step),
    );
  for (const slack of slacks) {
    const step = fitStep(times, slack());
    if (step !== undefined) return movesLittle(step) ? step : undefined;
  }
  return undefined;
}
