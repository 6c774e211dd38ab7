// The range and the steps of each slider. A named value's slider is fitted to the number typed.
import type { NamedValue } from '../problem/read.js';

export interface Scale {
  readonly range: readonly [min: number, max: number, step: number];
  textAt(position: number): string;
  /** NaN where the slider cannot show the text. */
  positionOf(text: string): number;
}

const evenly = (...range: Scale['range']): Scale => ({ range, textAt: String, positionOf: Number });

const byDecades = (sign: number, ...range: Scale['range']): Scale => ({
  range,
  textAt(position) {
    const value = sign * Number((10 ** position).toPrecision(2));
    return Math.abs(position) < 4 ? String(value) : value.toExponential().replace('+', '');
  },
  positionOf: (text) => Math.log10(sign * Number(text)),
});

export const FIXED_SCALES = {
  tEnd: byDecades(1, -1, 5, 0.05),
  tolerance: byDecades(1, -12, -2, 1),
  steps: {
    range: [4, 50, 1],
    textAt: (bits) => `2^${bits}`,
    positionOf: (text) => (text.startsWith('2^') ? Number(text.slice(2)) : Math.log2(Number(text))),
  },
} satisfies Record<string, Scale>;

export function scaleFor({ kind, text }: NamedValue): Scale {
  const value = Number.isFinite(Number(text)) ? Number(text) : 0;
  if (kind === 'order') return evenly(0.05, Math.max(2, Math.ceil(value)), 0.005);
  const size = Math.abs(value) || 1;
  const decade = Math.floor(Math.log10(size));
  if (Math.abs(decade) >= 3) return byDecades(Math.sign(value), decade - 6, decade + 2, 0.1);
  const reach = ([5, 10, 20].find((k) => k * 10 ** decade >= 1.5 * size) ?? 20) * 10 ** decade;
  // A positive parameter, such as a rate, stays positive. An initial value may change its sign.
  const min = kind === 'initial' || value <= 0 ? -reach : 0;
  return evenly(min, reach, reach / 100);
}

/** From half a value to one and a half times it; for an order, up to the next whole number. */
export function sweepRangeFor({ kind, text }: NamedValue): string[] {
  const value = Number.isFinite(Number(text)) ? Number(text) : 1;
  const [top, half] = [Math.max(1, Math.ceil(value)), Math.abs(value) / 2 || 1];
  const range = kind === 'order' ? [top - 0.8, top] : [value - half, value + half];
  return range.map((edge) => String(Number(edge.toPrecision(6))));
}
