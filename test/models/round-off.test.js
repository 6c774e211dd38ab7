import { describe, expect, test } from 'vitest';
import { solve, solveEquations, solveNonlinear, solveVolterra } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';

const codesOf = (y) => y.info.warnings.map(({ code }) => code);

describe('round-off that the equation magnifies', () => {
  test.each([
    ["y' = (t < 30 ? 1 : -1)*y*(1 - y); y(0) = 0.5", 60],
    ["y' = (t < 50 ? 1 : -1)*y*(1 - y); y(0) = 0.5", 100],
    ["x' = (t < 20 ? 1 : -1)*(y - x); y' = (t < 20 ? 1 : -1)*(x - y); x(0) = 1; y(0) = 2", 40],
    ["y' = (t < 1 ? -1000 : 1000)*y; y(0) = 1", 2],
  ])('%s is refused', (text, tEnd) =>
    expectFailure(
      () => solveEquations(text, { tEnd }, { tolerance: 1e-6 }),
      'ACCURACY_LOST',
      /magnifies/,
    ),
  );

  test('a return from near a fixed point is right, or says how far off it is', async () => {
    const counts = { right: 0, warned: 0 };
    for (let turn = 8; turn < 19; turn += 0.73) {
      const rhs = (t, y) => (t < turn ? 1 : -1) * y * (1 - y);
      const y = await solveNonlinear({
        alpha: 1,
        rhs,
        y0: 0.5,
        tEnd: 2 * turn,
        breakpoints: [turn],
      });
      const warned = codesOf(y).includes('UNVERIFIED');
      expect(Math.abs(y.at(2 * turn) - 0.5)).toBeLessThan(warned ? y.info.error : 1e-10);
      counts[warned ? 'warned' : 'right']++;
    }
    expect(Math.min(counts.right, counts.warned)).toBeGreaterThan(2);
  });

  test('an exact equilibrium and an exact symmetry are kept, although they are unstable', async () => {
    expect((await solveEquations("y' = y*(y - 1)", { y0: 1, tEnd: 200 })).y.at(200)).toBe(1);
    const text = "x' = 2*x - 3*y + sin(t); y' = 2*y - 3*x + sin(t)";
    const { x } = await solveEquations(text, { y0: { x: 0, y: 0 }, tEnd: 2 });
    expect(x.at(2)).toBeCloseTo((Math.sin(2) - Math.cos(2) + Math.exp(-2)) / 2, 10);
  });
});

describe('deep troughs', () => {
  const PREY = "x' = x*(1 - x/10) - x*y/(1 + x); y' = x*y/(1 + x) - 0.2*y; x(0) = 1; y(0) = 1";

  test.each([true, false])('prey recovers, with estimate %s', async (estimate) => {
    const { x } = await solveEquations(PREY, { tEnd: 100 }, { estimate });
    expect(x.at(100)).toBeCloseTo(2.480834502, 8);
  });

  test('a tumour grows back from 1e-28', async () => {
    const text = "y' = 0.1*y*(1 - y/1e11) - 3*(t > 30)*(t < 60)*y";
    const { y } = await solveEquations(text, { y0: 1e9, tEnd: 1500 });
    // 1 / y obeys a linear equation.
    const after = (u, rate, time) => 1e-12 / rate + (u - 1e-12 / rate) * Math.exp(-rate * time);
    const exact = (t) => 1 / after(after(after(1e-9, 0.1, 30), -2.9, 30), 0.1, t - 60);
    for (const t of [900, 950, 1500]) expect((y.at(t) - exact(t)) / 1e11).toBeCloseTo(0, 10);
  });

  test('beside an unknown with memory', async () => {
    const text = "y' = (t < 1 ? -200 : 200)*y; D^0.5 z = y - z; y(0) = 1; z(0) = 0";
    expect((await solveEquations(text, { tEnd: 2 })).y.at(2)).toBeCloseTo(1, 10);
  });
});

describe('steep fronts', () => {
  const relaxation = (mu, options) =>
    solveEquations(`y'' = ${mu}*(1 - y^2)*y' - y`, { y0: [2, 0], tEnd: 2 * mu }, options);

  test("van der Pol's oscillator comes back with a warning", async () => {
    const { y } = await relaxation(1000);
    expect(y.at(2000)).toBeCloseTo(1.706167732170469, 10);
    expect(y.info.warnings).toMatchObject([{ code: 'UNVERIFIED', message: /front.*t = 807/ }]);
    expect(y.info.error).toBeLessThan(1e-6);
    expect(codesOf((await relaxation(1000, { tolerance: 1e-6 })).y)).toEqual([]);
  });

  test('also where no tolerance holds within the front', async () => {
    const { y } = await relaxation(1e6, { tolerance: 1e-4 });
    // On the slow branch, log y - y² / 2 rises by t / mu; the period is (3 - 2 log 2) · mu.
    const slow = Math.log(y.at(2e6) / 2) - y.at(2e6) ** 2 / 2 + 2;
    expect(slow).toBeCloseTo(2 - (3 - 2 * Math.LN2), 6);
    expect(codesOf(y)).toEqual(['UNVERIFIED']);
    expect(y.info.error).toBeGreaterThan(1e-4);
  });

  test('mild chaos gets a warning by default, and is refused at a stated tolerance', async () => {
    const text = "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8*z/3";
    const values = { y0: { x: 1, y: 1, z: 1 }, tEnd: 27 };
    const { x } = await solveEquations(text, values);
    expect(x.info.warnings).toMatchObject([{ code: 'UNVERIFIED', message: /above the default/ }]);
    const stated = () => solveEquations(text, values, { tolerance: 1e-10 });
    await expectFailure(stated, 'ACCURACY_LOST', /chaotic/);
  });
});

describe('noise in the right side', () => {
  const single = Math.fround;
  const distance = (y, z) =>
    Math.max(...y.sample(100).y.map((value, j) => Math.abs(value - z.at((y.tEnd * j) / 99))));

  test.each([1, 0.6])(
    'single precision at order %f is measured, in few intervals',
    async (alpha) => {
      const logistic = (y) => y * (1 - y);
      const run = (rhs) => solveNonlinear({ alpha, rhs, y0: 0.1, tEnd: 30 });
      const [noisy, clean] = [
        await run((t, y) => logistic(single(y))),
        await run((t, y) => logistic(y)),
      ];
      expect(codesOf(noisy)).toEqual(['UNVERIFIED']);
      expect(distance(noisy, clean)).toBeLessThan(noisy.info.error);
      expect(noisy.steps).toBeLessThan(1000);
    },
  );

  test('cancellation in the forcing of an integral equation', async () => {
    const run = (forcing) => solveVolterra({ kernel: (t) => -Math.exp(-t), forcing, tEnd: 10 });
    const noisy = await run((t) => 1e4 + Math.cos(t) - 1e4);
    expect(distance(noisy, await run(Math.cos))).toBeLessThan(1e-10);
    expect(noisy.steps).toBeLessThan(1000);
  });

  test('a fine ripple and a staircase are not noise', async () => {
    const run = (forcing) => solve({ alpha: 1, mass: 0, forcing, y0: 0, tEnd: 2 });
    const rippled = await run((t) => 1 + 1e-6 * Math.cos(300 * t));
    expect(rippled.at(2)).toBeCloseTo(2 + (1e-6 * Math.sin(600)) / 300, 11);
    const stairs = await run((t) => 1 + 1e-5 * Math.floor(200 * t));
    expect(stairs.at(2)).toBeCloseTo(2 + 1e-5 * 399, 11);
    expect([...codesOf(rippled), ...codesOf(stairs)]).toEqual([]);
  });
});
