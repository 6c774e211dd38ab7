import type { Digits } from './table.js';

export interface EvenGrid {
  readonly step: number;
  /** Whether the times are even only up to the digits that they were written with. */
  readonly rounded: boolean;
}

const MAX_CUTS = 100;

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
  for (let cut = 0; cut < MAX_CUTS && low <= high; cut++) {
    const step = simplestStep(low, high);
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

/** The even grid behind rising times, under the smallest errors that explain them. */
export function findGrid(times: Float64Array, digits: Digits): EvenGrid | undefined {
  const { lastPlace, significantDigits } = digits;
  const last = times.length - 1;
  const mean = (times[last] - times[0]) / last;
  const peak = Math.max(Math.abs(times[0]), Math.abs(times[last]));
  const exact = Math.min(4 * Number.EPSILON * peak, mean / 8);
  const drift = (relative: number): number => exact + Math.min(relative * peak, mean / 1000);
  // A coarser last digit could hide a lost row, the more easily the fewer rows there are.
  const coarsest = mean * Math.min(1 / 3, last / 24);
  const rounding = (time: number): number => {
    const leading = Math.floor(Math.log10(Math.abs(time)));
    const digit = 10 ** Math.max(lastPlace, leading - significantDigits + 1);
    return digit <= coarsest ? digit / 2 : 0;
  };
  const explanations: [rounded: boolean, slack: (time: number) => number][] = [
    [false, () => exact],
    // Summed step by step in doubles.
    [false, () => drift(last * Number.EPSILON)],
    [true, (time) => rounding(time) + exact],
    // Held in single precision before they were written.
    [true, (time) => rounding(time) + drift(2 ** -23)],
  ];
  const slacks = new Float64Array(times.length);
  for (const [rounded, slack] of explanations) {
    for (let j = 0; j <= last; j++) slacks[j] = slack(times[j]);
    const step = fitStep(times, slacks);
    if (step !== undefined) return { step, rounded };
  }
  return undefined;
}
