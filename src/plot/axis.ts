import { textWidth } from './svg.js';

export interface Axis {
  label: string;
  /** `'log'` is base 10. Log axes leave out values that are not positive. */
  scale?: 'linear' | 'log' | 'log2';
  /** Values that the axis reaches even if the data do not. */
  include?: readonly number[];
  /** Ends at the data, with no margin. */
  tight?: boolean;
}

export interface Tick {
  readonly value: number;
  readonly text: string;
  /** Set as a superscript after the text. */
  readonly exponent?: string;
}

export interface Scale {
  readonly ticks: readonly Tick[];
  /** From 0 to 1 along the axis; not finite for a value that the axis cannot show. */
  share(value: number): number;
}

type Direction = 'horizontal' | 'vertical';

const MAX_TICKS = 9;
const MIN_NORMAL = 2 ** -1022;
const minusSign = (text: string): string => text.replaceAll('-', '−');

export function tickWidth({ text, exponent = '' }: Tick): number {
  return textWidth(text) + 0.75 * textWidth(exponent);
}

export function canShow(axis: Axis, value: number): boolean {
  return Number.isFinite(value) && (value >= MIN_NORMAL || (axis.scale ?? 'linear') === 'linear');
}

/** The whole numbers k with k · step in [low, high]. */
function multiples(low: number, high: number, step: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, k) => first + k);
}

/** Steps of 1, 2 or 5 times a power of ten, the finest for which `fits` holds. */
function linearTicks(low: number, high: number, fits: (ticks: Tick[]) => boolean): Tick[] {
  const peak = Math.max(Math.abs(low), Math.abs(high));
  for (let power = Math.floor(Math.log10(high / 20 - low / 20)); ; power++) {
    const plain = peak >= 1e-3 && (peak < 1e6 || (power < 3 && peak < 1e15));
    for (const digit of [1, 2, 5]) {
      const ticks = multiples(low, high, Number(`${digit}e${power}`)).map((k) => {
        const value = Number(`${k * digit}e${power}`);
        if (plain) return { value, text: minusSign(value.toFixed(Math.max(0, -power))) };
        return { value, text: value ? minusSign(value.toExponential().replace('+', '')) : '0' };
      });
      if (fits(ticks)) return ticks;
    }
  }
}

function logTicks(
  low: number,
  high: number,
  base: 2 | 10,
  fits: (ticks: Tick[]) => boolean,
): Tick[] {
  const [from, to] = [low, high].map(base === 2 ? Math.log2 : Math.log10);
  const exponents = multiples(from, to, 1);
  if (base === 10 && exponents.length < 3) {
    const ticks = multiples(from - 1, to, 1)
      .flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)))
      .filter((value) => value >= low && value <= high)
      .map((value) => {
        const text = value >= 1e-3 && value < 1e5 ? String(value) : value.toExponential();
        return { value, text: minusSign(text.replace('+', '')) };
      });
    if (ticks.length >= 3 && fits(ticks)) return ticks;
  }
  if (exponents.length < 2) return linearTicks(low, high, fits);
  const strides = base === 2 ? [1, 2, 4, 5, 10, 20, 50, 100, 500] : [1, 2, 3, 5, 10, 20, 50, 100];
  const choices = strides.map((stride) =>
    multiples(from, to, stride).map((k) => ({
      value: base ** (k * stride),
      text: String(base),
      exponent: minusSign(String(k * stride)),
    })),
  );
  return choices.find(fits) ?? [];
}

/** Fits an axis of `length` pixels to values from `low` to `high`; with none, `low > high`. */
export function fitScale(
  axis: Axis,
  [low, high]: readonly [number, number],
  length: number,
  direction: Direction,
): Scale {
  const linear = (axis.scale ?? 'linear') === 'linear';
  if (low > high) [low, high] = linear ? [0, 1] : [1, 10];
  // Quartered, so that no difference overflows.
  const forward = linear ? (value: number) => value / 4 : Math.log2;
  const back = (place: number): number =>
    linear
      ? Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, 4 * place))
      : Math.max(MIN_NORMAL, Math.min(Number.MAX_VALUE, 2 ** place));

  const marginShare = axis.tight ? 0 : direction === 'vertical' ? 0.05 : 0.02;
  let margin = (forward(high) - forward(low)) * marginShare;
  const peak = Math.max(Math.abs(low), Math.abs(high));
  if (high - low <= Math.max((linear ? 1e-13 : 1e-9) * peak, 1e-305)) {
    margin = linear ? (peak > 1e-300 ? peak / 40 : 0.25) : margin + 1.2;
  }
  const [from, to] = [forward(low) - margin, forward(high) + margin];

  const fits = (ticks: Tick[]): boolean => {
    const room = direction === 'vertical' ? 24 : Math.max(0, ...ticks.map(tickWidth)) + 20;
    return ticks.length <= Math.min(MAX_TICKS, Math.max(2, length / room));
  };
  const ticks = linear
    ? linearTicks(back(from), back(to), fits)
    : logTicks(back(from), back(to), axis.scale === 'log2' ? 2 : 10, fits);
  return {
    ticks: ticks.filter((tick) => canShow(axis, tick.value)),
    share: (value) => (canShow(axis, value) ? (forward(value) - from) / (to - from) : NaN),
  };
}
