import { describe, expect, test } from 'vitest';
import { VolterraError } from '../../src/base/errors.js';
import { NonlinearError, solveNonlinear } from '../../src/api/nonlinear/solve-nonlinear.js';

const DECAY = { alpha: 0.5, rhs: (t, y) => -y, y0: 1, tEnd: 1 };
const PAIR = { alpha: 0.5, rhs: (t, [u, v]) => [v, -u], y0: [1, 0], tEnd: 1 };

function failureOf(problem, options) {
  return solveNonlinear(problem, options).then(
    () => expect.unreachable('the solve returned'),
    (error) => error,
  );
}

describe('blow-up', () => {
  test.each(['trapezoid', 'adams'])(
    '%s gives the time reached and the solution so far',
    async (method) => {
      const error = await failureOf(
        { alpha: 1, rhs: (t, y) => y * y, y0: 1, tEnd: 2 },
        { steps: 2000, method },
      );
      expect(error).toBeInstanceOf(NonlinearError);
      expect(error).toBeInstanceOf(VolterraError);
      expect(error.code).toBe('NOT_CONVERGED');
      expect(error.time).toBeCloseTo(1, 2);
      expect(error.solution.tEnd).toBe(error.time);
      expect(error.solution.at(0.5)).toBeCloseTo(2, 4);
    },
  );

  const cases = {
    'a cube, whose step always has a root': [(y) => y ** 3, 1, 0.5],
    'an exponential': [Math.exp, 0, 1],
    'a tangent': [(y) => 1 + y * y, 0, Math.PI / 2],
    'a pole': [(y) => 1 / (1 - y), 0, 0.5],
  };
  test.each(Object.keys(cases))('no step jumps to another root of %s', async (name) => {
    const [f, y0, blowUp] = cases[name];
    for (let steps = 1; steps < 300; steps += 1 + (steps >> 1)) {
      for (const start of [y0, [y0, y0], [y0, y0, 1e9]]) {
        const rhs = start === y0 ? (t, y) => f(y) : (t, y) => y.map((v, i) => (i < 2 ? f(v) : -v));
        const error = await failureOf({ alpha: 1, rhs, y0: start, tEnd: 3 }, { steps });
        expect(error.time).toBeLessThanOrEqual(blowUp);
        const values = [...[error.solution].flat()[0].toArray()];
        expect(values).toEqual(values.toSorted((a, b) => a - b));
      }
    }
  });

  test.each([12, 100, 1e3])('one step of %f does not leap over a pole', async (tEnd) => {
    const error = await failureOf(
      { alpha: 1, rhs: (t, y) => 1 / (1 - y), y0: 0, tEnd },
      { steps: 1 },
    );
    expect(error.code).toBe('NOT_CONVERGED');
  });

  test('growth too fast for the step is refused', async () => {
    const error = await failureOf({ ...DECAY, rhs: (t, y) => 100 * y }, { steps: 10 });
    expect([error.code, error.time, [...error.solution.toArray()]]).toEqual([
      'NOT_CONVERGED',
      0,
      [1],
    ]);
  });

  test.each(['trapezoid', 'adams'])('%s reports overflow', async (method) => {
    const error = await failureOf(
      { alpha: 1, rhs: (t, y) => y, y0: 1e300, tEnd: 30 },
      { steps: 3000, method },
    );
    expect(error.code).toBe('OVERFLOW');
    expect(error.solution.toArray().every(Number.isFinite)).toBe(true);
  });

  test.each([0.2, 0.5, 1])('Adams past its limit of stability fails at order %f', async (alpha) => {
    for (const rate of [250, 1e4]) {
      const error = await failureOf(
        { ...DECAY, alpha, rhs: (t, y) => -rate * y },
        { steps: 100, method: 'adams' },
      );
      expect(error.message).toMatch(/stiff.*'trapezoid'/);
      expect(error.time).toBe(0);
    }
  });
});

describe('callbacks', () => {
  test('one that throws keeps its cause and the work done', async () => {
    const cause = new Error('no data');
    const rhs = (t, y) => {
      if (t > 0.5) throw cause;
      return PAIR.rhs(t, y);
    };
    const error = await failureOf({ ...PAIR, rhs }, { steps: 10 });
    expect(error).toMatchObject({ code: 'CALLBACK_FAILED', cause, time: 0.5 });
    expect(error.solution.map((y) => y.steps)).toEqual([5, 5]);
  });

  test('one that calls the library changes nothing', async () => {
    const inner = [];
    const rhs = (t, y) => {
      if (inner.length < 3 && t > 0.5) inner.push(solveNonlinear(DECAY, { steps: 5000 }));
      return PAIR.rhs(t, y);
    };
    const [meddled] = await solveNonlinear({ ...PAIR, rhs }, { steps: 1000 });
    const [plain] = await solveNonlinear(PAIR, { steps: 1000 });
    expect(meddled.toArray()).toEqual(plain.toArray());
    for (const y of await Promise.all(inner)) expect(y.at(1)).toBeCloseTo(0.427584, 5);
  });

  test('progress rises to 1, and a signal stops the solve', async () => {
    const seen = [];
    await solveNonlinear(DECAY, { steps: 1000, onProgress: (fraction) => seen.push(fraction) });
    expect(seen.length).toBeGreaterThan(10);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
    const error = await failureOf(DECAY, { steps: 2 ** 22, signal: AbortSignal.timeout(1) });
    expect(error.code).toBe('ABORTED');
  });
});

test.each([
  [{ alpha: -0.5 }, {}, /^alpha/],
  [{ alpha: 2.5 }, {}, /^alpha.*system/],
  [{ alpha: [0.5] }, {}, /^alpha/],
  [{ ...PAIR, alpha: [0.5] }, {}, /^alpha.*array of 2/],
  [{ ...PAIR, alpha: [0.5, NaN] }, {}, /^alpha\[1\]/],
  [{ y0: NaN }, {}, /^y0/],
  [{ y0: [] }, {}, /^y0/],
  [{ tEnd: 0 }, {}, /^tEnd/],
  [{ rhs: 1 }, {}, /^rhs/],
  [{ rhs: () => '1' }, {}, /^rhs at t = 0 /],
  [{ rhs: (t) => 1 / t }, {}, /^the right side is Infinity at t = 0;/],
  [{ rhs: (t) => Math.sqrt(0.5 - t) }, {}, /^the right side is NaN at t = 0.6;/],
  [{ ...PAIR, rhs: () => [1] }, {}, /^rhs.*array of 2/],
  [{ ...PAIR, rhs: () => [1, null] }, {}, /^entry 1 of rhs/],
  [{ ...PAIR, jacobian: () => [0, 1, -1, 0] }, {}, /^jacobian.*2 rows/],
  [{ jacobian: 1 }, {}, /^jacobian/],
  [{ mass: 1 }, {}, /unknown key 'mass'/],
  [{}, { steps: 1.5 }, /^steps/],
  [{}, { method: 'euler' }, /^method/],
  [{}, { format: 'qtt' }, /^format 'qtt' .* one linear equation/],
  [{}, { memory: 'nested' }, /^memory/],
  [{}, { memory: { fixed: 0 } }, /^memory.fixed/],
  [{}, { memory: { fixed: 1, nested: 1 } }, /unknown key 'nested'/],
  [{}, { memory: { nested: 1, base: 1 } }, /^memory.base/],
])('%o with %o is refused', async (problem, options, message) => {
  const error = await failureOf({ ...DECAY, ...problem }, { steps: 10, ...options });
  expect(error.code).toBe('INVALID_ARGUMENT');
  expect(error.message).toMatch(message);
});

test('sizes past the limits are refused', async () => {
  expect((await failureOf(DECAY, { steps: 2 ** 40 })).code).toBe('SIZE_LIMIT');
  expect((await failureOf({ ...PAIR, y0: new Float64Array(1025) }, { steps: 1 })).code).toBe(
    'SIZE_LIMIT',
  );
});
