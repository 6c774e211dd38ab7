import { expect, test } from 'vitest';
import { parseEquations, solveEquations, solveNonlinear } from 'volterra-qtt';
import { seededRandom } from '../../src/base/random.js';
import fixture from '../fixtures/models.json' with { type: 'json' };

const random = seededRandom(22);
const sample = (share) => fixture.models.filter(() => random() < share || process.env.ALL_CASES);
const named = (models) => models.map((model) => [model.name, model]);

/** Within the tolerance, or with a warning within `info.error`; the reference may be off by a few times its doubt. */
function expectValues(solutions, { times, values, doubt }, tolerance) {
  Object.entries(values).forEach(([name, truth], i) => {
    const y = solutions[i];
    const peak = Math.max(...y.toArray().map(Math.abs), ...y.sample(200).y.map(Math.abs));
    const allowed = y.info.warnings.length > 0 ? Math.min(1e-6, y.info.error) : tolerance;
    const error = Math.max(...times.map((t, j) => Math.abs(y.at(t) - truth[j])));
    expect(error, name).toBeLessThanOrEqual(allowed * peak + 3 * doubt[name]);
  });
}

test.each(named(sample(0.15)))('%s, typed', async (_, model) => {
  const { text, y0, tEnd } = model;
  expectValues(Object.values(await solveEquations(text, { y0, tEnd })), model, 1e-10);
});

const nonlinear = (models) => models.filter(({ text }) => !parseEquations(text).isLinear());

test.each(named(nonlinear(sample(0.1))))(
  '%s, as a function without breakpoints',
  async (_, model) => {
    const { text, y0, tEnd } = model;
    const { problem } = parseEquations(text).problem({ y0, tEnd });
    const plain = { ...problem, rhs: (t, y) => problem.rhs(t, y), breakpoints: undefined };
    expectValues([await solveNonlinear(plain, { tolerance: 1e-6 })].flat(), model, 1e-6);
  },
);
