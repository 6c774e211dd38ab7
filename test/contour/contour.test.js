import { describe, expect, test } from 'vitest';
import { mittagLeffler, solve, solveBatch, solveMultiTerm, solveVolterra } from 'volterra-qtt';
import { seededRandom } from '../../src/base/random.js';
import { ContourIntegral } from '../../src/solvers/contour/integrate.js';
import { checkedResponse, contourApplies, responses } from '../../src/solvers/contour/responses.js';
import { RuleSymbol } from '../../src/solvers/contour/symbol.js';
import { expectFailure } from '../support/failure.js';
import { relativeError } from '../support/plain.js';
import * as searches from './searches.js';
import { twinSolve } from './twin.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 25);
const SEED = Number(process.env.PROPERTY_SEED ?? 2012);

test.each([
  ['againstTwin', 2],
  ['againstFullFormat', 0.2],
  ['againstMittagLeffler', 0.2],
  ['besideJumps', 0.3],
  ['underFastTones', 0.1],
])('random problems: %s', async (name, share) => {
  const [random, runs] = [seededRandom(SEED), Math.ceil(share * RUNS)];
  let inClosedForm = 0;
  for (let run = 0; run < runs; run++) {
    const outcome = await searches[name](random).catch((error) => {
      // An order near 0 with a mass near 1 is ill-conditioned, and may be refused.
      if (error.code !== 'ACCURACY_LOST') throw error;
    });
    if (outcome) expect(outcome.share, JSON.stringify(outcome)).toBeLessThan(1);
    if (outcome?.method === 'contour') inClosedForm++;
  }
  expect(inClosedForm).toBeGreaterThan(0.75 * runs);
});

describe.each([
  ['full', 3e-13],
  ['qtt', 5e-13],
])('in format %s', (format, bound) => {
  test.each([
    ['ringing that decays', 0.9, -5000],
    ['ringing that hardly decays', 0.9999, -1e12],
    ['ringing that never decays', 1, -1e15],
    ['growth', 0.7, 5],
    ['an oscillation', 1.9, -30],
  ])('%s agrees with the twin', async (_, alpha, mass) => {
    for (const forcing of [2, (t) => mass * Math.cos(t)]) {
      const problem = { alpha, mass, forcing, y0: alpha > 1 ? [1, -2] : 1, tEnd: 10 };
      const y = await solve(problem, { steps: 700, format, tolerance: 1e-12 });
      expect(y.info.method).toBe('contour');
      expect(relativeError(y.toArray(), twinSolve(problem, 700))).toBeLessThan(bound);
    }
  });

  test('the padding of a short grid that grows does not swamp its values', async () => {
    const problem = { alpha: 1.84, mass: 1, forcing: Math.exp, y0: [0, 0], tEnd: 10 };
    const [y, expected] = [await solve(problem, { steps: 37, format }), twinSolve(problem, 37)];
    for (let j = 1; j <= 37; j++) expect(y.get(j) / expected[j]).toBeCloseTo(1, 10);
  });
});

test.each([0.2, 0.8, 0.99, 1])('stiffness 1e15 solves to 1e-12, alpha %s', async (alpha) => {
  const mass = -1e15;
  const problem = { alpha, mass, forcing: (t) => -mass * t ** 0.75, y0: 1, tEnd: 1 };
  const y = await solve(problem, { steps: 2 ** 40, format: 'qtt', tolerance: 1e-12 });
  const start = twinSolve(problem, 2 ** 40, 300);
  expect(
    relativeError(
      start.map((_, j) => y.get(j)),
      start,
    ),
  ).toBeLessThan(5e-13);
  // After the transient, y = t^0.75 up to terms in 1 / mass.
  for (const t of [0.125, 0.75, 1]) expect(Math.abs(y.at(t) - t ** 0.75)).toBeLessThan(5e-13);
});

test('the tail of a relaxation keeps digits of its own', async () => {
  const y = await solve({ alpha: 0.6, mass: -1, y0: 1, tEnd: 1e6 }, { steps: 2 ** 50 });
  expect(y.at(1e6) / mittagLeffler(-(1e6 ** 0.6), 0.6)).toBeCloseTo(1, 10);
});

describe('a forcing that cancels', () => {
  // The trapezoid rule sums sin(θj) to (1 - cos θn) / (2 tan(θ/2)).
  const angle = (2 * Math.PI) / 1000;
  const phase = (n) => angle * (Math.round(n) % 1000);
  const wave = (steps) => ({
    alpha: 1,
    mass: 0,
    y0: 0,
    tEnd: steps,
    forcing: (t) => Math.sin(phase(t)),
  });

  test('is solved again with more digits', async () => {
    const y = await solve(wave(2 ** 24), { steps: 2 ** 24, format: 'qtt', tolerance: 1e-8 });
    expect(y.info.method).toBe('contour');
    const indices = [500, 12345, 5e6 + 77, 2 ** 24];
    const exact = indices.map((n) => (1 - Math.cos(phase(n))) / (2 * Math.tan(angle / 2)));
    expect(
      relativeError(
        indices.map((n) => y.get(n)),
        exact,
      ),
    ).toBeLessThan(1e-8);
  });

  test('keeps a faint mean, which outlasts it', async () => {
    const [steps, mean] = [2 ** 28, 1e-10];
    const forcing = (t) => Math.sin(phase(t)) + mean;
    const y = await solve({ ...wave(steps), forcing }, { steps, format: 'qtt', tolerance: 1e-6 });
    const last = 1000 * Math.floor(steps / 1000);
    expect(Math.abs(y.get(last) - mean * last)).toBeLessThan(1e-6 * y.get(500));
  });
});

describe('the self-check', () => {
  const [alpha, steps] = [0.95, 2 ** 12];
  const column = { impulse: 1e-3, weights: 1 };
  const { kernel } = responses(
    { alpha, mass: -1e3, initial: [0] },
    { first: 0 },
    { step: 1, steps },
  );
  const substituted = twinSolve(
    { alpha, mass: -1e3, y0: 0, tEnd: steps, forcing: (t) => (t === 1 ? 1 : 0) },
    steps,
    66,
  ).subarray(1);

  test('passes the right coefficients', () => {
    expect(checkedResponse(substituted, kernel).modes).toHaveLength(1);
  });

  test('finds a pole that was left out', async () => {
    const integral = new ContourIntegral(new RuleSymbol(alpha), column, 12, {});
    const levels = integral.divide({ weights: 1e-3 });
    await expectFailure(() => checkedResponse(substituted, levels), 'ACCURACY_LOST', /step 65/);
  });

  test('finds a level that is off in the tenth digit', async () => {
    const coefficients = kernel.coefficients.slice();
    coefficients[3 * 24] *= 1 + 1e-10;
    const wrong = { ...kernel, coefficients };
    await expectFailure(() => checkedResponse(substituted, wrong), 'ACCURACY_LOST', /step 513/);
  });
});

describe('what the closed form does not cover', () => {
  const coarse = { alpha: 1.5, mass: -3, y0: [1, 0], tEnd: 100 };

  test('goes to divide and conquer, and a caller who asked is told', async () => {
    expect(contourApplies(1.5, -3, { step: 1, steps: 100 })).toBe(false);
    const y = await solve(coarse, { steps: 100, method: 'contour' });
    expect(y.info).toMatchObject({
      method: 'divide-conquer',
      fallback: expect.stringMatching(/closed form/),
    });
    expect(relativeError(y.toArray(), twinSolve(coarse, 100))).toBeLessThan(1e-12);
  });

  test('may share a batch with what it covers', async () => {
    const fine = { alpha: 0.5, mass: -1, y0: 1, tEnd: 1 };
    const problems = [fine, coarse, { ...fine, forcing: Math.sin }];
    const batch = await solveBatch(problems, { steps: 100 });
    expect(batch.map(({ info }) => info.method)).toEqual(['contour', 'divide-conquer', 'contour']);
    for (const [index, problem] of problems.entries())
      expect(batch[index].toArray()).toEqual((await solve(problem, { steps: 100 })).toArray());
  });

  test('is refused where the equation has another form', async () => {
    const options = { steps: 100, method: 'contour' };
    const terms = [2, 0.5].map((order) => ({ order, coefficient: 1 }));
    for (const call of [
      () => solveMultiTerm({ terms, y0: [1, 0], tEnd: 1 }, options),
      () => solveVolterra({ kernel: Math.cos, forcing: 1, tEnd: 1 }, options),
    ])
      await expectFailure(call, 'INVALID_ARGUMENT', /contour/);
  });
});
