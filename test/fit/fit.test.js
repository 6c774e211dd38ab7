import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { fit } from '../../src/fit/fit.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';
import { Solution } from '../../src/solution/solution.js';
import { creep, evenTimes, logistic, logTimes, normals, relaxation } from './records.js';

const TRUTH = { alpha: 0.6, mass: -2, forcing: 1, y0: 5 };
const t = logTimes(30, 0.01, 50);
const y = t.map((time) => relaxation(TRUTH, time));
const withNoise = (values, size, normal = normals(1)) =>
  values.map((value) => value + size * normal());
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const failureOf = (...args) =>
  fit(...args).then(
    () => expect.unreachable('the fit returned'),
    (error) => error,
  );

function expectFound(result, truth, digits = 6) {
  for (const [name, value] of Object.entries(truth)) {
    expect(result.parameters[name] / (value || 1), name).toBeCloseTo(value ? 1 : 0, digits);
  }
  expect(result.warnings).toEqual([]);
}

describe('the default model', () => {
  test('finds decay and growth in any units, with no start values', async () => {
    const share = fc.integer({ min: 0, max: 1000 }).map((k) => k / 1000);
    const finds = async (a, b, grows, timeUnit, valueUnit) => {
      const [alpha, last, size] = [0.15 + 0.8 * a, 10 ** timeUnit, 10 ** valueUnit];
      const mass = (grows ? (1 + 5 * b) ** alpha : -(10 ** (2 * b * alpha))) / last ** alpha;
      const truth = { alpha, mass, forcing: 0.3 * size * mass, y0: size };
      const times = logTimes(40, last / 1e4, last);
      const result = await fit({ t: times, y: times.map((time) => relaxation(truth, time)) });
      expectFound(result, truth, 4);
      expect(result.rms).toBeLessThan(1e-8 * Math.abs(result.solution.at(last)) + 1e-8 * size);
    };
    const unit = (max) => fc.integer({ min: -max, max });
    await fc.assert(fc.asyncProperty(share, share, fc.boolean(), unit(9), unit(200), finds), {
      numRuns: process.env.ALL_CASES ? 100 : 6,
    });
  }, 600_000);

  test('takes many rows, in any order, with repeats and t = 0', async () => {
    const times = [...evenTimes(2000, 20).reverse(), 0, 20];
    expectFound(await fit({ t: times, y: times.map((time) => relaxation(TRUTH, time)) }), TRUTH);
  });

  test('agrees with the same equation as a model', async () => {
    const noisy = withNoise(y, 0.01);
    const own = await fit({ t, y: noisy });
    const start = { alpha: 0.9, mass: -1, forcing: 0, y0: 1 };
    const stated = await fit({ t, y: noisy, model: (problem) => problem, start });
    expectFound(stated, own.parameters, 5);
    for (const name in TRUTH) expect(stated.errors[name] / own.errors[name]).toBeCloseTo(1, 4);
  });

  test('takes a measured input', async () => {
    const truth = { alpha: 0.7, mass: -1.5, forcing: 0, y0: 0, gain: 4 };
    const { t, y, load } = creep(truth);
    expectFound(await fit({ t, y, input: { t, y: load } }), truth);
  });

  test('holds a parameter fixed, and keeps another to its bound', async () => {
    const start = { y0: { min: 5, max: 5 }, forcing: { max: 0.9 } };
    const result = await fit({ t, y, start });
    expect(result.parameters).toMatchObject({ y0: 5, forcing: 0.9 });
    expect(result.errors.y0).toBe(0);
    expect(codesOf(result)).toEqual(['AT_BOUND']);
    const held = await fit({ t, y, start: { ...start, forcing: { min: 0.9, max: 0.9 } } });
    expectFound(held, result.parameters, 4);
  });

  test('warns when the order wants to pass 1', async () => {
    const times = evenTimes(20, 3);
    const result = await fit({ t: times, y: times.map((time) => Math.exp(-(time ** 1.2))) });
    expect([result.parameters.alpha, ...codesOf(result)]).toEqual([1, 'AT_BOUND']);
  });

  test.each([
    ['a power law', (time) => 1 + time ** -0.3, 0, /"mass".*"y0"/],
    ['a constant', () => 3, 0, /"alpha"/],
    ['zeros', () => 0, 0, /"alpha"/],
    ['noise', () => 3, 0.1, /"alpha"|"mass"/],
  ])('warns that %s does not determine it', async (_, f, noise, names) => {
    const { warnings } = await fit({ t, y: withNoise(t.map(f), noise) });
    expect(warnings.find(({ code }) => code === 'UNDETERMINED').message).toMatch(names);
  });

  test('does not warn of a parameter that is known to be near zero', async () => {
    const values = t.map((time) => relaxation({ ...TRUTH, forcing: 0 }, time));
    expect(codesOf(await fit({ t, y: withNoise(values, 0.01) }))).toEqual([]);
  });
});

describe('a model for', () => {
  const times = evenTimes(15, 6);
  const fitOf = (f, model, start, options) =>
    fit({ t: times, y: times.map(f), model, start }, options);

  test('solveNonlinear', async () => {
    const model = ({ r, y0 }) => ({ alpha: 1, rhs: (_, y) => r * y * (1 - y), y0 });
    const result = await fitOf((s) => logistic(1.7, 0.02, s), model, { r: 0.5, y0: 0.3 });
    expectFound(result, { r: 1.7, y0: 0.02 });
  });

  test('solveMultiTerm, given asynchronously', async () => {
    const model = async ({ c, k }) => ({
      terms: [k, c, 1].map((coefficient, order) => ({ order, coefficient })),
      y0: [0, 2],
    });
    const result = await fitOf((s) => Math.exp(-s / 2) * Math.sin(2 * s), model, { c: 2, k: 3 });
    expectFound(result, { c: 1, k: 4.25 });
  });

  test('solveVolterra', async () => {
    const model = ({ a, b }) => ({ kernel: (s) => a * Math.exp(-b * s), forcing: 1 });
    expectFound(await fitOf((s) => 3 - 2 * Math.exp(-s / 2), model, { a: 0.5, b: 1 }), {
      a: 1,
      b: 1.5,
    });
  });

  test('one component of a system', async () => {
    const model = ({ k }) => ({ alpha: 1, rhs: (_, [a, b]) => [-k * a, k * a - b], y0: [1, 0] });
    const f = (s) => 1.5 * (Math.exp(-s) - Math.exp(-3 * s));
    expectFound(await fitOf(f, model, { k: 0.5 }, { component: 1 }), { k: 3 });
  });

  test('a record as forcing', async () => {
    const truth = { alpha: 0.7, mass: -1.5, gain: 4 };
    const { t, y, load } = creep(truth);
    const model = ({ gain, ...rest }) => ({
      ...rest,
      forcing: { t, y: load.map((u) => gain * u) },
      y0: 0,
    });
    expectFound(await fit({ t, y, model, start: { alpha: 0.4, mass: -1, gain: 1 } }), truth);
  });

  test('a blow-up close to the answer', async () => {
    const model = ({ k }) => ({ alpha: 1, rhs: (_, y) => k * y * y, y0: 1 });
    expectFound(await fitOf((s) => 1 / (1 - 0.15 * s), model, { k: 0 }), { k: 0.15 });
  });

  test('two parameters that count only by their product', async () => {
    const model = ({ a, b, y0 }) => ({ alpha: 1, mass: -a * b, y0 });
    const result = await fitOf((s) => 2 * Math.exp(-s), model, { a: 2, b: 3, y0: 1 });
    expect(result.parameters.a * result.parameters.b).toBeCloseTo(1, 7);
    expect([result.errors.a, result.errors.b]).toEqual([Infinity, Infinity]);
    expect(result.warnings[0].message).toMatch(/determine "a", "b":/);
  });
});

describe('a function of t', () => {
  const power =
    ({ g, v, a }) =>
    (time) =>
      g + v * time ** -a;
  const [truth, start] = [
    { g: 1, v: 2, a: 0.5 },
    { g: 2, v: 1, a: 0.3 },
  ];

  test('is called only at the rows, which may repeat and come in any order', async () => {
    const times = [16, 1, 4, 64, 4, 256];
    const called = new Set();
    const model = (values) => (time) => (called.add(time), power(values)(time));
    const result = await fit({ t: times, y: times.map(power(truth)), model, start });
    expectFound(result, truth);
    expect(called).toEqual(new Set(times));
    expect(result.solution.at(100)).toBeCloseTo(1.2, 8);
  });

  test('is stored by its values at the rows, and gives no others', async () => {
    const { solution } = await fit({ t, y: t.map(power(truth)), model: power, start });
    const copy = Solution.fromJSON(JSON.stringify(solution));
    expect([copy.get(0), ...copy.at(t)]).toEqual([Infinity, ...solution.at(t)]);
    expect(() => copy.at(7)).toThrow(/only at the measured times/);
  });

  test('may be the fractional Maxwell modulus, from rough starts', async () => {
    const model =
      ({ V, W, a, b }) =>
      (time) =>
        V * time ** -b * mittagLeffler((-V / W) * time ** (a - b), a - b, 1 - b);
    const maxwell = { V: 2e4, W: 9e5, a: 0.67, b: 0.11 };
    const times = logTimes(30, 0.01, 1000);
    const problem = { t: times, y: times.map(model(maxwell)), model };
    for (const [V, W, a, b] of [
      [1e4, 1e6, 0.7, 0.1],
      [1e5, 1e5, 0.9, 0.3],
      [1e3, 1e4, 0.5, 0.4],
    ])
      expectFound(
        await fit({ ...problem, start: { V, W, a, b } }, { weights: 'relative' }),
        maxwell,
        5,
      );
  });

  test.each([
    [power, [0, 1, 2, 3], /Infinity at t = 0; leave out the rows at t = 0/],
    [() => () => '1', [1, 2, 3, 4], /formula at t = 1 must be a number/],
    [() => () => expect.unreachable(), [1, 2, 3, 4], /^model threw/],
  ])('is refused with its cause, %#', async (model, times, message) => {
    expect((await failureOf({ t: times, y: times, model, start })).message).toMatch(message);
  });
});

test('a search that starts on a ridge between two terms tries again', async () => {
  const model =
    ({ a, b }) =>
    (time) =>
      Math.exp(-a * time) + Math.exp(-b * time);
  const { parameters } = await fit({
    t,
    y: t.map(model({ a: 0.2, b: 3 })),
    model,
    start: { a: 1, b: 1 },
  });
  expect(Object.values(parameters).sort()).toEqual([expect.closeTo(0.2, 6), expect.closeTo(3, 6)]);
});

describe('standard errors', () => {
  test.each(['equal', 'relative', 'numbers'])(
    'are the textbook’s for a line, with %s weights',
    async (rule) => {
      const values = withNoise(
        t.map((time) => 2 + 0.3 * time),
        0.1,
      );
      const w = values.map((v, j) => ({ equal: 1, relative: v ** -2, numbers: j % 4 })[rule]);
      const sum = (f) => t.reduce((total, time, j) => total + w[j] * f(time, values[j]), 0);
      const mean = sum((time) => time) / sum(() => 1);
      const spread = sum((time) => (time - mean) ** 2);
      const slope = sum((time, v) => (time - mean) * v) / spread;
      const level = sum((time, v) => v - slope * time) / sum(() => 1);
      const variance =
        sum((time, v) => (v - level - slope * time) ** 2) / (w.filter(Boolean).length - 2);

      const model = (line) => ({ alpha: 1, mass: 0, ...line });
      const weights = rule === 'numbers' ? w : rule;
      const result = await fit({ t, y: values, model, start: { forcing: 0, y0: 0 } }, { weights });
      expectFound(result, { forcing: slope, y0: level }, 5);
      expect(result.errors.forcing / Math.sqrt(variance / spread)).toBeCloseTo(1, 6);
    },
  );

  test.runIf(process.env.ALL_CASES)(
    'cover the true parameters about 95% of the time',
    async () => {
      const covered = { alpha: 0, mass: 0, forcing: 0, y0: 0 };
      for (let seed = 0; seed < 200; seed++) {
        const random = seededRandom(1000 + seed);
        const truth = {
          alpha: 0.3 + 0.6 * random(),
          mass: -0.5 - 2 * random(),
          forcing: -random(),
          y0: 2 + 3 * random(),
        };
        const times = logTimes(60, 1e-3, 100);
        const values = withNoise(
          times.map((time) => relaxation(truth, time)),
          0.02,
          normals(seed),
        );
        const { parameters, errors } = await fit({ t: times, y: values });
        for (const name in truth)
          covered[name] += Math.abs(parameters[name] - truth[name]) <= 2 * errors[name];
      }
      // Three standard deviations of the binomial count round 190.
      for (const count of Object.values(covered)) expect(Math.abs(count - 190)).toBeLessThan(10);
    },
    600_000,
  );
});

describe('failures', () => {
  const model = ({ k }) => ({ alpha: 0.6, mass: -k, forcing: 1, y0: 5 });

  test('too few iterations name the place reached', async () => {
    const error = await failureOf({ t, y, model, start: { k: 100 } }, { maxIterations: 2 });
    expect(error.code).toBe('NOT_CONVERGED');
    expect(error.message).toMatch(/at "k=.*after 2 iterations/);
  });

  test('the edge of the model’s domain calls for bounds, which then work', async () => {
    const times = evenTimes(10, 3);
    const values = times.map((time) => Math.exp(-(time ** 1.2)));
    const problem = { t: times, y: values, model: (free) => ({ ...free, y0: 1 }) };
    const error = await failureOf({ ...problem, start: { alpha: 0.8, mass: -1 } });
    expect(error.code).toBe('NOT_CONVERGED');
    expect(error.message).toMatch(/y0 must be.*bounds/);
    const result = await fit({ ...problem, start: { alpha: { value: 0.8, max: 1 }, mass: -1 } });
    expect(codesOf(result)).toEqual(['AT_BOUND']);
  });

  test('a throw in the model keeps its cause', async () => {
    const cause = new Error('no data');
    const throwing = ({ k }) => {
      if (k > 1.5) throw cause;
      return model({ k });
    };
    const error = await failureOf({ t, y, model: throwing, start: { k: 1 } });
    expect(error).toMatchObject({ code: 'CALLBACK_FAILED', cause });
  });

  test('progress rises to 1, and a signal stops the fit', async () => {
    const seen = [];
    await fit({ t, y }, { onProgress: (fraction) => seen.push(fraction) });
    expect([seen.length > 1, seen.at(-1)]).toEqual([true, 1]);
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    expect((await failureOf({ t, y, model, start: { k: 9 } }, options)).code).toBe('ABORTED');
  });

  test.each([
    [{ y: [1] }, {}, /^y must be an array of 30/],
    [{ t: t.map((time) => time - 1) }, {}, /^t\[0\] must be at least 0/],
    [{ t: t.map(() => 0) }, {}, /rows after t = 0/],
    [{ y: y.with(3, NaN) }, {}, /^y\[3\]/],
    [{ t: [1, 2, 3, 4], y: [4, 3, 2, 1] }, {}, /at least 5 rows/],
    [{ start: { k: 1 } }, {}, /"k" is no parameter/],
    [{ start: { alpha: 1.5 } }, {}, /at most 1/],
    [{ model }, {}, /^start must be/],
    [{ model, start: { k: { min: 0 } } }, {}, /^start.k.value/],
    [{ model, start: { k: { value: 2, max: 1 } } }, {}, /^start.k.value/],
    [{ model, start: { k: { min: 1, max: 1 } } }, {}, /no free parameter/],
    [{ model, start: { m: 1 } }, {}, /fails at its start "m=1": mass/],
    [{ model: () => 1, start: { k: 1 } }, {}, /model's result/],
    [{ model, start: { k: 1 }, input: { t, y } }, {}, /^input/],
    [{ model, start: { k: 1 } }, { component: 1 }, /component must be/],
    [{ y: y.with(2, 0) }, { weights: 'relative' }, /y\[2\] is 0/],
    [{}, { weights: y.with(1, -1) }, /^weights\[1\]/],
    [{}, { steps: 100 }, /^steps/],
    [{}, { weight: 'equal' }, /unknown key 'weight'/],
  ])('bad input %# is refused', async (problem, options, message) => {
    expect((await failureOf({ t, y, ...problem }, options)).message).toMatch(message);
  });
});

test('an equation without derivatives gives a solution that is stored whole', async () => {
  const t = [0, 1, 2, 3, 4];
  const terms = [{ order: 0, coefficient: 1 }];
  const { solution } = await fit({
    t,
    y: t.map((time) => Math.exp(-time / 2)),
    start: { k: 1 },
    model: ({ k }) => ({ terms, forcing: (time) => Math.exp(-k * time) }),
  });
  expect(Solution.fromJSON(solution.toJSON()).at(0.5)).toBeCloseTo(Math.exp(-0.25), 7);
  expect(solution.laplace(0.5)).toBeCloseTo(1 - Math.exp(-4), 7);
});
