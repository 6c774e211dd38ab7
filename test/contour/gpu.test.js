import { expect } from 'vitest';
import { solve, solveBatch } from 'volterra-qtt';
import { seededRandom } from '../../src/base/random.js';
import { gpuTest } from '../support/gpu.js';
import { relativeError } from '../support/plain.js';
import { besideJumps } from './searches.js';
import { twinSolve } from './twin.js';

const PROBLEMS = [
  { alpha: 0.5, mass: -1, y0: 1, forcing: Math.cos },
  { alpha: 0.99, mass: -1e9, y0: 1, forcing: 1e9 / 2 },
  { alpha: 0.7, mass: 3, y0: 1, forcing: Math.cos },
  { alpha: 1.8, mass: -20, y0: [1, 1], forcing: Math.cos },
].map((problem) => ({ ...problem, tEnd: 10 }));

gpuTest('a mixed batch in full format takes one read-back', async () => {
  const batch = await solveBatch(PROBLEMS, { steps: 500, device: 'gpu', format: 'full' });
  batch.forEach((y, row) => {
    expect(y.info).toMatchObject({ method: 'contour', device: 'gpu', stats: { readbacks: 1 } });
    expect(relativeError(y.toArray(), twinSolve(PROBLEMS[row], 500))).toBeLessThan(1e-12);
  });
});

gpuTest('in QTT the GPU multiplies', async () => {
  const y = await solve(PROBLEMS[0], { steps: 500, device: 'gpu', format: 'qtt' });
  expect(y.info.method).toBe('contour');
  expect(y.info.stats.dispatches).toBeGreaterThan(0);
  expect(relativeError(y.toArray(), twinSolve(PROBLEMS[0], 500))).toBeLessThan(5e-11);
});

gpuTest('the CPU puts back the spikes that a product on the GPU loses', async () => {
  const random = seededRandom(Number(process.env.PROPERTY_SEED ?? 2));
  for (let run = 0; run < Number(process.env.PROPERTY_RUNS ?? 1); run++) {
    const outcome = await besideJumps(random, { device: 'gpu', tolerance: 1e-9 });
    expect(outcome).toMatchObject({ method: 'contour' });
    expect(outcome.share).toBeLessThan(0.5);
  }
});
