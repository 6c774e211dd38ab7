import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, parseEquations, solveEquations, solveNonlinear } from 'volterra-qtt';
import { gamma } from '../../src/math/gamma.js';
import { expectFailure } from '../support/failure.js';

/** The solution of D^alpha y = 1 - rate · y from rest. */
const stepResponse = (alpha, rate, t) =>
  t > 0 ? t ** alpha * mittagLeffler(-rate * t ** alpha, alpha, alpha + 1) : 0;

/** When D^alpha y = 1 - y reaches 1/2. */
function halfTime(alpha) {
  let [low, high] = [0, 9];
  for (let k = 0; k < 60; k++) {
    const middle = (low + high) / 2;
    [low, high] = stepResponse(alpha, 1, middle) < 0.5 ? [middle, high] : [low, middle];
  }
  return low;
}

const endOf = async (text, tEnd, options) =>
  Object.values(await solveEquations(text, { tEnd }, options))
    .at(-1)
    .at(tEnd);

describe('switches in time', () => {
  /** After a whole number of periods. */
  const dosed = (period, length) => (1e4 * Math.expm1(0.01 * length)) / Math.expm1(0.01 * period);

  test('ten years of daily doses', async () => {
    const text = "C' = -0.01*C + 100*(mod(t,24) < 0.1); C(0) = 0";
    expect(await endOf(text, 87600)).toBeCloseTo(dosed(24, 0.1), 7);
  });

  test.runIf(process.env.ALL_CASES)('a hundred thousand switches', async () => {
    const text = "C' = -0.01*C + 100*(mod(t,1) < 0.25); C(0) = 0";
    expect((await endOf(text, 50_000)) / dosed(1, 0.25)).toBeCloseTo(1, 10);
  });

  test('doses at a fractional order', async () => {
    const since = Array.from({ length: 10 }, (_, k) => 240 - 24 * k);
    const dose = (t) => stepResponse(0.7, 0.01, t) - stepResponse(0.7, 0.01, t - 0.1);
    expect(await endOf('D^0.7 C = -0.01*C + (mod(t,24) < 0.1); C(0) = 0', 240)).toBeCloseTo(
      since.reduce((sum, t) => sum + dose(t), 0),
      10,
    );
  });

  test.each(['y', 'y^2'])('too many are refused, except on a grid, beside %s', async (loss) => {
    const text = `y' = -${loss} + (mod(t, 1e-6) < 1e-9); y(0) = 0`;
    await expectFailure(() => endOf(text, 1), 'SIZE_LIMIT', /switch more than 131072 times/);
    expect(await endOf(text, 1, { steps: 10 })).toBeLessThan(1);
  });
});

describe('switches on the unknowns', () => {
  const SINE = "x'' = -x; x(0) = 0; x'(0) = 1; U(0) = 0";

  test.each([
    [
      `${SINE}; U' = max(x - 0.999, 0)`,
      6 * Math.PI,
      6 * (Math.sqrt(1 - 0.999 ** 2) - 0.999 * Math.acos(0.999)),
    ],
    [`${SINE}; U' = (x > 0.5 && x < 0.5001)`, 3, 2 * (Math.asin(0.5001) - Math.asin(0.5))],
    [`${SINE}; U' = (x > 0)*x + max(x, 0) + (abs(x) > 2)`, 4 * Math.PI, 8],
    ["v' = 1e4*max(12*sin(100*pi*t) - v, 0) - v/100; v(0) = 0", 0.06, 11.99633063],
    ["0.001*v' = max(12*sin(100*pi*t) - v, 0) - v/1000; v(0) = 0", 0.2, 11.65973206],
    ["x' = 0; U' = (sin(50*t) > x); x(0) = 0.9999; U(0) = 0", 2 * Math.PI, 2 * Math.acos(0.9999)],
    ["x' = 1; U' = (mod(x, 1) < 0.001); x(0) = 0; U(0) = 0", 9.5, 0.01],
    ["y' = 1 + floor(y); y(0) = 0", 25 / 12, 4],
    ["y' = ceil(y) + round(y); y(0) = 0.25", 0.25 + 0.25 + 1 / 6, 1.5],
    ["y' = -y; U' = (y > 1e-12); y(0) = 1; U(0) = 0", 60, Math.log(1e12)],
    ["y' = -y; U' = (y > 0); y(0) = 1; U(0) = 0", 200, 200],
    ["y' = -(y > 0) + 3*(t > 2)*(t < 3); y(0) = 1", 4, 1],
    ["y' = (y >= 0); y(0) = 0", 5, 5],
    ["y' = 1e-9*(y > 0) - sign(y); U' = 1 + y; y(0) = 0; U(0) = 0", 5, 5],
    ["y' = -sqrt(max(y, 0)); U' = y; y(0) = 1; U(0) = 0", 5, 2 / 3],
    ["x'' = -sign(x); x(0) = 1; x'(0) = 0", 40 * Math.SQRT2, 1],
    ["x' = -x; y' = -y; U' = abs(3*x - y) + 1; x(0) = 0.1; y(0) = 0.1*3; U(0) = 0", 30, 30],
  ])('%s', async (text, tEnd, value) => {
    expect((await endOf(text, tEnd)) / value).toBeCloseTo(1, 9);
  });

  test('a brief excursion is found at any order', async () => {
    const draws = [fc.integer({ min: 50, max: 100 }), fc.integer({ min: 10, max: 60 })];
    const holds = async (percent, digits) => {
      const [alpha, edge] = [percent / 100, 1 - 10 ** (-digits / 10)];
      const [on, off] = [Math.asin(edge), Math.PI - Math.asin(edge)];
      const exact = ((6 - on) ** alpha - (6 - off) ** alpha) / gamma(1 + alpha);
      const text = `${SINE}; D^${alpha} U = (x > ${edge})`;
      expect((await endOf(text, 6, { tolerance: 1e-5 })) / exact).toBeCloseTo(1, 5);
    };
    await fc.assert(fc.asyncProperty(...draws, holds), { numRuns: 8 });
  });

  test('feedback at a fractional order', async () => {
    const exact = stepResponse(0.8, 1, 9) + stepResponse(0.8, 1, 9 - halfTime(0.8));
    expect(await endOf('D^0.8 x = 1 - x + (x > 0.5); x(0) = 0', 9)).toBeCloseTo(exact, 10);
  });

  test('two solves may share one right side', async () => {
    const { problem } = parseEquations("y' = 1 + (y > 1)").problem({ y0: 0, tEnd: 2 });
    const both = await Promise.all([0, 3].map((y0) => solveNonlinear({ ...problem, y0 })));
    expect(both.map((y) => y.at(2))).toEqual([3, 7].map((value) => expect.closeTo(value, 10)));
    expect([problem.rhs(0, 0), problem.rhs(0, 2)]).toEqual([1, 2]);
  });
});

describe('sticking is named, with its time', () => {
  const friction = { alpha: 1, y0: [1, 0], tEnd: 30 };

  test.each([
    ['typed', () => endOf("y'' + 0.1*sign(y') + y = 0; y(0) = 1; y'(0) = 0", 30), 5 * Math.PI],
    ['fractional', () => endOf('D^0.8 x = 1 - x - 2*(x > 0.5); x(0) = 0', 9), halfTime(0.8)],
  ])('%s', async (_, run, time) => {
    const error = await expectFailure(run, 'NOT_CONVERGED', /sticks at t = /);
    expect(error.time).toBeCloseTo(time, 5);
  });

  test('in a function, after little work', async () => {
    let calls = 0;
    const rhs = (t, [x, v]) => (calls++, [v, -x - 0.1 * Math.sign(v)]);
    const run = () => solveNonlinear({ ...friction, rhs }, { tolerance: 1e-5 });
    await expectFailure(run, 'NOT_CONVERGED', /sticks at t = 15.70/);
    expect(calls).toBeLessThan(2e6);
  });
});

describe('pulses', () => {
  test('a typed one, beside a nonlinear term', async () => {
    const { y } = await solveEquations("y' = 1 - y^2 + exp(-((t - 86.3)/0.1)^2)", {
      y0: 1,
      tEnd: 100,
    });
    expect(y.at(86.5)).toBeCloseTo(1.117041947, 8);
  });

  test('a typed one as narrow as tEnd / 50,000', async () => {
    const text = "y' = y^2*exp(-((t - 86.3)/0.0005)^2); y(0) = 1";
    expect(await endOf(text, 100)).toBeCloseTo(1 / (1 - 0.0005 * Math.sqrt(Math.PI)), 10);
  });

  test('one of tEnd / 4,000 in a function, at any place and order', async () => {
    const draws = [fc.integer({ min: 1, max: 9990 }), fc.constantFrom(0.5, 1, 1.5), fc.boolean()];
    const holds = async (place, alpha, estimate) => {
      const [on, off] = [place / 100, place / 100 + 0.025];
      // The pulse is multiplied by an unknown that starts from zero.
      const rhs = (t, [x]) => [1, t > on && t < off ? x / t : 0];
      const problem = { alpha: [1, alpha], rhs, y0: [0, 0], dy0: 0, tEnd: 100 };
      const [, y] = await solveNonlinear(problem, { tolerance: 1e-6, estimate });
      const exact = ((100 - on) ** alpha - (100 - off) ** alpha) / gamma(1 + alpha);
      expect(y.at(100) / exact).toBeCloseTo(1, 4);
    };
    await fc.assert(fc.asyncProperty(...draws, holds), { numRuns: 10 });
  });
});
