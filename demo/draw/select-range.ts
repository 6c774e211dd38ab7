// Dragging across a plot, by mouse, pen or finger. uPlot's own dragging knows only the mouse.
import { create } from '../dom.js';

const LEAST_PIXELS = 6;

/** Calls `onSelect` with shares of the frame's width. It listens on `parent`, which outlives a redraw. */
export function onRangeSelect(
  parent: HTMLElement,
  frameOf: () => HTMLElement | undefined,
  onSelect: (range: [number, number]) => void,
): void {
  const band = create('div', { className: 'selection', hidden: true });
  parent.append(band);
  parent.classList.add('zoomable');
  let drag: { id: number; start: number; frame: DOMRect } | undefined;
  const edgesOf = ({ start, frame }: NonNullable<typeof drag>, end: number): number[] =>
    [start, end].map((x) => Math.max(frame.left, Math.min(frame.right, x))).sort((a, b) => a - b);

  parent.addEventListener('pointerdown', ({ pointerId: id, clientX: start, button, target }) => {
    const frame = frameOf();
    if (button !== 0 || !frame?.contains(target as Node)) return;
    drag = { id, start, frame: frame.getBoundingClientRect() };
    parent.setPointerCapture(id);
  });
  parent.addEventListener('pointermove', ({ pointerId, clientX }) => {
    if (drag?.id !== pointerId) return;
    const [[left, right], origin] = [edgesOf(drag, clientX), parent.getBoundingClientRect()];
    band.hidden = false;
    band.style.left = `${left - origin.left}px`;
    band.style.top = `${drag.frame.top - origin.top}px`;
    band.style.width = `${right - left}px`;
    band.style.height = `${drag.frame.height}px`;
  });
  const finish = ({ type, pointerId, clientX }: PointerEvent): void => {
    if (drag?.id !== pointerId) return;
    const [[left, right], { frame }] = [edgesOf(drag, clientX), drag];
    [drag, band.hidden] = [undefined, true];
    if (type === 'pointerup' && right - left >= LEAST_PIXELS)
      onSelect([(left - frame.left) / frame.width, (right - frame.left) / frame.width]);
  };
  parent.addEventListener('pointerup', finish);
  parent.addEventListener('pointercancel', finish);
}
