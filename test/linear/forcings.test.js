import { describe, expect, test } from 'vitest';
import { mittagLeffler, parseFormula, solve, solveVolterra } from 'volterra-qtt';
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
  await expectFailure(() => solve(rough, { steps, format: 'qtt' }), 'RANK_LIMIT', /limit of 128/);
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

describe("with format 'auto', a finer grid does not lose a pulse", () => {
  /** The grid sees each jump as a ramp over one step. */
  function response([from, to], step, t) {
    const [on, off] = [from, to].map((jump) => (Math.ceil(jump / step) - 0.5) * step);
    return stepResponse(t, on) - stepResponse(t, off);
  }

  test.each([
    ['one step of a million', 1e6, 1e-6],
    ['a millionth of 2^40 steps', 2 ** 40, 2 ** -20],
  ])('%s', async (_, steps, width) => {
    const pulse = [3.210001, 3.210001 + 10 * width];
    const forcing = (t) => (t >= pulse[0] && t < pulse[1] ? 1 / width : 0);
    const y = await solve({ ...problem, y0: 0, forcing }, { steps });
    expect(y.info.format).toBe('qtt');
    expect((y.at(5) * width) / response(pulse, 10 / steps, 5)).toBeCloseTo(1, 6);
  });

  test('a faint spike on a smooth signal, which a stiff solution follows', async () => {
    const steps = 2 ** 20;
    const forcing = (t) => 1e9 * (Math.cos(t) + (Math.round(t * steps) === 654_321 ? 5e-10 : 0));
    const stiff = { alpha: 0.3, mass: -1e9, y0: 1, tEnd: 1, forcing };
    const [y, full] = [
      await solve(stiff, { steps }),
      await solve(stiff, { steps, format: 'full' }),
    ];
    expect(y.info.format).toBe('qtt');
    expect(relativeError(y.toArray(), full.toArray())).toBeLessThan(1e-10);
  });

  test('a pulse in a kernel', async () => {
    const kernel = (t) => (t >= 0.6 && t < 0.60002 ? 1 / 0.00002 : 0);
    const y = await solveVolterra({ kernel, forcing: 1, tEnd: 1 }, { steps: 300_000 });
    expect(y.at(0.9)).toBeCloseTo(2, 8);
  });
});

test('a square wave of 16 periods solves on 1e8 steps', async () => {
  const [steps, step] = [1e8, 1e-6];
  const forcing = (t) => Math.sign(Math.sin(t));
  const y = await solve({ ...problem, tEnd: 100, forcing }, { steps });
  // With y(0) = 1, the forcing 1 holds y at 1, apart from the ramp of the first step.
  const onsets = Array.from(
    { length: 31 },
    (_, k) => (Math.ceil(((k + 1) * Math.PI) / step) - 0.5) * step,
  );
  for (const t of [3.2, 50, 97.4, 100]) {
    const ramp = stepResponse(t, step / 2) - stepResponse(t, 0);
    const jumps = onsets.reduce((sum, onset, k) => sum - 2 * (-1) ** k * stepResponse(t, onset), 0);
    expect(Math.abs(y.at(t) - (1 + ramp + jumps))).toBeLessThan(1e-9);
  }
});
