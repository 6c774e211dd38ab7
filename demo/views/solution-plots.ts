// The plots of the Solve view.
import { renderFigure } from '../../src/plot/figure.js';
import { byId } from '../dom.js';
import { chartIn, type Line } from '../draw/chart.js';
import { numberText } from '../text.js';
import type { Samples } from '../worker/sample.js';
import type { Summary } from '../worker/solve.js';

/** With fewer steps in view, each gets a dot. */
const MARKED_STEPS = 100;
/** Places in the palette. */
const [BLUE, ORANGE] = [0, 1];

export function solutionPlots(
  onSelect: (range: [number, number]) => void,
): (summary: Summary, samples: Samples) => void {
  const [drawSolution, drawError] = ['solution', 'error'].map((id) => chartIn(byId(id), onSelect));
  const [drawPhase, drawRanks] = ['phase', 'ranks'].map((id) => chartIn(byId(id)));

  return ({ info: { format, ranks, maxRank }, doubtFrom }, { window, t, traces, exact, phase }) => {
    const inTime = { x: t, xAxis: { label: 't', log: window.log ? (10 as const) : undefined } };
    const isCoarse = format !== 'adaptive' && window.last - window.first < MARKED_STEPS;
    const lines: Line[] = traces.map(({ name, y, envelope }, colour) => ({
      label: name,
      y,
      envelope,
      colour,
      markers: isCoarse,
    }));
    if (exact && !traces[0].envelope)
      lines.push({ label: 'exact', y: exact.y, colour: ORANGE, dashed: true });
    drawSolution({
      ...inTime,
      yAxis: { label: traces.length > 1 ? 'value' : traces[0].name },
      lines,
      digits: traces.length > 1 ? 6 : 15,
      marks: doubtFrom
        ? [{ x: doubtFrom, colour: ORANGE, dashed: true, label: 'not verified' }]
        : [],
    });

    byId('phase-card').hidden = !phase;
    byId('error-card').hidden = !exact;
    byId('ranks-card').hidden = !ranks;
    if (phase) {
      const [across, up] = phase;
      const axes = { xAxis: { label: across.name }, yAxis: { label: up.name } };
      drawPhase({ ...axes, x: [], lines: [], path: { x: across.y, y: up.y, colour: BLUE } });
    }
    if (exact) {
      const largest = Math.max(...exact.errors);
      const where = numberText(exact.errorTimes[exact.errors.indexOf(largest)]);
      byId('largest-error').textContent =
        `Largest error found in view: ${numberText(largest, 2)} of the solution’s largest value, at t = ${where}.`;
      drawError({
        ...inTime,
        x: exact.errorTimes,
        yAxis: { label: 'relative error', log: 10, include: [1e-16] },
        lines: [{ label: 'error', y: exact.errors, colour: ORANGE, markers: isCoarse }],
      });
    }
    if (ranks) {
      byId('ranks-title').textContent = `Ranks, at most ${maxRank}`;
      drawRanks({
        x: ranks.map((_, bond) => bond),
        xAxis: { label: 'bit of the step number' },
        yAxis: { label: 'rank', include: [0] },
        lines: [{ label: 'rank', y: ranks, colour: BLUE, bars: true }],
      });
    }
  };
}

/** The plot as a file. An envelope becomes a line that runs up and down through it. */
export function svgOf({ title }: Summary, { window, t, traces }: Samples): string {
  const series = traces.map(({ name: label, y, envelope }) =>
    envelope
      ? { label, x: t.flatMap((x) => [x, x]), y: t.flatMap((_, k) => envelope.map((e) => e[k])) }
      : { label, x: t, y },
  );
  const x = { label: 't', scale: window.log ? 'log' : 'linear' } as const;
  return renderFigure({ title, panels: [{ x, y: { label: 'value' }, series }] });
}
