import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, solveSweep } from 'volterra-qtt';

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable('the call did not fail'),
    (error) => error,
  );

test('members take entry j of each list, with orders and initial values among them', async () => {
  const sweep = { a: [0.4, 1, 1.5], k: Float64Array.of(1, 2, 3), c: [2, -1, 5] };
  const at = [2, 0, 0.5];
  const problem = { y0: { "y'": 0 }, tEnd: 2, parameters: { k: 99 }, sweep };
  const result = await solveSweep('D^a y = -k*y; y(0) = c', problem, { at, tolerance: 1e-8 });
  sweep.a.forEach((a, j) => {
    const exact = at.map((t) => sweep.c[j] * mittagLeffler(-sweep.k[j] * t ** a, a));
    exact.forEach((y, k) => expect(result.values.y[3 * j + k]).toBeCloseTo(y, 7));
    expect(result.errors[j]).toBeLessThanOrEqual(1e-8);
  });
  expect([...result.times, result.peaks.length]).toEqual([...at, 0]);
  const counts = { gpuMembers: 0, cpuMembers: 3, failed: 0, unverified: 0 };
  expect(result.info).toEqual({ device: 'cpu', ...counts, warnings: [] });
});

test('peaks are the last maxima after a time, and an equilibrium has none', async () => {
  const problem = { y0: [0, 1], tEnd: 6.5 * Math.PI + 0.005, sweep: { m: [0, 0.2, 5] } };
  const options = { peaks: { of: 'y', from: 3, count: 4 }, estimate: false };
  const { peaks, errors } = await solveSweep("y'' + m*y' + y = 0", problem, options);
  const w = Math.sqrt(0.99);
  const damped = [1, 2].map((n) => Math.exp((-0.1 * (Math.atan(10 * w) + 2 * Math.PI * n)) / w));
  const third = damped[1] ** 2 / damped[0];
  const expected = [1, 1, 1, NaN, ...damped, third, NaN, NaN, NaN, NaN, NaN];
  expect([...peaks]).toEqual(expected.map((y) => (y ? expect.closeTo(y, 6) : NaN)));
  expect([...errors]).toEqual([NaN, NaN, NaN]);
});

test('a sine has one peak for each crest that it passes, wherever it ends', () =>
  fc.assert(
    fc.asyncProperty(fc.double({ min: 0.1, max: 20, noNaN: true }), async (w) => {
      const crests = w / (2 * Math.PI) + 0.75;
      fc.pre(Math.abs(crests - Math.round(crests)) > 1e-3);
      const problem = { y0: 0, tEnd: 1, sweep: { w: [w] } };
      const options = { peaks: { of: 'y' }, estimate: false };
      const { peaks } = await solveSweep("y' = w*cos(w*t) + 1e-30*y^2", problem, options);
      const found = [...peaks].filter(Number.isFinite);
      expect(found).toEqual(Array(Math.floor(crests)).fill(expect.closeTo(1, 6)));
    }),
  ));

test('a member that blows up keeps its early values, and spoils no other', async () => {
  const problem = { y0: 1, tEnd: 2, sweep: { k: [0.25, 1, -1] } };
  const { values, errors, info } = await solveSweep("y' = k*y^2", problem, { at: [0.5, 2] });
  const expected = [8 / 7, 2, 2, NaN, 2 / 3, 1 / 3];
  expect([...values.y]).toEqual(expected.map((y) => (y ? expect.closeTo(y, 5) : NaN)));
  expect([errors[1], info.failed, info.warnings.length]).toEqual([Infinity, 1, 1]);
  expect(info.warnings[0].message).toMatch(/^1 of 3 members failed.*member 1 \(k = 1\)/);
});

test('a chaotic member keeps a typical trajectory, and says so', async () => {
  const { values, peaks, errors, info } = await solveSweep(
    "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z",
    { y0: { x: 1, y: 1, z: 1 }, tEnd: 50, sweep: { r: [10, 28] } },
    { peaks: { of: 'z', from: 40, count: 5 } },
  );
  expect(values.z[0]).toBeCloseTo(9, 4);
  expect(errors[1]).toBe(1);
  for (const peak of peaks.subarray(5)) expect(Math.abs(peak - 39)).toBeLessThan(10);
  expect([info.failed, info.unverified, info.warnings[0].code]).toEqual([0, 1, 'UNVERIFIED']);
});

test('equations with a delay sweep too', async () => {
  const problem = { y0: 1, tEnd: 2, sweep: { k: [1, 3] } };
  const { values } = await solveSweep("y' = -k*y(t - 1)", problem);
  [1, 3].forEach((k, j) => expect(values.y[j]).toBeCloseTo(1 - 2 * k + (k * k) / 2, 4));
});

test('progress rises to 1, and a signal stops the sweep', async () => {
  const problem = { y0: 1, tEnd: 1, sweep: { k: [1, 2, 3, 4] } };
  const [seen, controller] = [[], new AbortController()];
  await solveSweep("y' = -k*y^2", problem, { onProgress: (share) => seen.push(share) });
  expect(seen).toEqual([0.25, 0.5, 0.75, 1]);
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  expect((await failureOf(solveSweep("y' = -k*y^2", problem, options))).code).toBe('ABORTED');
});

describe('bad input is refused by name', () => {
  const many = Array(2 ** 15).fill(1);
  test.each([
    [{ sweep: undefined }, {}, /^sweep must be an object/],
    [{ sweep: { a: [] } }, {}, /^sweep\.a must be a non-empty array/],
    [{ sweep: { a: [1, NaN] } }, {}, /^sweep\.a\[1\] must be a finite number/],
    [{ sweep: { a: [1], k: [1, 2] } }, {}, /1 values of a and 2 of k/],
    [{ sweep: { a: [1], y: [1] } }, {}, /"y", which is an unknown.*y\(0\) = c/],
    [{ sweep: { a: [1], q: [1] } }, {}, /"q", which is no parameter/],
    [{ sweep: { a: [0.5, -1, 1] } }, {}, /^member 1 \(a = -1\): .*an order is a number/s],
    [{ parameters: {} }, {}, /k has no value/],
    [{ y0: undefined }, {}, /^y0 lacks y\(0\)/],
    [{}, { at: [0, 2] }, /^at\[1\] must be between 0 and tEnd/],
    [{}, { peaks: { of: 'z' } }, /^peaks\.of must be one of the unknowns: y/],
    [{}, { peaks: { of: 'y', count: 0 } }, /^peaks\.count/],
    [{}, { steps: 10 }, /unknown key 'steps'/],
    [{ sweep: { a: many } }, { at: many }, /pass the limit of 2\^28/],
  ])('%#', async (changes, options, message) => {
    const problem = { y0: 1, tEnd: 1, parameters: { k: 1 }, sweep: { a: [0.5] }, ...changes };
    const error = await failureOf(solveSweep('D^a y = -k*y', problem, options));
    expect(error.message).toMatch(message);
  });
});
