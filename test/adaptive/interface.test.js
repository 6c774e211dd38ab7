import { describe, expect, test } from 'vitest';
import { mittagLeffler, NonlinearError, Solution, solveNonlinear } from 'volterra-qtt';
import { readPiecewise } from '../../src/solvers/adaptive/curve-json.js';
import { powerKernel } from '../../src/memory/exponentials.js';
import { solveLinear, solveSystem } from '../../src/solvers/adaptive/solve.js';
import { packDoubles } from '../../src/base/stored.js';
import { Task } from '../../src/base/task.js';
import { gamma } from '../../src/math/gamma.js';
import { expectFailure } from '../support/failure.js';
import { expectSolution, probeTimes, termsOf } from './support.js';

const DECAY = { alpha: 0.5, rhs: (t, y) => -y, y0: 1, tEnd: 1 };
const decay = (t) => mittagLeffler(-Math.sqrt(t), 0.5);
const PAIR = { alpha: 1, rhs: (t, y) => [y[1], -y[0]], y0: [1, 0], tEnd: 1 };
const LORENZ = {
  alpha: 1,
  rhs: (t, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - (8 / 3) * z],
  y0: [1, 1, 1],
  tEnd: 40,
};

test.each([1e-6, 0.05, 0.5, 0.999])('the exponentials sum to the kernel of order %f', (alpha) => {
  const { rates, weights } = powerKernel(alpha, 1e-9, 50);
  for (let t = 50; t > 1e-9; t /= 3.3) {
    const sum = rates.reduce((total, rate, k) => total + weights[k] * Math.exp(-rate * t), 0);
    expect((sum * gamma(alpha) * t) / t ** alpha).toBeCloseTo(1, 14);
  }
});

describe('a solve that stops short keeps what held', () => {
  const stopped = async (problem, code, message, options) => {
    const error = await expectFailure(() => solveNonlinear(problem, options), code, message);
    expect(error).toBeInstanceOf(NonlinearError);
    for (const y of [error.solution].flat()) expect(y.tEnd).toBe(error.time);
    return error;
  };

  test('chaos', async () => {
    const { time, solution } = await stopped(LORENZ, 'ACCURACY_LOST', /estimate: false/);
    expect(time).toBeGreaterThan(10);
    expect(time).toBeLessThan(35);
    const [x] = await solveNonlinear(LORENZ, { estimate: false });
    expect(x.info.error).toBeUndefined();
    expect(x.at(5)).toBeCloseTo(solution[0].at(5), 9);
    expect(Math.abs(x.at(40))).toBeLessThan(20);
  });

  test('a blow-up', async () => {
    const problem = { alpha: 1, rhs: (t, y) => y * y, y0: 1, tEnd: 2 };
    const { time, solution } = await stopped(
      problem,
      'NOT_CONVERGED',
      /blows up near t = (1|0.9999)/,
    );
    expect(time).toBeGreaterThan(0.999);
    expectSolution(solution, (t) => 1 / (1 - t));
  });

  test('a throw', async () => {
    const cause = new Error('too late');
    const rhs = (t, y) => {
      if (t > 0.7) throw cause;
      return -y;
    };
    const error = await stopped({ ...DECAY, rhs }, 'CALLBACK_FAILED', /too late/);
    expect(error.cause).toBe(cause);
    expect(error.time).toBeCloseTo(0.7, 1);
    expectSolution(error.solution, decay);
  });

  test.each([
    [{ alpha: 1, rhs: (t, y) => y, tEnd: 1000 }, 'OVERFLOW', /range of doubles/, 709.6],
    [{ rhs: (t) => Math.sqrt(0.5 - t) }, 'NOT_CONVERGED', /not finite/, 0.5],
    [{ rhs: () => NaN }, 'NOT_CONVERGED', /not finite/, 0],
    [{ rhs: (t) => t ** -0.7 }, 'NOT_CONVERGED', /without bound/, 0],
    [{ alpha: 1, rhs: (t, y) => -Math.sign(y), tEnd: 1.005 }, 'NOT_CONVERGED', /jumps with y/, 1],
    [{ alpha: 0.2, rhs: (t) => (1 - Math.exp(-t)) / t }, 'NOT_CONVERGED', /cancellation/, 0],
  ])('%o gives %s', async (change, code, message, time) => {
    const error = await stopped({ ...DECAY, ...change }, code, message);
    expect(Math.abs(error.time - time)).toBeLessThan(1e-2 * time + 1e-9);
  });

  test("a caller's budget of intervals, at once if the forcing alone is too fast", async () => {
    let calls = 0;
    const equation = { terms: termsOf([0.5, 1], [0, 1]), initial: [1], tEnd: 10 };
    const run = (forcing, maxIntervals) => () =>
      solveLinear(
        { ...equation, forcing },
        { tolerance: 1e-7, estimate: true, maxIntervals },
        Task.start(),
      );
    await expectFailure(
      run((t) => (calls++, Math.sin(1e6 * t)), 2e4),
      'SIZE_LIMIT',
      /too fast/,
    );
    expect(calls).toBeLessThan(1000);
    await expectFailure(run(1, 5), 'SIZE_LIMIT', /limit of 5 intervals/);
  });

  test.runIf(process.env.ALL_CASES)("the solver's own limit", async () => {
    const problem = { alpha: 2, rhs: (t, y) => -y, y0: 1, dy0: 0, tEnd: 1e8 };
    const { solution } = await stopped(problem, 'SIZE_LIMIT', /262144 intervals/, {
      tolerance: 1e-4,
    });
    expect(solution.at(1e5)).toBeCloseTo(Math.cos(1e5), 4);
  });
});

test('progress rises to 1, a signal stops the solve, and results repeat', async () => {
  const seen = [];
  const y = await solveNonlinear(DECAY, { onProgress: (fraction) => seen.push(fraction) });
  expect(seen.length).toBeGreaterThan(10);
  expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  expect(seen.at(-1)).toBe(1);
  const control = new AbortController();
  const options = { signal: control.signal, onProgress: () => control.abort() };
  await expectFailure(() => solveNonlinear(LORENZ, options), 'ABORTED', /signal/);
  expect((await solveNonlinear(DECAY)).toArray()).toEqual(y.toArray());
});

describe('the curve', () => {
  test.each([-3, 0, 0.7, 1e3, 1e9])('has the Laplace transform at s = %f', async (s) => {
    const y = await solveNonlinear({ alpha: 1, rhs: (t, y) => -y, y0: 1, tEnd: 5 });
    expect((y.laplace(s) * (s + 1)) / -Math.expm1(-5 * (s + 1))).toBeCloseTo(1, 10);
  });

  test('has that of a singular start', async () => {
    const y = await solveNonlinear({ ...DECAY, tEnd: 100 });
    expect(y.laplace(4)).toBeCloseTo(1 / 6, 12);
  });

  test('comes back from JSON bit for bit', async () => {
    const y = await solveNonlinear({ ...DECAY, rhs: (t, y) => (t < 0.3 ? 1 : 0) - y, y0: -0 });
    const copy = Solution.fromJSON(JSON.stringify(y));
    const times = probeTimes(1, [0.3]);
    expect(copy.at(times)).toEqual(y.at(times));
    expect(copy.get(0)).toBe(-0);
    expect(copy.info).toEqual(y.info);
    for (let j = 0; j <= y.steps; j++) expect(y.at(y.time(j))).toBe(y.get(j));
  });

  test('is refused if damaged', async () => {
    const equations = [{ terms: termsOf([1, 1]), initial: [0] }];
    const system = { equations, rhs: (t, y, out) => out.fill(1), tEnd: 1 };
    const { curves } = await solveSystem(
      system,
      { tolerance: 1e-6, estimate: false },
      Task.start(),
    );
    const { times, widths } = curves[0].mesh;
    for (const [change, message] of [
      [{ first: 1 }, /first/],
      [{ times: packDoubles(times.subarray(1)) }, /times holds/],
      [{ times: packDoubles(times.toReversed()) }, /start at 0/],
      [{ widths: packDoubles(widths.map((width) => 2 * width)) }, /width/],
      [{ coefficients: packDoubles([1]) }, /coefficients/],
    ]) {
      await expectFailure(
        () => readPiecewise({ ...curves[0].toJSON(), ...change }),
        'INVALID_DATA',
        message,
      );
    }
  });
});

describe('with steps', () => {
  const wave = (t) => mittagLeffler(-(t ** 1.5), 1.5) + 2 * t * mittagLeffler(-(t ** 1.5), 1.5, 2);
  const circuit = { terms: termsOf([1, 2], [0, 4], [-1, 10]), rhs: () => 2, y0: 0, tEnd: 3 };
  const bagleyTorvik = {
    terms: termsOf([2, 1], [1.5, 1], [0, 1]),
    rhs: (t, y) => 1 + t + (1 + t) ** 2 - y * y,
    y0: [1, 1],
    tEnd: 1,
  };

  test.each([
    ['order 0.5', DECAY, decay],
    ['order 1.5', { ...DECAY, alpha: 1.5, dy0: 2 }, wave],
    ['an integral', circuit, (t) => (Math.exp(-t) * Math.sin(2 * t)) / 2],
    ['three terms', bagleyTorvik, (t) => 1 + t],
  ])('%s converges, and info.error is the true error', async (_, problem, exact) => {
    const y = await solveNonlinear(problem, { steps: 400, estimate: true });
    const truth = Array.from(y.toArray(), (_, j) => exact(y.time(j)));
    const error =
      Math.max(...truth.map((value, j) => Math.abs(y.get(j) - value))) / Math.max(...truth);
    expect(error).toBeLessThan(1e-3);
    expect(Math.abs(y.info.error - error)).toBeLessThan(0.1 * error + 1e-12);
    const plain = await solveNonlinear(problem, { steps: 400 });
    expect(plain.toArray()).toEqual(y.toArray());
    expect(plain.info.error).toBeUndefined();
  });

  test('a banded system with orders above 1', async () => {
    const rhs = (t, y) => y.map((value, i) => (y[i - 1] ?? 0) - 2 * value + (y[i + 1] ?? 0));
    const problem = { alpha: [1.5, 0.8, 2, 1.2, 1], rhs, y0: [1, 2, 3, 2, 1], dy0: 0.5, tEnd: 1 };
    const grid = await solveNonlinear({ ...problem, band: [1, 1] }, { steps: 500 });
    const truth = await solveNonlinear(problem);
    expect(grid).toHaveLength(5);
    grid.forEach((y, i) => expect(y.at(1)).toBeCloseTo(truth[i].at(1), 3));
  });

  test('a failure keeps only the stated unknown', async () => {
    const problem = { alpha: 2, rhs: (t) => Math.sqrt(0.5 - t), y0: 1, dy0: 0, tEnd: 1 };
    const error = await expectFailure(
      () => solveNonlinear(problem, { steps: 10 }),
      'INVALID_ARGUMENT',
      /NaN/,
    );
    expect(error.solution.get(0)).toBe(1);
  });

  test('the estimate warns where the true solution is out of reach', async () => {
    const problem = { ...DECAY, rhs: (t) => (t > 0 ? (1 - Math.exp(-t)) / t : 1), alpha: 0.2 };
    const { info } = await solveNonlinear(problem, { steps: 100, estimate: true });
    expect(info.warnings.map(({ code }) => code)).toContain('UNVERIFIED');
    expect(info.error).toBeLessThan(1e-3);
  });
});

test.each([
  [{ alpha: 2.5 }, {}, /^alpha must be from 0 to 2/],
  [{ alpha: 1.5 }, {}, /^y0.*dy0/],
  [{ ...PAIR, alpha: 2, dy0: [1] }, {}, /^dy0.*array of 2/],
  [{ terms: termsOf([1, 1]) }, {}, /^alpha must be left out/],
  [{ alpha: undefined, terms: termsOf([2, 1]) }, {}, /^y0/],
  [{ alpha: undefined, terms: termsOf([2, 1]), dy0: 0 }, {}, /^dy0/],
  [{ alpha: undefined, terms: termsOf([-1, 1]) }, {}, /highest order/],
  [{ ...PAIR, band: 1 }, {}, /^band/],
  [{ ...PAIR, band: [1, -1] }, {}, /^band\[1\]/],
  [{ breakpoints: [2] }, {}, /^breakpoints\[0\]/],
  [{}, { tolerance: 1e-13 }, /^tolerance/],
  [{}, { maxStep: 0 }, /^maxStep/],
  [{}, { estimate: 'yes' }, /^estimate/],
  [{}, { method: 'adams' }, /^method.*steps/],
  [{}, { memory: { fixed: 1 } }, /^memory.*steps/],
])('%o with %o is refused', (change, options, message) =>
  expectFailure(
    () => solveNonlinear({ ...DECAY, ...change }, options),
    'INVALID_ARGUMENT',
    message,
  ),
);

test('sizes past the limits are refused', async () => {
  const large = { ...PAIR, y0: new Float64Array(1025) };
  await expectFailure(() => solveNonlinear(large), 'SIZE_LIMIT', /band/);
  await expectFailure(() => solveNonlinear(DECAY, { maxStep: 1e-9 }), 'SIZE_LIMIT', /maxStep/);
});
