import { expect } from 'vitest';
import { solveEquations, solveSweep } from 'volterra-qtt';
import { MIN_GPU_MEMBERS } from '../../src/api/sweep/run-sweep.js';
import {
  commonDevice,
  failureOf,
  gpuTest,
  intercept,
  sharedGpu,
  testGpu,
  withAdapter,
} from '../support/gpu.js';
import { MODELS, problemOf } from '../sweep/models.js';

// A software adapter takes seconds to compile each text, so the default tests share two.
const ALL_CASES = globalThis.ALL_CASES ?? globalThis.process?.env.ALL_CASES;
const TOLERANCE = 1e-4;

/** y' = k·y² from 1 is 1 / (1 - k·t). */
const square = (k, options) =>
  solveSweep('D^a y = k*y^2', { y0: 1, tEnd: 1, parameters: { a: 1 }, sweep: { k } }, options);
const ramp = (count) => Array.from({ length: count }, (_, j) => 0.5 - j / count);

function expectSquares({ values }, k) {
  const errors = k.map((one, j) => Math.abs(values.y[j] * (1 - one) - 1));
  expect(Math.max(...errors)).toBeLessThan(TOLERANCE);
}

/** Each member agrees with `solveEquations`, or says that it does not. Gives the sweep. */
async function expectAgreement(model, count, options) {
  const { sweep, ...shared } = problemOf(model, count);
  const at = [0.5, 0.013, 1].map((share) => share * model.tEnd);
  const settings = { device: await sharedGpu(), at, ...options };
  const result = await solveSweep(model.text, { ...shared, sweep }, settings);
  for (let j = 0; j < count; j++) {
    if (result.errors[j] > TOLERANCE) continue;
    const parameters = Object.fromEntries(Object.entries(sweep).map(([key, of]) => [key, of[j]]));
    const truth = await solveEquations(model.text, { ...shared, parameters }, { tolerance: 1e-6 });
    for (const [name, y] of Object.entries(truth)) {
      const size = Math.max(...y.sample(200).y.map(Math.abs), ...y.toArray().map(Math.abs));
      const errors = at.map((t, k) => Math.abs(result.values[name][3 * j + k] - y.at(t)));
      const note = `${name} for ${JSON.stringify(parameters)}`;
      expect(Math.max(...errors), note).toBeLessThanOrEqual(TOLERANCE * size);
    }
  }
  return result;
}

/** The GPU finds the same peaks as the CPU, and at least `least` in all. */
async function expectPeaks(model, count, peaks, least) {
  const onGpu = await expectAgreement(model, count, { peaks });
  const onCpu = await solveSweep(model.text, problemOf(model, count), { peaks, device: 'cpu' });
  expect([onGpu.info.gpuMembers, onGpu.info.warnings]).toEqual([count, []]);
  expect([...onGpu.peaks].map(Number.isNaN)).toEqual([...onCpu.peaks].map(Number.isNaN));
  const gaps = onGpu.peaks.map((peak, k) => Math.abs(peak / onCpu.peaks[k] - 1));
  const found = gaps.filter((gap) => gap >= 0);
  expect(found.length).toBeGreaterThan(least - 1);
  expect(Math.max(...found)).toBeLessThan(TOLERANCE);
}

gpuTest('a sweep of Brusselators has the values and peaks of the CPU', async () => {
  const model = { ...MODELS.brusselator, ranges: { a: [0.75, 1], b: [3.4, 4] } };
  const peaks = { of: 'x', from: 20, count: 6 };
  await expectPeaks(model, 4, peaks, 9);
  const lowOrders = await expectAgreement(MODELS.brusselator, 4, { peaks });
  expect(lowOrders.info.gpuMembers).toBe(4);
});

gpuTest('a sweep leaves to the CPU what the GPU cannot do, and says why', async () => {
  const device = await sharedGpu();
  const { values, errors, info } = await square([0.5, 2, 1e-40], { device });
  expect([Math.round(1e4 * values.y[0]), `${values.y[1]}`, values.y[2]]).toEqual([2e4, 'NaN', 1]);
  expect([errors[1] === Infinity, info.gpuMembers, info.failed]).toEqual([true, 1, 1]);
  expect(info.fallback).toMatch(/^1 on the CPU, since a constant .*; 1 on the CPU, since the sol/);
  expect(info.warnings[0].message).toMatch(/1 of 3 members failed.*member 1 \(k = 2\)/);

  const fine = await square([0.5], { device, tolerance: 1e-9 });
  expect(Math.abs(fine.values.y[0] - 2)).toBeLessThan(2e-9);
  expect(fine.info.fallback).toMatch(/the tolerance is below/);
  const chain = Array.from({ length: 3 }, (_, i) => `y${i}''' = -k*y${i}^3`);
  for (const [texts, y0, parameters, reason] of [
    [chain, { y0: [1, 0, 0], y1: [1, 0, 0], y2: [1, 0, 0] }, {}, /9 components/],
    ["y' = f - k*y^2", 1, { f: Math.sin }, /a function or a record/],
    ["y' = -k*y(t - 0.5)", 1, {}, /integrals, delays/],
  ]) {
    const other = await solveSweep(
      texts,
      { y0, tEnd: 1, parameters, sweep: { k: [1] } },
      { device },
    );
    expect([other.info.device, other.info.failed]).toEqual(['cpu', 0]);
    expect(other.info.fallback).toMatch(reason);
  }
});

gpuTest('a sweep compiles nothing for other values, and runs in parts', async () => {
  const device = await testGpu({ limits: { maxStorageBufferBindingSize: 2 ** 14 } });
  await square([0.5], { device });
  const { liveBytes } = device;
  let compiled = 0;
  const restore = intercept(await commonDevice(), 'createShaderModule', (create, descriptor) => {
    compiled++;
    return create(descriptor);
  });
  const [k, seen] = [ramp(300), []];
  const problem = { y0: 0.5, tEnd: 0.1, parameters: { k: 1 }, sweep: { a: [0.5, 1] } };
  try {
    expectSquares(await square(k, { device, onProgress: (share) => seen.push(share) }), k);
    const unchecked = await solveSweep('D^a y = k*y^2', problem, { device, estimate: false });
    expect([unchecked.info.gpuMembers, `${unchecked.errors}`]).toEqual([2, 'NaN,NaN']);
  } finally {
    restore();
  }
  expect([compiled, seen.at(-1), seen.length > 4]).toEqual([0, 1, true]);
  expect(device.liveBytes - liveBytes).toBeLessThan(2 ** 17);

  const controller = new AbortController();
  const stopping = { device, signal: controller.signal, onProgress: () => controller.abort() };
  expect((await failureOf(square(k, stopping))).code).toBe('ABORTED');
});

gpuTest(
  "a sweep whose shader is wrong fails its self-test, and 'auto' finishes on the CPU",
  async () => {
    const real = await commonDevice();
    const k = ramp(MIN_GPU_MEMBERS);
    const sweepOn = (plan, options) =>
      withAdapter(
        plan,
        async () => real,
        () => square(k, options),
      );
    const restore = intercept(real, 'createShaderModule', (create, { code }) =>
      create({ code: code.replaceAll('found[i] - rates', '1.1 * found[i] - rates') }),
    );
    try {
      await withAdapter(
        'hardware',
        async () => real,
        async () => {
          const saved = await square(k, { estimate: false });
          expectSquares(saved, k);
          expect(saved.info.fallback).toMatch(/^256 on the CPU, since .*failed its test/);
          expect((await failureOf(square(k, { device: 'gpu' }))).code).toBe('GPU_INEXACT');
          expect((await square(k.slice(0, 2))).info.adapter).toBe(undefined);
        },
      );
    } finally {
      restore();
    }
    expect((await sweepOn('hardware')).info.gpuMembers).toBe(k.length);
  },
);

/** The least number of eight members that the GPU must verify by itself. */
const VERIFIED = {
  lorenz: 6,
  chua: 5,
  duffing: 5,
  sir: 8,
  stiff: 8,
  blowUp: 3,
  threshold: 7,
  returning: 2,
  riccati: 8,
};

for (const [name, least] of ALL_CASES ? Object.entries(VERIFIED) : []) {
  gpuTest(`a sweep of the model ${name} agrees with solveEquations`, async () => {
    const { errors, info } = await expectAgreement(MODELS[name], 8);
    expect(info.gpuMembers - info.unverified).toBeGreaterThan(least - 1);
    expect(errors.filter((error) => error > TOLERANCE).length).toBe(info.failed + info.unverified);
  });
}

if (ALL_CASES) {
  gpuTest('a sweep finds a narrow pulse, and the peak just after its middle', () =>
    expectPeaks(MODELS.pulse, 8, { of: 'y' }, 8),
  );
}
