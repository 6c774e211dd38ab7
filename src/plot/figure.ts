import { checkInteger } from '../base/validate.js';
import { drawPanel, withCommonAxes, type Panel } from './panel.js';
import { element, escapeText, FONT_SIZE, textAt, wrapped } from './svg.js';

export type { Axis } from './axis.js';
export type { HeatMap } from './heat-map.js';
export { COLOURS, PALETTE } from './palette.js';
export type { Panel } from './panel.js';
export type { Series } from './series.js';

export interface Figure {
  title?: string;
  /** Panels a row; by default up to 2. */
  columns?: number;
  panels: readonly Panel[];
}

const TITLE_SIZE = 15;

/** A chart or a heat map, or a grid of them, as the text of an SVG file. */
export function renderFigure({ title = '', panels, columns = 2 }: Figure): string {
  const across = Math.max(1, Math.min(checkInteger('columns', columns, 1, 16), panels.length));
  const [panelWidth, frameHeight] = across === 1 ? [760, 360] : [460, 260];
  const width = across * panelWidth;

  let top = 0;
  const parts = wrapped(title, (0.85 * width * FONT_SIZE) / TITLE_SIZE).map((line) =>
    textAt(width / 2, (top += 22), line, {
      'text-anchor': 'middle',
      'font-size': TITLE_SIZE,
      'font-weight': 'bold',
    }),
  );
  const aligned = withCommonAxes(panels);
  for (let first = 0; first < panels.length; first += across) {
    const row = aligned
      .slice(first, first + across)
      .map((panel) => drawPanel(panel, panelWidth, frameHeight));
    top += Math.max(...row.map((drawing) => drawing.above));
    row.forEach(({ markup }, column) => {
      parts.push(element('g', { transform: `translate(${column * panelWidth} ${top})` }, markup));
    });
    top += Math.max(...row.map((drawing) => drawing.below));
  }

  const root = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height: top,
    viewBox: `0 0 ${width} ${top}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': FONT_SIZE,
    fill: '#222222',
  };
  const name = element('title', {}, escapeText(title || (panels[0]?.title ?? 'Chart')));
  const background = element('rect', { width, height: top, fill: '#ffffff' });
  return `${element('svg', root, ['', name, background, ...parts, ''].join('\n'))}\n`;
}
