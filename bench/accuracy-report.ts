// Error against time, as tables and as a figure.
import { COLOURS, renderFigure, type Series } from '../src/plot/figure.js';
import { GRIDS, TOLERANCES, type AccuracyReport, type Outcome } from './accuracy.js';
import { machineText, sizeText, table, threeDigits } from './text.js';

/** Smaller errors are drawn here, since a logarithmic axis has no zero. */
const ROUND_OFF = 1e-16;

function outcomeText(outcome: Outcome | undefined, withEnd: boolean): string {
  if (!outcome) return '-';
  if ('refused' in outcome) return outcome.refused;
  const end = withEnd ? ` (${outcome.endError.toExponential(0)})` : '';
  return `${outcome.error.toExponential(0)}${end} in ${threeDigits(outcome.ms)}`;
}

export function accuracyText({ machine, problems }: AccuracyReport): string {
  const tableOf = (solver: 'adaptive' | 'uniform', heads: string[]): string[] =>
    table([
      ['problem', ...heads],
      ...problems.map((row) => [
        row.name,
        ...heads.map((_, k) => outcomeText(row[solver][k], solver === 'uniform')),
      ]),
    ]);
  return [
    `Machine: ${machineText(machine)}`,
    'Each cell gives the error and the median time in ms, or the code of a refusal. The error is the largest at',
    "the reference's times, relative to the largest value. The earliest of those may lie in a grid's first step.",
    '',
    'The adaptive solver, its check included, by tolerance',
    '',
    ...tableOf(
      'adaptive',
      TOLERANCES.map((tolerance) => tolerance.toExponential(0)),
    ),
    ...problems.flatMap(({ name, wrong }) =>
      wrong ? `WRONG RESULT: ${name} missed a tolerance` : [],
    ),
    '',
    'Uniform grids, by steps; in brackets, the error at the end of the interval',
    '',
    ...tableOf('uniform', GRIDS.map(sizeText)),
    '',
  ].join('\n');
}

function seriesOf(
  label: string,
  colour: number,
  outcomes: readonly Outcome[],
  atEnd = false,
): Series {
  const solved = outcomes.filter((outcome) => 'ms' in outcome);
  const y = solved.map(({ error, endError }) => Math.max(atEnd ? endError : error, ROUND_OFF));
  return {
    label,
    colour,
    x: solved.map(({ ms }) => ms),
    y,
    style: atEnd ? 'dashed-markers' : 'line-markers',
  };
}

export function accuracySvg({ machine, problems }: AccuracyReport): string {
  return renderFigure({
    title: `Error against time. Machine: ${machineText(machine)}`,
    columns: 3,
    panels: problems.map(({ name, adaptive, uniform }) => ({
      title: name,
      x: { label: 'median time, ms', scale: 'log' },
      y: { label: 'relative error', scale: 'log' },
      series: [
        seriesOf('adaptive solver', COLOURS.adaptive, adaptive),
        seriesOf('uniform grid, worst time', COLOURS['cpu-full'], uniform),
        seriesOf('uniform grid, at tEnd', COLOURS['cpu-full'], uniform, true),
      ],
    })),
  });
}
