// The linear and the nonlinear solver are asked in one way, and neither trusts a callback blindly.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, solve, solveNonlinear } from '../../src/index.js';
import { expectFailure } from '../support/failure.js';
import '../support/seed.js';

const rhs = (t, y) => -y;
const SOLVERS = {
  solve: (problem, options) => solve({ mass: -1, ...problem }, options),
  solveNonlinear: (problem, options) => solveNonlinear({ rhs, ...problem }, options),
};
const DECAY = { alpha: 0.5, y0: 1, tEnd: 1 };
const DECAYED = 0.427583576155807;
const ON_AND_OFF_GRID = [{}, { steps: 1000 }];

describe.each(Object.entries(SOLVERS))('%s', (_, solver) => {
  test.each([
    { device: 'cpu' },
    { device: 'auto', method: 'auto', format: 'auto', precision: 'double' },
    { steps: 1000, method: 'auto', format: 'full' },
    { steps: 1000, tolerance: 1e-6 },
    { steps: 1000, maxStep: 0.5 },
    { maxStep: Infinity },
  ])('takes %o', async (options) => {
    expect((await solver(DECAY, options)).at(1)).toBeCloseTo(DECAYED, options.steps ? 4 : 9);
  });

  test.each([{ y0: [1, 2] }, { y0: 1, dy0: 2 }])('takes %o at order 1.5', async (start) => {
    const exact = mittagLeffler(-1, 1.5) + 2 * mittagLeffler(-1, 1.5, 2);
    for (const options of ON_AND_OFF_GRID) {
      const y = await solver({ ...DECAY, alpha: 1.5, ...start }, options);
      expect(y.at(1)).toBeCloseTo(exact, options.steps ? 4 : 9);
    }
  });

  test.each([
    [{ alpha: 1.5 }, {}, /^y0 must be \[y\(0\), y'\(0\)\].*dy0/],
    [{ dy0: NaN }, {}, /^dy0/],
    [{ tEnd: 1e-300 }, { steps: 4 }, /^tEnd/],
    [{}, null, /^options must be an object/],
    [{}, { device: 'tpu' }, /^device must be one of/],
    [{}, { steps: 4, tolerance: 0 }, /^tolerance/],
    [{}, { maxStep: NaN }, /^maxStep/],
    [{}, { method: 'euler' }, /^method must be one of 'auto'/],
  ])('refuses %o with %o', (change, options, message) =>
    expectFailure(() => solver({ ...DECAY, ...change }, options), 'INVALID_ARGUMENT', message),
  );
});

test.each([{ device: 'gpu' }, { format: 'qtt' }, { method: 'bini', steps: 8 }])(
  'solveNonlinear refuses %o, which it cannot honour',
  (options) =>
    expectFailure(() => SOLVERS.solveNonlinear(DECAY, options), 'INVALID_ARGUMENT', /one linear/),
);

test.each([(t, y) => [y[1], -y[0]], (t, [u, v]) => [v, -u]])(
  'a system of two that lacks dy0 is told so: %s',
  (pair) =>
    expect(solveNonlinear({ alpha: 1.5, rhs: pair, y0: [1, 0], tEnd: 1 })).rejects.toThrow(
      /needs dy0/,
    ),
);

describe.each(ON_AND_OFF_GRID)('with %o', (options) => {
  test.each([-1e12, 1e12, -30, 0, NaN, Infinity])(
    'a Jacobian of %f for -1 does no harm',
    async (j) => {
      const y = await solveNonlinear({ ...DECAY, rhs, jacobian: () => j }, options);
      expect(y.at(1)).toBeCloseTo(DECAYED, 4);
    },
  );

  test('nor does a wrong matrix, even one whose rows cancel', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 0, max: 14 }), fc.boolean(), async (digits, cancels) => {
        const a = 10 ** digits;
        const jacobian = () => [
          [-a, cancels ? a : 0],
          [cancels ? a : 0, -a],
        ];
        const pair = { ...DECAY, y0: [1, 1], rhs: (t, [u, v]) => [-u, -2 * v], jacobian };
        const [u, v] = await solveNonlinear(pair, options);
        expect(u.at(1)).toBeCloseTo(DECAYED, 4);
        expect(v.at(1)).toBeCloseTo(mittagLeffler(-2, 0.5), 4);
      }),
      { numRuns: 10 },
    ));

  test('a right Jacobian is used, and saves calls of rhs', async () => {
    const y0 = Array.from({ length: 30 }, (_, i) => Math.sin((i + 1) / 10));
    const callsWith = async (extra) => {
      let calls = 0;
      const diffusion = (t, y) => {
        calls++;
        return y.map((value, i) => 100 * ((y[i - 1] ?? 0) - 2 * value + (y[i + 1] ?? 0)));
      };
      await solveNonlinear({ ...DECAY, y0, rhs: diffusion, ...extra }, options);
      return calls;
    };
    const rows = y0.map((_, i) => y0.map((_, j) => [-200, 100][Math.abs(i - j)] ?? 0));
    expect(await callsWith({ jacobian: () => rows })).toBeLessThan(await callsWith({}));
  });

  test('an rhs that writes into y is refused', () => {
    const bounce = (t, y) => {
      if (y[0] < 0) y[1] = Math.abs(y[1]);
      return [y[1], -10];
    };
    return expectFailure(
      () => solveNonlinear({ alpha: 1, rhs: bounce, y0: [1, 0], tEnd: 1 }, options),
      'INVALID_ARGUMENT',
      /^rhs wrote into y\[1\]/,
    );
  });
});

describe("estimate: 'if-cheap'", () => {
  test.each(Object.entries(SOLVERS))('in %s gives the true error of a grid', async (_, solver) => {
    const y = await solver(DECAY, { steps: 100, estimate: 'if-cheap' });
    const errors = y.toArray().map((value, j) => value - mittagLeffler(-Math.sqrt(y.time(j)), 0.5));
    expect(y.info.error / Math.max(...errors.map(Math.abs))).toBeCloseTo(1, 2);
  });

  test('leaves the solution standing where the estimate fails', async () => {
    const onGridOnly = (t, y) => (Number.isInteger(8 * t) ? -y : NaN);
    const problem = { ...DECAY, rhs: onGridOnly };
    const plain = await solveNonlinear(problem, { steps: 8 });
    const y = await solveNonlinear(problem, { steps: 8, estimate: 'if-cheap' });
    expect([y.toArray(), y.info.error]).toEqual([plain.toArray(), undefined]);
    await expect(solveNonlinear(problem, { steps: 8, estimate: true })).rejects.toThrow(/NaN/);
  });

  test('still hears a signal during the estimate', () => {
    const controller = new AbortController();
    const onProgress = (done) => done > 0.7 && controller.abort();
    const options = { steps: 8, estimate: 'if-cheap', signal: controller.signal, onProgress };
    return expectFailure(() => SOLVERS.solveNonlinear(DECAY, options), 'ABORTED', /signal/);
  });
});
