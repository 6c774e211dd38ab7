import { expect, test } from 'vitest';
import { mittagLeffler, parseFormula, solve } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { noise, relativeError } from '../support/plain.js';

const problem = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
const FORMULAS = [
  'sin(3*t)',
  'sin(1000*t)',
  't^0.25',
  'exp(-t)*cos(5*t)',
  't >= 1',
  '0',
  'sin(t) > 0',
  '1 - cos(t)',
];

test.each(FORMULAS.flatMap((formula) => [2 ** 18, 300_000].map((steps) => [formula, steps])))(
  'QTT and full format agree at every point for %s on %d steps',
  async (formula, steps) => {
    const forced = { ...problem, forcing: parseFormula(formula) };
    const [qtt, full] = await Promise.all(
      ['qtt', 'full'].map((format) => solve(forced, { steps, format })),
    );
    expect(relativeError(qtt.toArray(), full.toArray())).toBeLessThan(1e-10);
  },
);

/** The response to a unit step at `onset`, which the grid sees as a ramp over one step. */
function stepResponse(t, onset) {
  return t > onset ? 1 - mittagLeffler(-Math.sqrt(t - onset), 0.5) : 0;
}

test('jumps that nobody listed are found on 2^40 steps, and the solution is right beside them', async () => {
  const [steps, step] = [2 ** 40, 10 / 2 ** 40];
  const jumps = [1, 2.3, 4.4, 4.7, 9.01];
  const forcing = (t) => jumps.filter((jump) => t >= jump).length % 2;
  const y = await solve({ ...problem, y0: 0, forcing }, { steps });
  const onsets = jumps.map((jump) => (Math.ceil(jump / step) - 0.5) * step);
  const exact = (t) =>
    onsets.reduce((sum, onset, k) => sum + (-1) ** k * stepResponse(t, onset), 0);
  for (const jump of jumps) {
    for (const offset of [-1e6, -3, 300, 1e4, 1e6, 1e9]) {
      const j = Math.ceil(jump / step) + offset;
      expect(Math.abs(y.get(j) - exact(j * step))).toBeLessThan(1e-10);
    }
  }
});

test('a pulse of a millionth of the interval is found through its breakpoints', async () => {
  const [from, to] = [3.21, 3.21001];
  const pulse = {
    ...problem,
    y0: 0,
    forcing: (t) => (t >= from && t < to ? 1e5 : 0),
    breakpoints: [from, to],
  };
  const y = await solve(pulse, { steps: 2 ** 44 });
  expect(y.at(5) / (1e5 * (stepResponse(5, from) - stepResponse(5, to)))).toBeCloseTo(1, 6);
});

test.each([1, 3, 1000, 4097, 300_001, 1e12 + 1])(
  'the forcing is called only within [0, tEnd] on %d steps',
  async (steps) => {
    for (const format of steps > 1e6 ? ['qtt'] : ['full', 'qtt']) {
      let [least, most, calls] = [Infinity, -Infinity, 0];
      const forcing = (t) => {
        [least, most] = [Math.min(least, t), Math.max(most, t)];
        calls++;
        return Math.sqrt(0.7 - t);
      };
      await solve({ ...problem, tEnd: 0.7, forcing }, { steps, format });
      expect([least, most]).toEqual([0, 0.7]);
      expect(calls).toBeLessThan(1e6);
    }
  },
);

test("'auto' takes full format for a forcing that does not compress, and says why", async () => {
  const steps = 2 ** 21;
  const samples = noise(steps + 1);
  const rough = { ...problem, forcing: (t) => samples[Math.round((t / 10) * steps)] };
  const y = await solve(rough, { steps });
  expect(y.info).toMatchObject({ format: 'full', fallback: expect.stringMatching(/RANK_LIMIT/) });
  const stored = await solve({ ...problem, forcing: samples }, { steps });
  expect(stored.info.format).toBe('full');
  expect(relativeError(y.toArray(), stored.toArray())).toBeLessThan(1e-14);
  await expectFailure(() => solve(rough, { steps, format: 'qtt' }), 'RANK_LIMIT', /maxRank = 128/);
});

test('a sum of fast tones is solved to the tolerance', async () => {
  const steps = 2 ** 22;
  const forcing = (t) => [1e3, 7e3, 23e3, 41e3].reduce((sum, rate) => sum + Math.sin(rate * t), 0);
  const [qtt, full] = await Promise.all(
    ['qtt', 'full'].map((format) =>
      solve({ ...problem, y0: 0, tEnd: 1, forcing }, { steps, format, tolerance: 1e-9 }),
    ),
  );
  expect(relativeError(qtt.toArray(), full.toArray())).toBeLessThan(1e-9);
});

test.each([1e-150, 1e150])('data scaled by %s keeps its relative accuracy', async (scale) => {
  const expected = (await solve({ ...problem, forcing: Math.cos }, { steps: 5000 })).toArray();
  for (const format of ['full', 'qtt']) {
    const y = await solve(
      { ...problem, y0: scale, forcing: (t) => scale * Math.cos(t) },
      { steps: 5000, format },
    );
    expect(
      relativeError(
        y.toArray().map((value) => value / scale),
        expected,
      ),
    ).toBeLessThan(format === 'qtt' ? 1e-10 : 1e-14);
  }
});

test.each(['abs(sin(t))', 'max(0, sin(t))', 'abs(mod(t, 4.3) - 2.15)'])(
  'the many kinks of %s are all found',
  async (formula) => {
    const kinked = { ...problem, y0: 0, tEnd: 50, forcing: parseFormula(formula) };
    const [qtt, full] = await Promise.all(
      ['qtt', 'full'].map((format) => solve(kinked, { steps: 2 ** 20, format })),
    );
    expect(relativeError(qtt.toArray(), full.toArray())).toBeLessThan(1e-10);
  },
);
