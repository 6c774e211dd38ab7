import { expect, test } from 'vitest';
import {
  convolve,
  fft,
  fractionalIntegral,
  invertToeplitz,
  Qtt,
  solve,
  solveBatch,
  solveMultiTerm,
  solveNonlinear,
  solveToeplitz,
  solveVolterra,
} from 'volterra-qtt';
import { Task } from '../../src/base/task.js';
import { createCpuEngine } from '../../src/engines/cpu/full-engine.js';
import { Workspace } from '../../src/engines/cpu/workspace.js';
import { CLOCKS, withClock } from '../support/clock.js';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { noise } from '../support/plain.js';

const PROBLEM = { alpha: 0.6, mass: -1, forcing: Math.cos, y0: 1, tEnd: 10 };
const FULL = { steps: 12_000, format: 'full', device: 'cpu' };
const COLUMN = Float64Array.from({ length: 5000 }, (_, j) => (j + 1) ** -1.5);
const LOGISTIC = { alpha: 0.7, rhs: (t, y) => y * (1 - y), y0: 0.1, tEnd: 10 };
const TERMS = [
  { order: 2, coefficient: 1 },
  { order: 0.5, coefficient: 0.5 },
  { order: 0, coefficient: 1 },
];

const CALLS = {
  solve: () => solve(PROBLEM, FULL),
  'solve by divide and conquer': () => solve(PROBLEM, { ...FULL, method: 'divide-conquer' }),
  'a growing solve': () => solve({ ...PROBLEM, mass: 3 }, FULL),
  'solve in QTT': () => solve({ ...PROBLEM, forcing: 1 }, { steps: 2 ** 16, format: 'qtt' }),
  solveBatch: () => solveBatch([PROBLEM, { ...PROBLEM, alpha: 0.3 }], FULL),
  solveMultiTerm: () => solveMultiTerm({ terms: TERMS, forcing: 1, y0: [1, 0], tEnd: 5 }, FULL),
  solveVolterra: () => solveVolterra({ kernel: Math.cos, forcing: Math.sin, tEnd: 3 }, FULL),
  solveNonlinear: () => solveNonlinear(LOGISTIC, { steps: 3000 }),
  'a stiff solveNonlinear': () =>
    solveNonlinear({ alpha: 0.5, rhs: (t, y) => -100 * y * y, y0: 1, tEnd: 10 }, { steps: 600 }),
  'solve without steps': () => solve(PROBLEM),
  'solveVolterra without steps': () => solveVolterra({ kernel: Math.cos, forcing: 1, tEnd: 3 }),
  'solveNonlinear without steps': () => solveNonlinear(LOGISTIC),
  'fractionalIntegral at uneven times': () =>
    fractionalIntegral(noise(500), { alpha: 0.4, times: noise(500, 2).map((x, j) => j + x / 3) }),
  fractionalIntegral: () => fractionalIntegral(noise(12_000), { alpha: 0.4, step: 0.1 }),
  invertToeplitz: () => invertToeplitz(COLUMN),
  'a train inverted in full format': async () =>
    invertToeplitz(Qtt.fromArray(COLUMN.subarray(0, 4096)), { format: 'full' }),
  solveToeplitz: () => solveToeplitz(COLUMN, noise(5000)),
  convolve: () => convolve(COLUMN, noise(3000)),
  fft: async () => Object.values(await fft(COLUMN)),
};

function bytesOf(result) {
  if (Array.isArray(result)) return Buffer.concat(result.map(bytesOf));
  const values = result.toArray?.() ?? result;
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength);
}

/** Whether a call finds fresh memory or an earlier call's depends on a timer. */
function soilMemory() {
  const space = new Workspace();
  space.view(space.allocate(2 ** 19).address, 2 ** 19).fill(NaN);
  space.dispose();
}

async function expectRepeatable(call, clocks = CLOCKS) {
  const expected = bytesOf(await call());
  for (const clock of clocks) {
    soilMemory();
    expect(bytesOf(await withClock(clock, call)).equals(expected), clock).toBe(true);
  }
}

test.each(Object.keys(CALLS))('%s gives the same bits on any clock', (name) =>
  expectRepeatable(CALLS[name]),
);

test.each([true, false])('the clock does not cut the calls of a fill (analytic: %s)', (analytic) =>
  expectRepeatable(async () => {
    const engine = createCpuEngine(Task.start());
    const sequence = { count: 70_000, analytic, fill: (out, start) => out.fill(start) };
    const [values] = await engine.read(await engine.load([sequence], 2 ** 17), 2 ** 17);
    engine.dispose();
    return values;
  }),
);

// The clock decides which contractions share a round, and so how far each is padded.
gpuTest('a QTT batch on the GPU gives the same bits however its rounds fall', async () => {
  const options = { steps: 64, format: 'qtt', method: 'divide-conquer', device: await sharedGpu() };
  const problems = [PROBLEM, { ...PROBLEM, alpha: 0.3, mass: 2 }];
  await expectRepeatable(() => solveBatch(problems, options), ['erratic']);
  const [together] = await solveBatch(problems, options);
  expect(together.toArray()).toEqual((await solve(PROBLEM, options)).toArray());
});
