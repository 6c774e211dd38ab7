import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mittagLeffler, solveField, solveNonlinear } from 'volterra-qtt';
import { box, manufactured, trueError } from './manufactured.js';

const ALL = Boolean(process.env.ALL_CASES);
const { problems } = JSON.parse(readFileSync(new URL('../fixtures/fields.json', import.meta.url)));
const LINE = { x: [0, 1] };
const RING = { x: [0, 2 * Math.PI] };

/** Expects a quiet result within the tolerance, and an estimate that says so. */
async function expectRight(problem, options = {}) {
  const { tolerance = 1e-4 } = options;
  const fields = await solveField(problem.equations, problem.values, options);
  const { warnings, error } = Object.values(fields)[0].info;
  expect(warnings, problem.name).toEqual([]);
  expect(trueError(fields, problem, 16), problem.name).toBeLessThan(tolerance);
  expect(error, problem.name).toBeLessThanOrEqual(tolerance);
  return fields;
}

describe('the reference problems', () => {
  const isSlow = ({ name }, tolerance) =>
    ['cahn-hilliard', 'gray-scott', ...(tolerance < 1e-4 ? ['allen-cahn'] : [])].includes(name);
  const cases = problems.flatMap((problem) => {
    const isSmooth = problem.boundary === 'periodic' && problem.name !== 'gray-scott';
    const tolerances = problem.points[0].length === 1 || isSmooth ? [1e-4, 1e-7] : [1e-4];
    return tolerances
      .filter((one) => ALL || !isSlow(problem, one))
      .map((tolerance) => [problem.name, tolerance, problem]);
  });
  test.each(cases)(
    '%s at %s',
    async (_, tolerance, { equations, domain, boundary, tEnd, points, values }) => {
      const fields = await solveField(equations, { domain, boundary, tEnd }, { tolerance });
      for (const [name, wanted] of Object.entries(values)) {
        const field = fields[name];
        const peak = [0, 10]
          .flatMap((j) => Array.from(field.frame(j)))
          .reduce((most, u) => Math.max(most, Math.abs(u)));
        points.forEach((place, j) =>
          expect(Math.abs(field.at(...place, tEnd) - wanted[j])).toBeLessThan(tolerance * peak),
        );
        expect(field.info.warnings).toEqual([]);
      }
    },
  );
});

describe('a search', () => {
  test('of manufactured problems on a line', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(1e6), fc.constantFrom(1e-3, 1e-4, 1e-7), async (seed, tolerance) => {
        await expectRight(manufactured(seed, [1]), { tolerance });
      }),
      { numRuns: ALL ? 60 : 8, endOnFailure: true },
    ));

  test('where an early error in u_t lasts', () =>
    expectRight(manufactured(122, [1]), { tolerance: 1e-7 }));

  test.each(ALL ? [200, 202, 203, 204, 205] : [200])('on a rectangle: %s', (seed) =>
    expectRight(manufactured(seed, [2])),
  );
  test.each(ALL ? [0, 1, 2, 4, 5, 6, 7, 8] : [1])('of starts with jumps: %s', (seed) =>
    expectRight(box(seed)),
  );
});

describe('closed forms', () => {
  const relaxed = (order, rate, t) => mittagLeffler(-rate * t ** order, order);
  const sech = (x) => 1 / Math.cosh(x);
  const wave = (x, t) => (1 + Math.exp(x / Math.sqrt(6) - (5 * t) / 6)) ** -2;
  const waveText = '(1 + exp(x/sqrt(6) - 5*t/6))^-2';
  const cases = {
    'the finest tolerance': [
      'D^0.4 u = u_xx; u(x, 0) = sin(pi*x/2); u(0, t) = 0; u_x(1, t) = 0',
      { domain: LINE, tEnd: 2 },
      { u: (x, t) => Math.sin((Math.PI * x) / 2) * relaxed(0.4, Math.PI ** 2 / 4, t) },
      { tolerance: 1e-10 },
    ],
    "Fisher's travelling wave": [
      `u_t = u_xx + u*(1 - u); u(x, 0) = ${waveText}; u(-10, t) = ${waveText}; u_x(20, t) = dx(${waveText})`,
      { domain: { x: [-10, 20] }, tEnd: 5 },
      { u: wave },
    ],
    'a soliton of Korteweg and de Vries': [
      'u_t + 6*u*u_x + u_xxx = 0; u(x, 0) = 0.5/cosh(x/2)^2',
      { domain: { x: [-20, 20] }, boundary: 'periodic', tEnd: 3 },
      { u: (x, t) => 0.5 * sech((x - t) / 2) ** 2 },
    ],
    'the telegraph equation': [
      'u_tt + 2*u_t = 2*u_xx; u(x, 0) = sin(x); u_t(x, 0) = -sin(x)',
      { domain: { x: [0, Math.PI] }, boundary: 'zero', tEnd: 4 },
      { u: (x, t) => Math.sin(x) * Math.exp(-t) * Math.cos(t) },
    ],
    'a hinged beam under a load': [
      'D^1.5 u = -u_xxxx + sin(x); u(x, 0) = 0; u_t(x, 0) = 0; u_xx(0, t) = 0',
      { domain: { x: [0, Math.PI] }, boundary: 'zero', tEnd: 4 },
      { u: (x, t) => Math.sin(x) * (1 - relaxed(1.5, 1, t)) },
    ],
    'a sphere, with a coefficient that is singular at its centre': [
      'D^0.5 u = u_rr + 2*u_r/r; u(r, 0) = sin(pi*r)/r; u_r(0, t) = 0; u(1, t) = 0',
      { domain: { r: [0, 1] }, tEnd: 1 },
      { u: (r, t) => (r ? Math.sin(Math.PI * r) / r : Math.PI) * relaxed(0.5, Math.PI ** 2, t) },
    ],
    'a mixed derivative': [
      'D^0.6 u = lap(u) + u_xy; u(x, y, 0) = sin(x + 2*y)',
      { domain: { ...RING, y: RING.x }, boundary: 'periodic', tEnd: 1 },
      { u: (x, y, t) => Math.sin(x + 2 * y) * relaxed(0.6, 7, t) },
    ],
    'a power of the Laplacian between a zero and an insulated wall, times a coefficient': [
      'D^0.8 u = -cos(0*u)*fraclap(u, 0.4); u(x, 0) = sin(1.5*x); u(0, t) = 0',
      { domain: { x: [0, Math.PI] }, boundary: 'insulated', tEnd: 1 },
      { u: (x, t) => Math.sin(1.5 * x) * relaxed(0.8, 1.5 ** 0.8, t) },
    ],
    'a stiff exchange between two unknowns': [
      'D^0.3 u = u_xx - 1e4*(u - v); D^0.3 v = v_xx + 1e4*(u - v); u(x, 0) = 2*cos(x); v(x, 0) = 0',
      { domain: RING, boundary: 'insulated', tEnd: 10 },
      Object.fromEntries(
        [1, -1].map((sign, k) => [
          'uv'[k],
          (x, t) => Math.cos(x) * (relaxed(0.3, 1, t) + sign * relaxed(0.3, 20001, t)),
        ]),
      ),
    ],
    'a source that switches on': [
      'D^0.5 u = u_xx + step(t - 0.35)*sin(x); u(x, 0) = 0',
      { domain: RING, boundary: 'periodic', tEnd: 1 },
      { u: (x, t) => (t < 0.35 ? 0 : Math.sin(x) * (1 - relaxed(0.5, 1, t - 0.35))) },
    ],
    'a pulse between the nodes': [
      'u_t = u_xx + 1 + exp(-((t - 0.333)/1e-4)^2)/1e-4; u(x, 0) = 0',
      { domain: LINE, boundary: 'insulated', tEnd: 1 },
      { u: (_, t) => t + (t > 0.333 ? Math.sqrt(Math.PI) : 0) },
    ],
    'a ripple of 1e-6 that grows into a pattern': [
      'D^0.9 u = u_xx + 12*(u - 1); u(x, 0) = 1 + 1e-6*cos(x)',
      { domain: { x: [0, Math.PI] }, boundary: 'insulated', tEnd: 1 },
      { u: (x, t) => 1 + 1e-6 * Math.cos(x) * relaxed(0.9, -11, t) },
    ],
  };
  test.each(Object.entries(cases))('%s', (name, [equations, values, exact, options]) =>
    expectRight({ name, equations, values, exact }, options),
  );
});

describe('what the points of two passes could both miss', () => {
  const meanOf = (frame) => frame.reduce((sum, u) => sum + u) / frame.length;

  test('a spot that is narrow in place and time together', async () => {
    const spot = 'exp(-((x - 0.52)^2 + (t - 0.33)^2)/4e-4)/4e-4';
    const { u } = await solveField(`u_t = u_xx + sin(2*pi*(x - t)) + ${spot}; u(x, 0) = 1`, {
      domain: LINE,
      boundary: 'periodic',
      tEnd: 1,
    });
    expect(meanOf(u.frame(10))).toBeCloseTo(1 + Math.PI, 4);
  });

  test('a narrow peak in a start, on few cells', async () => {
    const start = 'u(x, 0) = 1 + exp(-((x - 0.52)/0.002)^2)/0.002';
    const { u } = await solveField(
      ['u_t = u_xx', start],
      { domain: LINE, boundary: 'periodic', tEnd: 1 },
      { cells: 16 },
    );
    expect(meanOf(u.frame(10))).toBeCloseTo(1 + Math.sqrt(Math.PI), 6);
    expect(u.at(0.52, 0)).toBeCloseTo(501, 9);
  });

  test('a peak too narrow for the survey gets a warning', async () => {
    const start = 'u(x, y, z, 0) = 1 + 1e6*exp(-((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)/1e-5)';
    const domain = { x: [0, 1], y: [0, 1], z: [0, 1] };
    const { u } = await solveField(
      ['u_t = lap(u)', start],
      { domain, boundary: 'insulated', tEnd: 1 },
      { cells: 8, estimate: false },
    );
    expect(u.info.warnings.map(({ reason }) => reason).join()).toMatch(/so narrow/);
  });

  test('a start within 1e-11 of an unstable balance', async () => {
    const { u } = await solveField('u_t = u_xx + 1000*(u - 1)*u*(2 - u)', {
      domain: LINE,
      boundary: 'insulated',
      initial: 1 + 1e-11,
      tEnd: 100,
    });
    expect(u.at(0.3, 10)).toBeCloseTo(2, 4);
  });

  test('a pattern that collapses on a coarse grid', async () => {
    const equations = 'u_t = u_xx + 4000*(u - u^3); u(x, 0) = 0.1*cos(3*pi*x) + 0.02';
    const { u } = await solveField(
      equations,
      { domain: LINE, boundary: 'insulated', tEnd: 1 },
      { times: [1], tolerance: 1e-2 },
    );
    expect([0, 1 / 3, 2 / 3, 1].map((x) => Math.round(u.at(x, 1)))).toEqual([1, -1, 1, -1]);
  });
});

test('a nonlinear problem agrees with differences in space, extrapolated', async () => {
  const byDifferences = async (steps) => {
    const rhs = (t, u) =>
      u.map((own, j) => {
        const [below, above] = [u[j - 1] ?? t, u[j + 1] ?? 0];
        return (
          0.3 * steps ** 2 * (below - 2 * own + above) -
          (own * steps * (above - below)) / 2 +
          1 -
          own ** 3
        );
      });
    const y = await solveNonlinear(
      { alpha: 0.6, rhs, y0: Array(steps - 1).fill(0), tEnd: 1 },
      { tolerance: 1e-7, estimate: false },
    );
    return y[steps / 2 - 1].at(1);
  };
  const [coarse, fine] = [await byDifferences(12), await byDifferences(24)];
  const { u } = await solveField('D^0.6 u = 0.3*u_xx - u*u_x + 1 - u^3; u(x, 0) = 0; u(0, t) = t', {
    domain: LINE,
    boundary: 'zero',
    tEnd: 1,
  });
  expect(Math.abs(u.at(0.5, 1) - (4 * fine - coarse) / 3)).toBeLessThan(1e-5);
});

test.runIf(ALL).each([
  [{ x: RING.x, y: RING.x }, 1024],
  [{ x: RING.x, y: RING.x, z: RING.x }, 128],
])('the largest grids run: %j', async (domain, cells) => {
  const names = Object.keys(domain);
  const equations = ['D^0.7 u = lap(u)', `u(${names}, 0) = sin(${names.join(' + ')})`];
  const { u } = await solveField(
    equations,
    { domain, boundary: 'periodic', tEnd: 1 },
    { cells, times: [1], tolerance: 1e-2, estimate: false },
  );
  expect(u.at(...names.map(() => 0.5), 1)).toBeCloseTo(
    Math.sin(names.length / 2) * mittagLeffler(-names.length, 0.7),
    2,
  );
});
