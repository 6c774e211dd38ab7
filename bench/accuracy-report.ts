// Error against time, as tables and as a figure.
import { COLOURS, renderFigure, type Series } from '../src/plot/figure.js';
import { GRIDS, TOLERANCES, type AccuracyReport, type Outcome } from './accuracy.js';
import { machineText, sizeText, table, threeDigits } from './text.js';

/** Smaller errors are drawn here, since a logarithmic axis has no zero. */
const ROUND_OFF = 1e-16;

function outcomeText(outcome?: Outcome): string {
  if (!outcome) return '-';
  if ('refused' in outcome) return outcome.refused;
  return `${outcome.error.toExponential(0)} in ${threeDigits(outcome.ms)}`;
}

export function accuracyText({ machine, problems }: AccuracyReport): string {
  const tableOf = (solver: 'adaptive' | 'uniform', heads: string[]): string[] =>
    table([
      ['problem', ...heads],
      ...problems.map((row) => [row.name, ...heads.map((_, k) => outcomeText(row[solver][k]))]),
    ]);
  return [
    `Machine: ${machineText(machine)}`,
    'The true error, relative to the largest value, and the median time in ms; or the code of a refusal.',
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
    'Uniform grids, by steps',
    '',
    ...tableOf('uniform', GRIDS.map(sizeText)),
    '',
  ].join('\n');
}

function seriesOf(label: string, colour: number, outcomes: readonly Outcome[]): Series {
  const solved = outcomes.filter((outcome) => 'ms' in outcome);
  const y = solved.map(({ error }) => Math.max(error, ROUND_OFF));
  return { label, colour, x: solved.map(({ ms }) => ms), y, style: 'line-markers' };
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
        seriesOf('uniform grid', COLOURS['cpu-full'], uniform),
      ],
    })),
  });
}
