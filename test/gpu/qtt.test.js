import { expect } from 'vitest';
import { convolve, Qtt, solve, solveBatch } from 'volterra-qtt';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { fixture, relativeError } from '../support/plain.js';

// ALL_CASES=1 runs all 18.
const chosen = ({ alpha, mass, forcingPower }) =>
  globalThis.process?.env.ALL_CASES ||
  ['0.5 -1 0.75', '0.2 -0.00001 0', '0.8 -0.00001 0.75'].includes(
    `${alpha} ${mass} ${forcingPower}`,
  );

for (const { t, y: expected, forcingPower, ...rest } of fixture('exact-solutions').cases.filter(
  chosen,
)) {
  const name = `alpha ${rest.alpha}, mass ${rest.mass}, forcing t^${forcingPower}`;
  gpuTest(`QTT on the GPU holds to 1e-9 at 2^40 steps: ${name}`, async () => {
    const forcing = forcingPower === 0 ? 1 : (time) => time ** forcingPower;
    // In closed form a constant forcing needs no product, and would leave the GPU idle.
    const method = forcingPower === 0 ? 'newton' : 'auto';
    const options = { steps: 2 ** 40, format: 'qtt', method, device: await sharedGpu() };
    const y = await solve({ ...rest, forcing }, options);
    const values = [0, ...t].map((time) => y.at(time));
    expect(relativeError(values, [rest.y0, ...expected])).toBeLessThanOrEqual(1e-9);
    expect([y.info.device, y.info.format]).toEqual(['gpu', 'qtt']);
    expect(y.info.stats.dispatches).toBeGreaterThan(40);
  });
}

const PROBLEM = { alpha: 0.6, mass: -1, forcing: (t) => t ** 0.75, y0: 1, tEnd: 10 };

async function expectRight(y, problem) {
  const exact = await solve(problem, { steps: y.steps, method: 'substitution' });
  expect(relativeError(y.toArray(), exact.toArray())).toBeLessThanOrEqual(1e-9);
}

for (const method of ['divide-conquer', 'newton', 'bini', 'modified-bini']) {
  gpuTest(`QTT on the GPU runs ${method}, at a scale of 1e-60`, async () => {
    const problem = { ...PROBLEM, forcing: (t) => 1e-60 * t, y0: 1e-60 };
    const y = await solve(problem, {
      steps: 250,
      format: 'qtt',
      method,
      device: await sharedGpu(),
    });
    await expectRight(y, problem);
    expect(y.info.method).toBe(method);
    expect(y.info.stats.dispatches).toBeGreaterThan(0);
  });
}

gpuTest('QTT on the GPU solves a stiff problem', async () => {
  const problem = { ...PROBLEM, alpha: 0.8, mass: -1e5 };
  const options = { steps: 2 ** 14, format: 'qtt', device: await sharedGpu() };
  await expectRight(await solve(problem, options), problem);
});

gpuTest('a QTT batch of 64 takes at most twice the dispatches of one', async () => {
  const options = { steps: 64, format: 'qtt', device: await sharedGpu() };
  const problems = Array.from({ length: 64 }, (_, i) => ({ ...PROBLEM, alpha: 0.2 + i / 100 }));
  const [one, batch] = [await solve(PROBLEM, options), await solveBatch(problems, options)];
  expect(batch[0].info.stats.dispatches).toBeLessThanOrEqual(2 * one.info.stats.dispatches);
  for (const [i, y] of batch.entries()) await expectRight(y, problems[i]);
});

gpuTest(
  'a product of trains on the GPU is right on every level, however far apart their sizes',
  async () => {
    const [device, n] = [await sharedGpu(), 2 ** 40];
    const indices = [0, 1, 77, 2 ** 20, 2 ** 32 + 5, n - 1];
    const ones = Qtt.fromFunction(() => 1, 40);
    const ramp = await convolve(ones, ones, { mode: 'causal', device });
    const tail = ones.scale(2 ** -52).push(1);
    const squared = await convolve(tail, tail, { mode: 'causal', device });
    const ratios = indices.flatMap((j) => [
      ramp.get(j) / (j + 1),
      squared.get(j) / (j === 0 ? 1 : 2 ** -51 + (j - 1) * 2 ** -104),
    ]);
    expect(
      relativeError(
        ratios,
        ratios.map(() => 1),
      ),
    ).toBeLessThan(1e-10);
  },
);
