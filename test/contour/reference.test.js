import { expect, test } from 'vitest';
import { parseFormula, solve } from 'volterra-qtt';
import { fixture, relativeError } from '../support/plain.js';

test.each(fixture('discrete-solutions').cases)(
  '80-digit solution: alpha $alpha, mass $mass, $steps steps',
  async ({ alpha, mass, y0, tEnd, steps, ...c }) => {
    for (const forcing of [
      parseFormula(c.forcing),
      ...(Number.isNaN(+c.forcing) ? [] : [+c.forcing]),
    ]) {
      for (const [format, bound] of [
        ['full', 1e-13],
        ['qtt', 5e-13],
      ]) {
        const options = { steps, format, method: 'contour', tolerance: 1e-12 };
        const y = await solve({ alpha, mass, forcing, y0, tEnd }, options);
        expect(y.info.method).toBe('contour');
        const actual = [0, ...c.index].map((j) => y.get(j));
        expect(relativeError(actual, [[y0].flat()[0], ...c.y])).toBeLessThan(bound);
      }
    }
  },
);

const exact = fixture('exact-solutions').cases.filter(
  (_, k) => process.env.ALL_CASES || k % 3 === 0,
);

test.each(exact)(
  'exact solution on 2^50 steps: alpha $alpha, mass $mass, forcing t^$forcingPower',
  async ({ alpha, mass, y0, tEnd, forcingPower, ...c }) => {
    const forcing = forcingPower === 0 ? 1 : (t) => t ** forcingPower;
    const options = { steps: 2 ** 50, format: 'qtt', method: 'contour', tolerance: 1e-12 };
    const y = await solve({ alpha, mass, forcing, y0, tEnd }, options);
    expect(y.info.method).toBe('contour');
    expect(
      relativeError(
        [0, ...c.t].map((t) => y.at(t)),
        [y0, ...c.y],
      ),
    ).toBeLessThan(1e-12);
  },
);
