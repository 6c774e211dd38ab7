import { rampAt } from '../../src/plot/palette.js';
import { create } from '../dom.js';
import type { CpuSweep } from '../problem/sweep.js';
import { chartIn } from './chart.js';
import { levelOf } from './colours.js';

export function heatMapIn(parent: HTMLElement): (sweep: CpuSweep) => void {
  const draw = chartIn(parent);
  return (sweep) => {
    const { name, values, t, log, y } = sweep;
    const pixels = y
      .toReversed()
      .flat()
      .flatMap((value) => [...rampAt(levelOf(sweep, value)), 255]);
    const image = create('canvas', { width: t.length, height: values.length });
    image
      .getContext('2d')
      ?.putImageData(new ImageData(new Uint8ClampedArray(pixels), t.length), 0, 0);
    draw({
      xAxis: { label: 't', log: log ? 10 : undefined },
      yAxis: { label: name, include: values },
      x: t,
      lines: [],
      image,
    });
  };
}
