// How the first column of the matrix and of its inverse decay.
import type { Qtt } from 'volterra-qtt';
import type { Figure, Panel, Series } from '../src/plot/figure.js';
import published from '../test/fixtures/paper-decay.json' with { type: 'json' };
import { BITS, columnAndInverse } from './matrix.js';
import { range } from './range.js';

const ALPHAS = [0.5, 0.8];
const MASSES = [-1e6, -1e3, -1, -1e-3];
const PLACES = range(0, BITS).map((k) => 2 ** k);

/** Entry k is |x(2^k - 1) / x(0)|. */
export function decayProfile(x: Qtt): number[] {
  return PLACES.map((place) => Math.abs(x.get(place - 1) / x.get(0)));
}

export async function decayFigure(): Promise<Figure> {
  const panels: Panel[] = [];
  for (const alpha of ALPHAS) {
    const matrices = await Promise.all(MASSES.map((mass) => columnAndInverse(alpha, mass)));
    for (const vector of ['column', 'inverse'] as const) {
      const ours = MASSES.map((mass, index): Series => ({
        label: `mass −${-mass}`,
        x: PLACES,
        y: decayProfile(matrices[index][vector]),
      }));
      const theirs = published.cases
        .filter((curve) => curve.alpha === alpha && curve.vector === vector)
        .map(({ mass, log2Ratio }): Series => ({
          x: PLACES.slice(0, log2Ratio.length),
          y: log2Ratio.map((value) => 2 ** value),
          colour: MASSES.indexOf(mass),
          style: 'markers',
        }));
      panels.push({
        title: `The ${vector}, α = ${alpha}`,
        x: { label: 'p + 1', scale: 'log2' },
        y: { label: '|x(p) / x(0)|', scale: 'log2' },
        series: [...ours, ...theirs],
        note: 'Lines: volterra-qtt. Markers: the paper.',
      });
    }
  }
  return { title: `Decay of the first column and of its inverse, 2^${BITS} steps`, panels };
}
