// Every engine and method against forward substitution. PROPERTY_RUNS and PROPERTY_SEED widen the search.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve, VolterraError } from 'volterra-qtt';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { errorSoFar, noise, relativeError } from '../support/plain.js';

const power = (from, to) => fc.integer({ min: 8 * from, max: 8 * to }).map((k) => 10 ** (k / 8));
const nearZero = power(-9, -1);

const FORCINGS = {
  zero: () => 0,
  constant: (size) => size,
  wave: (size, tEnd) => (t) => size * Math.sin((40 * t) / tEnd),
  root: (size, tEnd) => (t) => size * (t / tEnd) ** 0.25,
  step: (size, tEnd) => (t) => (t > 0.37 * tEnd ? size : 0),
  samples: (size, _, steps) => noise(steps + 1, steps).map((value) => size * value),
};

const cases = (maxSteps) =>
  fc.record({
    alpha: fc.oneof(
      nearZero,
      nearZero.map((gap) => 1 - gap),
      nearZero.map((gap) => 1 + gap),
      fc.integer({ min: 1, max: 199 }).map((k) => k / 100),
    ),
    tEnd: power(-9, 9),
    // The mass in units of the interval, which is what decides stiffness and growth.
    scaledMass: fc.oneof(
      power(-9, 9).map((size) => -size),
      power(-1, 3).map((size) => -size),
      power(-6, 1),
      fc.constant(0),
    ),
    y0: fc.constantFrom(0, 1, -1e-7, 3e8),
    forcing: fc.constantFrom(...Object.keys(FORCINGS)),
    size: power(-6, 6),
    steps: fc.oneof(
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 1, max: maxSteps }),
      fc.constant(maxSteps),
    ),
  });

const METHODS = fc.constantFrom('auto', 'divide-conquer', 'bini', 'modified-bini', 'newton');
const REFUSALS = ['ACCURACY_LOST', 'NOT_CONVERGED', 'OVERFLOW', 'RANK_LIMIT', 'SINGULAR'];

async function compare({ alpha, tEnd, scaledMass, y0, forcing, size, steps }, options, bound) {
  const problem = {
    alpha,
    tEnd,
    mass: scaledMass / tEnd ** alpha,
    y0: alpha > 1 ? [y0, y0 / tEnd] : y0,
    forcing: FORCINGS[forcing](size, tEnd, steps),
  };
  const expected = await solve(problem, { steps, method: 'substitution' }).catch((error) => error);
  const actual = await solve(problem, { steps, ...options }).catch((error) => error);
  const stable = alpha <= 1 && scaledMass <= 0;
  if (actual instanceof Error || expected instanceof Error) {
    const error = actual instanceof Error ? actual : expected;
    expect(error).toBeInstanceOf(VolterraError);
    expect(REFUSALS).toContain(error.code);
    // Refusing is honest, but an everyday problem must be solved.
    if (stable && scaledMass > -1e3) throw error;
    return;
  }
  // Near alpha = 1 the rule rings undamped where |mass|·h is large. The system's condition number
  // is then about steps², and substitution itself is promised only to 1e-9.
  const ringing = alpha > 0.98 && -scaledMass > steps ? 1e-9 + Number.EPSILON * steps ** 2 : 0;
  const error = (stable ? relativeError : errorSoFar)(actual.toArray(), expected.toArray());
  expect(error).toBeLessThan((stable ? bound : Math.max(1e-9, 10 * bound)) + ringing);
}

const runs = (share) => ({ numRuns: Math.ceil(share * fc.readConfigureGlobal().numRuns) });
const TIMEOUT = 3_600_000;

test(
  'full format on the CPU',
  () =>
    fc.assert(
      fc.asyncProperty(cases(2048), METHODS, (c, method) =>
        compare(c, { format: 'full', method }, 1e-12),
      ),
      runs(8),
    ),
  TIMEOUT,
);

test(
  'QTT on the CPU',
  () =>
    fc.assert(
      fc.asyncProperty(
        cases(8192),
        METHODS,
        fc.constantFrom(1e-4, 1e-10, 1e-12),
        (c, method, tolerance) =>
          compare(
            c.forcing === 'samples' ? { ...c, steps: Math.min(c.steps, 700) } : c,
            { format: 'qtt', method, tolerance },
            tolerance,
          ),
      ),
      runs(2),
    ),
  TIMEOUT,
);

gpuTest(
  'full format on the GPU',
  async () => {
    const device = await sharedGpu();
    await fc.assert(
      fc.asyncProperty(cases(512), METHODS, (c, method) =>
        compare(c, { format: 'full', device, method }, 1e-9),
      ),
      runs(0.6),
    );
  },
  TIMEOUT,
);

gpuTest(
  'QTT on the GPU',
  async () => {
    const device = await sharedGpu();
    await fc.assert(
      fc.asyncProperty(cases(512), METHODS, (c, method) =>
        compare(c, { format: 'qtt', device, method }, 1e-10),
      ),
      runs(0.3),
    );
  },
  TIMEOUT,
);
