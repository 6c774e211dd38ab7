import { expect } from 'vitest';
import { mittagLeffler, solveBatch, solveToBuffer } from 'volterra-qtt';
import { commonDevice, failureOf, gpuTest, intercept, sharedGpu, testGpu } from '../support/gpu.js';
import { errorSoFar } from '../support/plain.js';

const RELAXATION = { alpha: 0.5, mass: -1, y0: 1, tEnd: 10 };
const forcing = (t) => Math.sin(3 * t);
/** Half a unit in the last place of an f32, and a little. */
const F32 = 6.1e-8;

/** Reads the buffer as a user would, and destroys it. */
async function rowsOf({ device }, { buffer, rows }) {
  const [MAP_READ, COPY_DST] = [1, 8];
  const staging = device.createBuffer({ size: buffer.size, usage: MAP_READ | COPY_DST });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, 0, staging, 0, buffer.size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(MAP_READ);
  const values = Float64Array.from(new Float32Array(staging.getMappedRange()));
  for (const each of [buffer, staging]) each.destroy();
  const length = values.length / rows;
  return Array.from({ length: rows }, (_, row) => values.slice(row * length, (row + 1) * length));
}

/** Compares every value with forward substitution on the CPU. Gives `info`. */
async function expectSolved(problems, options, tolerance = F32) {
  const solved = await solveToBuffer(problems, options);
  expect([solved.rows, solved.buffer.size]).toEqual([
    problems.length,
    4 * problems.length * (options.steps + 1),
  ]);
  const expected = await solveBatch(problems, { steps: options.steps, method: 'substitution' });
  for (const [row, values] of (await rowsOf(options.device, solved)).entries())
    expect(errorSoFar(values, expected[row].toArray()), `row ${row}`).toBeLessThan(tolerance);
  return solved.info;
}

gpuTest('a buffer holds the true solution, and its values never cross to the host', async () => {
  const [device, steps] = [await sharedGpu(), 2 ** 14];
  const solved = await solveToBuffer([RELAXATION, { ...RELAXATION, y0: -1e30 }], { steps, device });
  expect(solved.info.stats.bytesMoved).toBeLessThan(steps);
  const [first, second] = await rowsOf(device, solved);
  for (const j of [0, 5000, steps]) {
    const exact = mittagLeffler(-Math.sqrt((10 * j) / steps), 0.5);
    expect(Math.abs(first[j] - exact)).toBeLessThan(1e-6);
    expect(Math.abs(second[j] / -1e30 - exact)).toBeLessThan(1e-6);
  }
});

gpuTest('a buffer takes every kind of problem, by either method and precision', async () => {
  const [device, steps] = [await sharedGpu(), 1000];
  const problems = [
    { ...RELAXATION, forcing },
    { ...RELAXATION, mass: 2 },
    { ...RELAXATION, y0: 0 },
    { ...RELAXATION, mass: 2, y0: 0, forcing: (t) => t ** 5 },
    { alpha: 1.5, mass: -1, y0: [1, 0.5], forcing, tEnd: 20 },
    { ...RELAXATION, forcing: { t: [0, 0.123, 10], y: [1, -4, 2] } },
    { ...RELAXATION, mass: -1e5, forcing: Array.from({ length: steps + 1 }, (_, j) => j % 7) },
  ];
  for (const method of ['auto', 'divide-conquer'])
    await expectSolved(problems, { steps, device, method });
  await expectSolved(problems.slice(1, 3), { steps, device, precision: 'single' }, 1e-5);
  await expectSolved([RELAXATION], { steps: 1, device });
  const none = await solveToBuffer([], { steps, device });
  expect([none.rows, none.buffer.size]).toEqual([0, 0]);
});

gpuTest('a buffer larger than one binding is filled in parts, from one upload', async () => {
  const device = await testGpu({ limits: { maxStorageBufferBindingSize: 2 ** 18 } });
  const problems = Array.from({ length: 70 }, (_, i) => ({
    ...RELAXATION,
    alpha: (i + 1) / 70,
    forcing,
  }));
  const { stats } = await expectSolved(problems, { steps: 1023, device });
  // The forcing takes 8 bytes a step, and the coefficients of a row 3.
  expect(stats.bytesMoved).toBeLessThan(1023 * (8 + 70 * 3));
});

gpuTest('solutions that grow share one upload of their forcing too', async () => {
  const problems = [0.5, 1, 1.5, 2].map((mass) => ({ ...RELAXATION, mass, forcing }));
  const options = { steps: 2 ** 13, device: await sharedGpu() };
  const { stats } = await expectSolved(problems, options);
  expect(stats.bytesMoved).toBeLessThan(options.steps * 8 * 3);
});

gpuTest("a buffer comes with solveBatch's warnings and errors, and names the problem", async () => {
  const options = { steps: 1000, device: await sharedGpu() };
  const problems = [RELAXATION, { alpha: 0.9, mass: -5000, forcing: 5000, y0: 0, tEnd: 10 }];
  const [, ringing] = await solveBatch(problems, options);
  const { warnings } = await expectSolved(problems, options);
  expect(warnings[0].code).toBe('RINGING');
  expect(warnings.map(({ message }) => message)).toEqual(
    ringing.info.warnings.map(({ message }) => `problems[1]: ${message}`),
  );
  for (const [second, more, code, message] of [
    [{ alpha: 3 }, {}, 'INVALID_ARGUMENT', /problems\[1\]: alpha/],
    [{}, { device: 'gpu' }, 'INVALID_ARGUMENT', /device must be a Gpu/],
    [{}, { steps: 2 ** 40 }, 'SIZE_LIMIT', /maxBufferSize/],
    [{ y0: 1e39 }, {}, 'OVERFLOW', /problems\[1\].*too large for f32/],
    [{ mass: 3.1 }, {}, 'OVERFLOW', /problems\[1\].*about 1e4\d, is too large/],
    [{ mass: 3.1, forcing }, {}, 'OVERFLOW', /problems\[1\].*too large/],
    [{ y0: 1e-40 }, {}, 'ACCURACY_LOST', /problems\[1\].*too small for f32/],
  ]) {
    const batch = [RELAXATION, { ...RELAXATION, ...second }];
    const error = await failureOf(solveToBuffer(batch, { ...options, ...more }));
    expect(error.code, error.message).toBe(code);
    expect(error.message).toMatch(message);
  }
});

gpuTest('a buffer that the device did not fill is destroyed, and the call fails', async () => {
  const [device, real] = [await sharedGpu(), await commonDevice()];
  const VERTEX = 32;
  let destroyed = 0;
  const mend = intercept(real, 'createBuffer', (create, descriptor) => {
    if (!(descriptor.usage & VERTEX)) return create(descriptor);
    const broken = create({ ...descriptor, size: 4 });
    intercept(broken, 'destroy', (destroy) => destroy(destroyed++));
    return broken;
  });
  const error = await failureOf(solveToBuffer([RELAXATION], { steps: 1000, device })).finally(mend);
  expect([error.code, destroyed]).toEqual(['GPU_FAILED', 1]);
});

gpuTest('a buffer of many problems takes as few uploads as one of few', async () => {
  const [device, real] = [await sharedGpu(), await commonDevice()];
  const problems = Array.from({ length: 300 }, (_, j) => ({ ...RELAXATION, y0: j - 7.1 }));
  await expectSolved(problems, { steps: 16, device });
  let [writes, scopes] = [0, 0];
  const restores = [
    intercept(real.queue, 'writeBuffer', (write, ...rest) => ++writes && write(...rest)),
    intercept(real, 'pushErrorScope', (push, filter) => ++scopes && push(filter)),
  ];
  const solving = solveToBuffer(problems, { steps: 16, device });
  (await solving.finally(() => restores.forEach((restore) => restore()))).buffer.destroy();
  expect(writes).toBeLessThan(20);
  expect(scopes).toBeLessThan(100);
});
