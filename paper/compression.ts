// The time that TT-SVD and cross interpolation take to compress the column.
import { arch, cpus, type } from 'node:os';
import { Qtt } from 'volterra-qtt';
import type { Figure, Panel, Series } from '../src/plot/figure.js';
import { firstColumn } from './matrix.js';
import { range } from './range.js';

const ALPHAS = [0.1, 0.9];
const MASSES = [-1, -1e6];
// Up to 2^12, fromFunction reads every entry and is no cross.
const SVD_BITS = range(14, 22, 2);
const CROSS_BITS = [...SVD_BITS, 28, 34, 40];
const OPTIONS = { norm: 'frobenius', tolerance: 1e-10 } as const;
const RUNS = 3;

/** Computes the entries that a method reads, and gives the call to time. */
type Method = (column: Qtt) => () => Qtt;

export const bySvd: Method = (column) => {
  const entries = column.toArray();
  return () => Qtt.fromArray(entries, OPTIONS);
};

/** The cross is seeded, so one run beforehand computes every entry that the timed runs read. */
export const byCross: Method = (column) => {
  const entries = new Map<number, number>();
  const entry = (j: number): number => {
    let value = entries.get(j);
    if (value === undefined) entries.set(j, (value = column.get(j)));
    return value;
  };
  const call = (): Qtt => Qtt.fromFunction(entry, Math.log2(column.length), OPTIONS);
  call();
  return call;
};

function bestMilliseconds(call: () => Qtt): number {
  const times = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    call();
    return performance.now() - start;
  });
  return Math.min(...times);
}

async function timings(
  method: Method,
  alpha: number,
  mass: number,
  sizes: readonly number[],
): Promise<Series> {
  const y: number[] = [];
  for (const bits of sizes) y.push(bestMilliseconds(method(await firstColumn(alpha, mass, bits))));
  return { x: sizes.map((bits) => 2 ** bits), y, style: 'line-markers' };
}

export async function compressionFigure(): Promise<Figure> {
  const processor = cpus()[0]?.model ?? 'unknown processor';
  const machine = `${processor}, ${type()} ${arch()}, Node ${process.versions.node}`;
  const panels: Panel[] = [];
  for (const alpha of ALPHAS) {
    const series: Series[] = [];
    for (const mass of MASSES) {
      series.push(
        { label: `TT-SVD, mass −${-mass}`, ...(await timings(bySvd, alpha, mass, SVD_BITS)) },
        { label: `cross, mass −${-mass}`, ...(await timings(byCross, alpha, mass, CROSS_BITS)) },
      );
    }
    panels.push({
      title: `α = ${alpha}`,
      x: { label: 'steps', scale: 'log2' },
      y: { label: 'milliseconds', scale: 'log' },
      series,
      note: `Best of ${RUNS} runs on ${machine}.`,
    });
  }
  return { title: 'Time to compress the column to 1e−10: TT-SVD against cross', panels };
}
