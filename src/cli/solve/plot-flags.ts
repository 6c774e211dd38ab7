// The flags that shape a plot, and what all plots of `solve` share.
import { Option } from 'commander';
import type { Axis, Figure, Panel } from '../../plot/figure.js';
import { quoted, usageError } from '../errors.js';
import { valueOption } from '../flags.js';

export interface PlotFlags {
  logX?: boolean;
  logY?: boolean;
  /** The names along the horizontal and the vertical axis. */
  phase?: string[];
}

/** Of more equations or unknowns than this, a figure shows no list and no panel each. */
export const MOST_PANELS = 6;

function readPhase(flag: string, text: string): string[] {
  const names = text.split(',').map((name) => name.trim().replace(/[’′]/g, "'"));
  if (names.length === 2 && !names.includes('')) return names;
  throw usageError(`${flag} takes two names, as in x,y or "y,y'"; got ${quoted(text)}`);
}

export function plotOptions(): Option[] {
  return [
    new Option('--log-x', 'a logarithmic horizontal axis'),
    new Option('--log-y', 'a logarithmic vertical axis'),
    valueOption(
      '--phase <x,y>',
      `a phase portrait: one unknown against another, or against its slope as in "y,y'"`,
      readPhase,
    ),
  ];
}

export function titleOf(
  texts: readonly string[],
  values: Iterable<readonly [string, number | string]>,
): string {
  const shown = texts.length > MOST_PANELS ? [`${texts.length} equations`] : texts;
  return [...shown, ...Array.from(values, ([name, value]) => `${name} = ${value}`)].join('; ');
}

/** Logarithmic for values such as 1, 10, 100, 1000, most of which a linear axis would crowd at one end. */
export function axisFor(label: string, values: ArrayLike<number>): Axis {
  const sorted = Float64Array.from(values).sort();
  const [least, middle, most] = [0, 0.5, 1].map(
    (at) => sorted[Math.floor(at * (sorted.length - 1))],
  );
  return { label, scale: least > 0 && sorted.length > 2 && middle <= most / 8 ? 'log' : 'linear' };
}

function withLogAxes(panel: Panel, { logX, logY }: PlotFlags): Panel {
  const axisOf = (name: 'x' | 'y', isLog?: boolean): Axis => {
    if (!isLog) return panel[name];
    const lists = [...panel.series, ...(panel.heatMap ? [panel.heatMap] : [])].map(
      (one) => one[name],
    );
    const hasNegatives = lists.some((list) => Array.from(list).some((value) => value < 0));
    const { label } = panel[name];
    return {
      ...panel[name],
      label: hasNegatives ? `${label}, where positive` : label,
      scale: 'log',
    };
  };
  return { ...panel, x: axisOf('x', logX), y: axisOf('y', logY) };
}

/** The title goes above all panels, and the note under the last row. */
export function figureOf(
  panels: readonly Panel[],
  flags: PlotFlags,
  { title, note, columns = 1 }: { title: string; note: string; columns?: number },
): Figure {
  const shown = panels.map((panel) => withLogAxes(panel, flags));
  const last = shown.length - 1;
  shown[last - (last % columns)] = { ...shown[last - (last % columns)], note };
  if (shown[0].title !== undefined || columns > 1) return { title, columns, panels: shown };
  return { columns, panels: [{ ...shown[0], title }, ...shown.slice(1)] };
}
