// uPlot loses digits on a window such as 5 to 5 + 1e-11, so an axis shifts and scales values to about 0 to 10.
import { numberText, powerText } from '../text.js';

export interface AxisSpec {
  readonly label: string;
  /** The base of a logarithmic axis. */
  readonly log?: 2 | 10;
  readonly include?: readonly number[];
}

export interface FittedAxis {
  readonly label: string;
  readonly range: [number, number];
  /** The distances that ticks may have. */
  readonly increments: number[];
  /** Null for a value that the axis cannot show. */
  place(value: number): number | null;
  tickText(position: number): string;
}

/** Values that agree in this many digits are shown as differences from the least. */
const SHARED_DIGITS = 4;

/** `margin` is the room on either side of the values, as a share of their span. */
export function fitAxis(
  { label, log, include = [] }: AxisSpec,
  values: readonly number[],
  margin: number,
): FittedAxis {
  const shown = [...values, ...include].filter((value) =>
    log ? value > 0 : Number.isFinite(value),
  );
  const [least, most] = [Math.min, Math.max].map((pick) =>
    shown.reduce((a, b) => pick(a, b), shown[0] ?? 1),
  );
  const padded = (low: number, high: number): [number, number] =>
    low < high ? [low - margin * (high - low), high + margin * (high - low)] : [low - 1, high + 1];
  if (log) {
    const exponent = log === 2 ? Math.log2 : Math.log10;
    const [low, high] = [exponent(least), exponent(most)];
    return {
      label,
      range:
        margin > 0 && log === 10 ? padded(Math.floor(low), Math.ceil(high)) : padded(low, high),
      increments: [1, 2, 4, 8, 20, 50, 100, 200],
      place: (value) => (value > 0 ? exponent(value) : null),
      tickText: (position) => powerText(log, position),
    };
  }
  const span = most - least;
  const offset = span > 0 && span * 10 ** SHARED_DIGITS < Math.abs(least) ? least : 0;
  const unit = 10 ** Math.max(-300, Math.floor(Math.log10(span || Math.abs(least) || 1)));
  const place = (value: number): number => (value - offset) / unit;
  return {
    label: offset
      ? `${label} ${offset > 0 ? '−' : '+'} ${numberText(Math.abs(offset), 17)}`
      : label,
    range: padded(place(least), place(most)),
    increments: [0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10],
    place,
    tickText: (position) => numberText(position * unit, SHARED_DIGITS + 3),
  };
}
