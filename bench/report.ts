// Results as tables and as a figure.
import { renderFigure } from '../src/plot/figure.js';
import type { Chart, Point } from './curves.js';
import type { Report, Setting } from './run.js';
import type { TargetReport } from './targets.js';
import { adapterText, machineText, sizeText, table, threeDigits } from './text.js';
import { workloadOf } from './workloads.js';

function settingLines({ machine, adapter }: Setting): string[] {
  return [`Machine: ${machineText(machine)}`, `Adapter: ${adapterText(adapter)}`];
}

function pointText({ medianMs, minMs, maxMs, kernelMs }: Point): string {
  const kernels = kernelMs === undefined ? '' : `, kernels ${threeDigits(kernelMs)}`;
  return `${threeDigits(medianMs)} (${threeDigits(minMs)}-${threeDigits(maxMs)})${kernels}`;
}

function chartLines({ title, curves, crossovers }: Chart): string[] {
  const sizes = new Set(curves.flatMap(({ points }) => points.map(({ n }) => n)));
  const rows = [...sizes]
    .sort((a, b) => a - b)
    .map((n) => [
      sizeText(n),
      ...curves
        .map(({ points }) => points.find((at) => at.n === n))
        .map((at) => (at ? pointText(at) : '-')),
    ]);
  return [
    '',
    title,
    '',
    ...table([['n', ...curves.map(({ label }) => label)], ...rows]),
    '',
    ...curves.flatMap(({ label, stopped }) => (stopped ? `${label} stopped: ${stopped}` : [])),
    ...crossovers.map(({ text }) => text),
  ];
}

const workText = ({ settings }: Report): string =>
  workloadOf(settings.work)?.heading ?? (settings.work === 'solve' ? 'Whole solve' : 'Inversion');

export function reportText(report: Report): string {
  return [
    ...settingLines(report),
    `${workText(report)} in ms: median (least-most). GPU times include upload and read-back.`,
    ...report.leftOut.map((reason) => `Left out: ${reason}`),
    ...report.charts.flatMap(chartLines),
    ...(report.complete ? [] : ['', 'The run was stopped before its end.']),
    '',
  ].join('\n');
}

export function reportSvg(report: Report): string {
  const workload = workloadOf(report.settings.work);
  const [unit, passing] = workload
    ? [workload.unit, 'the GPU passes the CPU']
    : ['steps', 'QTT passes full format'];
  return renderFigure({
    title: `${workText(report)}: time against ${unit}. Dotted lines mark where ${passing}. ${settingLines(report).join('. ')}`,
    panels: report.charts.map(({ title, curves, crossovers }) => ({
      title,
      x: { label: unit, scale: 'log2' },
      y: { label: 'median time, ms', scale: 'log' },
      series: curves.map(({ label, colour, dashed, points }) => ({
        label,
        colour,
        x: points.map(({ n }) => n),
        y: points.map(({ medianMs }) => medianMs),
        style: dashed ? 'dashed-markers' : 'line-markers',
      })),
      marks: crossovers.flatMap(({ n, full }) =>
        n === null ? [] : { x: n, label: `${sizeText(n)}: ${full}` },
      ),
      note: crossovers.map(({ n, text }) => (n === null ? `${text}.` : '')).join(' '),
    })),
  });
}

export function targetsText(report: TargetReport): string {
  const rows = report.rows.map(({ name, measured, unit, target, verdict, detail }) => [
    name,
    measured === null ? '-' : `${threeDigits(measured)} ${unit}`,
    target,
    verdict,
    detail,
  ]);
  const head = ['row', 'measured', 'target', 'verdict', 'detail'];
  return [`${settingLines(report).join('. ')}.`, '', ...table([head, ...rows]), ''].join('\n');
}
