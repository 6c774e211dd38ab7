import { RAMP_STOPS } from '../../src/plot/palette.js';
import { create } from '../dom.js';
import { numberText } from '../text.js';

/** The colour map as a declaration for a shader. */
export const STOPS_IN_WGSL = `const STOPS = array(${RAMP_STOPS.map((stop) => `vec3f(${stop}) / 255`)});`;

export interface ValueRange {
  readonly least: number;
  readonly most: number;
}

/** Of the finite values. */
export function valueRange(arrays: readonly Iterable<number>[]): ValueRange {
  let [least, most] = [Infinity, -Infinity];
  for (const values of arrays)
    for (const value of values)
      if (Number.isFinite(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  return least <= most ? { least, most } : { least: 0, most: 0 };
}

/** From 0 for the least value to 1 for the greatest. */
export function levelOf({ least, most }: ValueRange, value: number): number {
  return most > least ? (value - least) / (most - least) : 0.5;
}

export function showColourBar(
  parent: HTMLElement,
  name: string,
  { least, most }: ValueRange,
): void {
  const bar = create('span', { className: 'colour-bar' });
  bar.style.background = `linear-gradient(to right, ${RAMP_STOPS.map((stop) => `rgb(${stop})`)})`;
  parent.replaceChildren(
    create('span', { className: 'least' }, `${name} = ${numberText(least)}`),
    bar,
    create('span', { className: 'most' }, numberText(most)),
  );
}
