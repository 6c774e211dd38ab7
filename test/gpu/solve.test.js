import { expect } from 'vitest';
import {
  convolve,
  invertToeplitz,
  parseFormula,
  solve,
  solveBatch,
  solveMultiTerm,
  solveVolterra,
} from 'volterra-qtt';
import { gpuTest, PLANS, sharedGpu, testGpu } from '../support/gpu.js';
import {
  errorSoFar,
  fixture,
  noise,
  plainConvolve,
  plainSolve,
  relativeError,
} from '../support/plain.js';

const PROBLEM = { alpha: 0.8, mass: -1, forcing: (t) => t ** 0.75, y0: 1, tEnd: 10 };
const sweep = (count) =>
  Array.from({ length: count }, (_, i) => ({
    ...PROBLEM,
    alpha: (i + 1) / count,
    y0: 10 ** (i - 9),
  }));

async function errorOf(y, problem) {
  const exact = await solve(problem, { steps: y.steps, method: 'substitution' });
  return relativeError(y.toArray(), exact.toArray());
}

async function checkDiscrete(options, tolerance, check) {
  for (const { index, y: expected, steps, forcing, ...rest } of fixture('discrete-solutions')
    .cases) {
    const y = await solve({ ...rest, forcing: parseFormula(forcing) }, { steps, ...options });
    const values = [y.get(0), ...index.map((j) => y.get(j))];
    const where = `alpha ${rest.alpha}, mass ${rest.mass}`;
    expect(relativeError(values, [rest.y0, ...expected]), where).toBeLessThanOrEqual(tolerance);
    expect([y.info.device, y.info.format]).toEqual(['gpu', 'full']);
    check?.(y.info, where);
  }
}

for (const plan of PLANS) {
  gpuTest(`discrete solutions hold to 1e-11 with one read-back, planned for ${plan}`, async () => {
    await checkDiscrete({ device: await sharedGpu(plan) }, 1e-11, ({ stats }, where) =>
      expect(stats.readbacks, where).toBe(1),
    );
  });
}

for (const method of ['divide-conquer', 'newton', 'bini', 'modified-bini']) {
  gpuTest(`method ${method} holds to 1e-11 on the GPU`, async () => {
    await checkDiscrete({ device: await sharedGpu(), method }, 1e-11, (info) =>
      expect(info.method).toBe(method),
    );
  });
}

gpuTest('single precision holds to 1e-5', async () => {
  await checkDiscrete({ device: await sharedGpu(), precision: 'single' }, 1e-5);
});

gpuTest('forcing and y0 scaled by 1e±60 keep their relative accuracy', async () => {
  const device = await sharedGpu();
  for (const scale of [1e-150, 1e-60, 1e60, 1e150]) {
    const problem = { ...PROBLEM, forcing: (t) => scale * t ** 0.75, y0: scale };
    expect(await errorOf(await solve(problem, { steps: 500, device }), problem)).toBeLessThan(
      1e-12,
    );
  }
});

gpuTest('a solution that grows by 1e17 is right at every point on the GPU', async () => {
  const problem = { ...PROBLEM, alpha: 0.5, mass: 2 };
  const y = await solve(problem, { steps: 1000, device: await sharedGpu() });
  const exact = (await solve(problem, { steps: 1000, method: 'substitution' })).toArray();
  expect(exact[1000]).toBeGreaterThan(1e17);
  expect(
    relativeError(
      y.toArray().map((value, j) => value / exact[j]),
      exact.map(() => 1),
    ),
  ).toBeLessThan(1e-9);
});

gpuTest('solves that can grow take two read-backs at most, and are right so far', async () => {
  const growing = { alpha: 0.5, mass: 1, y0: 1, tEnd: 10 };
  const terms = [2, 1.5, 0].map((order) => ({ order, coefficient: 1 }));
  const [device, steps] = [await sharedGpu(), 4096];
  for (const [solver, problem, method = 'divide-conquer'] of [
    [solve, growing, 'auto'],
    [solve, { ...growing, y0: 0, forcing: (t) => t ** 5 }, 'auto'],
    [solve, growing],
    [solve, { ...growing, mass: 0.3, y0: 0, forcing: (t) => t ** 5 }],
    [solve, { ...growing, alpha: 0.9, mass: 30 }],
    [solve, { alpha: 1.5, mass: -1, y0: [0, 0], forcing: Math.sin, tEnd: 20 }],
    [solveMultiTerm, { terms, forcing: 8, y0: [1, 0], tEnd: 30 }],
    [solveVolterra, { kernel: (t) => 2 + Math.cos(t), forcing: 1, tEnd: 10 }],
  ]) {
    const y = await solver(problem, { steps, device, method });
    const exact = await solver(problem, { steps, method: 'substitution' });
    const where = `${JSON.stringify(problem)} by ${method}`;
    expect(errorSoFar(y.toArray(), exact.toArray()), where).toBeLessThan(1e-9);
    expect(y.info.stats.readbacks, where).toBeLessThanOrEqual(2);
  }
});

gpuTest('a solve in closed form moves its result and its samples, and little else', async () => {
  const options = { steps: 2 ** 14, device: await sharedGpu() };
  for (const [forcing, bytes] of [
    [2, 9],
    [PROBLEM.forcing, 17],
  ]) {
    const { method, stats } = (await solve({ ...PROBLEM, forcing }, options)).info;
    expect([method, stats.readbacks]).toEqual(['contour', 1]);
    expect(stats.bytesMoved).toBeLessThanOrEqual(bytes * options.steps);
    expect(stats.dispatches).toBeLessThanOrEqual(40);
  }
});

gpuTest('invertToeplitz and convolve match plain sums on the GPU', async () => {
  const device = await sharedGpu();
  const column = noise(300).map((value, j) => 1e-90 * (j ? value / j : 3));
  expect(relativeError(await invertToeplitz(column, { device }), plainSolve(column))).toBeLessThan(
    1e-12,
  );
  const [a, b] = [noise(100, 2), noise(100, 3)];
  const whole = plainConvolve(a, b);
  const expected = {
    full: whole,
    causal: whole.slice(0, 100),
    circular: a.map((_, j) => whole[j] + (whole[j + 100] ?? 0)),
  };
  for (const [mode, values] of Object.entries(expected)) {
    expect(relativeError(await convolve(a, b, { mode, device }), values), mode).toBeLessThan(1e-13);
  }
});

gpuTest('a batch of 64 takes at most twice the dispatches of one', async () => {
  const [options, problems] = [{ steps: 256, device: await sharedGpu() }, sweep(64)];
  const [one, batch] = [await solve(PROBLEM, options), await solveBatch(problems, options)];
  expect(batch[0].info.stats.dispatches).toBeLessThanOrEqual(2 * one.info.stats.dispatches);
  for (const [i, y] of batch.entries()) expect(await errorOf(y, problems[i])).toBeLessThan(1e-11);
});

gpuTest('a batch that does not fit one binding is split', async () => {
  const device = await testGpu({ limits: { maxStorageBufferBindingSize: 2 ** 14 } });
  const problems = sweep(11);
  const batch = await solveBatch(problems, { steps: 128, device });
  expect(batch[0].info.stats.readbacks).toBeGreaterThan(2);
  for (const [i, y] of batch.entries()) expect(await errorOf(y, problems[i])).toBeLessThan(1e-11);
});

gpuTest('twenty solves in flight at once on one Gpu are each right', async () => {
  const [device, problems] = [await sharedGpu(), sweep(20)];
  for (let round = 0; round < 2; round++) {
    const all = problems.map((problem, i) => solve(problem, { steps: 100 + 20 * i, device }));
    for (const [i, y] of (await Promise.all(all)).entries()) {
      expect(await errorOf(y, problems[i])).toBeLessThan(1e-11);
    }
  }
});

gpuTest('after 1,000 solves live buffer memory has not grown, and destroy frees it', async () => {
  const device = await testGpu();
  const bytesAfter = async (count) => {
    for (let i = 0; i < count; i++) await solve(PROBLEM, { steps: 3, device });
    return device.liveBytes;
  };
  const early = await bytesAfter(10);
  expect(early).toBeGreaterThan(0);
  expect(await bytesAfter(990)).toBeLessThanOrEqual(early);
  device.destroy();
  expect(device.liveBytes).toBe(0);
});
