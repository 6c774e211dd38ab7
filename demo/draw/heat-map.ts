import { create } from '../dom.js';
import type { Sweep } from '../worker/sweep.js';
import { chartIn } from './chart.js';
import { colourAt, levelOf } from './colours.js';

export function heatMapIn(parent: HTMLElement): (sweep: Sweep) => void {
  const draw = chartIn(parent);
  return (sweep) => {
    const { t, alpha, y } = sweep;
    const pixels = y
      .toReversed()
      .flat()
      .flatMap((value) => [...colourAt(levelOf(sweep, value)), 255]);
    const image = create('canvas', { width: t.length, height: alpha.length });
    image
      .getContext('2d')
      ?.putImageData(new ImageData(new Uint8ClampedArray(pixels), t.length), 0, 0);
    draw({
      height: 440,
      xAxis: { label: 't' },
      yAxis: { label: 'α', include: alpha },
      x: t,
      lines: [],
      image,
    });
  };
}
