import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve, solveMultiTerm } from 'volterra-qtt';
import { planGrid } from '../../src/api/plan.js';
import { runRoutes } from '../../src/api/run-routes.js';
import { VolterraError } from '../../src/base/errors.js';
import { Task } from '../../src/base/task.js';
import { expectFailure } from '../support/failure.js';

const AUTO = { format: 'auto', device: 'auto', method: 'auto', maxRank: 128 };
const WORK = { count: 2 ** 20, faster: 'qtt', eitherFormat: true, repaysGpu: false };
const engines = (routes) => [...new Set(routes.map(({ name }) => name))];

test.each([
  [{}, {}, ['QTT on the CPU', 'full format on the CPU']],
  [{}, { count: 2 ** 30 }, ['QTT on the CPU']],
  [{}, { count: 100, faster: 'full' }, ['full format on the CPU', 'substitution']],
  [{}, { faster: 'full', repaysGpu: true }, ['full format on the GPU', 'full format on the CPU']],
  [{ device: 'gpu' }, {}, ['full format on the GPU', 'QTT on the GPU']],
  [{ format: 'qtt' }, { count: 100, faster: 'full' }, ['QTT on the CPU']],
])('the plan for %j and %j', (choices, work, expected) => {
  expect(engines(planGrid({ ...AUTO, ...choices }, { ...WORK, ...work }))).toEqual(expected);
});

test('no route overrides a choice that the caller made', () => {
  const choices = fc.record({
    format: fc.constantFrom('auto', 'full', 'qtt'),
    device: fc.constantFrom('auto', 'cpu', 'gpu'),
    method: fc.constantFrom('auto', 'divide-conquer', 'bini', 'newton'),
    maxRank: fc.integer({ min: 1, max: 512 }),
  });
  const work = fc.record({
    count: fc.integer({ min: 0, max: 50 }).map((bits) => 2 ** bits),
    faster: fc.constantFrom('full', 'qtt'),
    eitherFormat: fc.boolean(),
    repaysGpu: fc.boolean(),
    contour: fc.boolean(),
  });
  fc.assert(
    fc.property(choices, work, (chosen, load) => {
      const routes = planGrid(chosen, load);
      expect(routes.length).toBeGreaterThan(0);
      for (const route of routes) {
        expect(route.maxRank).toBeLessThanOrEqual(chosen.maxRank);
        for (const key of ['format', 'device', 'method'])
          if (chosen[key] !== 'auto') expect(route[key]).toBe(chosen[key]);
      }
    }),
  );
});

test('the loop takes only a route that cures the failure, and records what it gave up', async () => {
  const settings = { precision: 'double', task: Task.start() };
  const routes = [[], ['SINGULAR'], ['RANK_LIMIT']].map((cures, k) => ({
    name: `route ${k}`,
    device: 'cpu',
    cures,
  }));
  const failingFirst = (error) =>
    runRoutes(routes, settings, async ({ route }) => {
      if (route === routes[0]) throw error;
      return route.name;
    });
  expect(await failingFirst(new VolterraError('RANK_LIMIT', 'too high'))).toEqual([
    'route 2',
    { device: 'cpu', fallback: 'gave up route 0 (RANK_LIMIT): too high' },
  ]);
  for (const error of [new VolterraError('ABORTED', 'stopped'), new TypeError('a fault')])
    await expect(failingFirst(error)).rejects.toBe(error);
});

test('following the advice ends in a solution, and never comes back', async () => {
  const chirp = { alpha: 0.5, mass: -1, forcing: (t) => Math.sin(1000 * t * t), y0: 0, tEnd: 10 };
  const options = { steps: 2 ** 40, maxRank: 32 };
  await expectFailure(
    () => solve(chirp, { ...options, format: 'full' }),
    'SIZE_LIMIT',
    /leave format out/,
  );
  const { message } = await expectFailure(
    () => solve(chirp, options),
    'RANK_LIMIT',
    /lower steps to 33554432/,
  );
  expect(message).not.toMatch(/format/);
  expect((await solve(chirp, { ...options, steps: 2 ** 20 })).info.format).toBe('full');
});

test('early values keep their digits under a tight maxRank', async () => {
  const problem = { alpha: 0.8, mass: 0.1, y0: 0, forcing: (t) => t ** 6, tEnd: 10 };
  const y = await solve(problem, {
    steps: 2 ** 15,
    format: 'qtt',
    maxRank: 18,
    method: 'divide-conquer',
  });
  expect(y.get(6) / 5.63382e-20).toBeCloseTo(1, 6);
  expect(y.info.warnings).toEqual([]);
});

test.each([33_000, 50_000, 65_536, 100_000])(
  'a long damped oscillation solves on %d steps',
  async (steps) => {
    const terms = [1, 0.2, 1].map((coefficient, order) => ({ order, coefficient }));
    const y = await solveMultiTerm({ terms, forcing: 0.5, y0: [1, 0], tEnd: 3000 }, { steps });
    expect(y.at(3000)).toBeCloseTo(0.5, 10);
  },
);

test.each(['full', 'qtt'])(
  'laplace overflows only where its value does, in format %s',
  async (format) => {
    const line = (slope, steps) =>
      solve({ alpha: 1, mass: 0, forcing: slope, y0: 0, tEnd: 10 }, { steps, format });
    const logOf = (rate) => 10 * rate + Math.log(10 / rate - 1 / rate ** 2);
    expect(Math.log((await line(1, 2 ** 20 + 3)).laplace(-60))).toBeCloseTo(logOf(60), 9);
    expect(Math.log((await line(1, 2 ** 16 + 1)).laplace(-70.9))).toBeCloseTo(logOf(70.9), 9);
    expect(Math.log((await line(1e-100, 1)).laplace(-80))).toBeCloseTo(
      logOf(80) + Math.log(1e-100),
      9,
    );
  },
);
