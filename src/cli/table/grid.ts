import { dataError } from '../errors.js';
import type { TimeColumn } from './table.js';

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
function fitStep(times: readonly number[], slack: Float64Array): number | undefined {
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

export function checkRising({ values, lines }: TimeColumn): void {
  const fault = values.findIndex((time, j) => j > 0 && time <= values[j - 1]);
  if (fault > 0) {
    throw dataError(
      `times must rise, but ${values[fault]} follows ${values[fault - 1]}; mend the rows, choose another --time, or give --step`,
      lines[fault],
    );
  }
  if (!Number.isFinite(2 * (values[values.length - 1] - values[0]))) {
    throw dataError('the span of the times passes the range of doubles; use another unit');
  }
}

/** The even grid behind rising times, under the smallest errors that explain them. */
export function findGrid(column: TimeColumn): EvenGrid | undefined {
  const { values: times, lastPlace, significantDigits } = column;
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

export function unevenTimes({ values, lines }: TimeColumn): Error {
  const gaps = Float64Array.from(values.slice(1), (time, j) => time - values[j]);
  const usual = gaps.slice().sort()[Math.floor((gaps.length - 1) / 2)];
  let worst = 0;
  gaps.forEach((gap, j) => {
    if (Math.abs(gap - usual) > Math.abs(gaps[worst] - usual)) worst = j;
  });
  const [odd, median] = [gaps[worst], usual].map((gap) => Number(gap.toPrecision(8)));
  return dataError(
    `the times are uneven: the step to here is ${odd}, and the median step is ${median}; use --resample to interpolate, or --step if the times are only coarsely written`,
    lines[worst + 1],
  );
}

/** The straight lines through the points, at `steps` + 1 even times from the first to the last. */
export function resample(
  times: ArrayLike<number>,
  values: ArrayLike<number>,
  steps: number,
): Float64Array {
  const last = times.length - 1;
  let k = 0;
  return Float64Array.from({ length: steps + 1 }, (_, j) => {
    const elapsed = (j / steps) * (times[last] - times[0]);
    while (k < last - 1 && times[k + 1] - times[0] <= elapsed) k++;
    const share = (elapsed - (times[k] - times[0])) / (times[k + 1] - times[k]);
    return (1 - share) * values[k] + share * values[k + 1];
  });
}
