// Fields on the GPU against reference values and exact solutions. Most are slow in software.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { mittagLeffler, solveField } from 'volterra-qtt';
import { maxAbs } from '../../src/base/arrays.js';
import { box, manufactured, trueError } from '../field/manufactured.js';
import { gpuTest, sharedGpu, testGpu } from '../support/gpu.js';

const { problems } = JSON.parse(
  readFileSync(new URL('../fixtures/fields.json', import.meta.url), 'utf8'),
);
const ALL = Boolean(process.env.ALL_CASES);
const SLOW_MS = 1_800_000;

for (const { name, equations, domain, boundary, tEnd, points, values } of problems) {
  if (!ALL && name !== 'heated-wall') continue;
  const check = async () => {
    const fields = await solveField(
      equations,
      { domain, boundary, tEnd },
      { device: await sharedGpu() },
    );
    for (const [unknown, expected] of Object.entries(values)) {
      const field = fields[unknown];
      const peak = Math.max(...field.times.map((_, j) => maxAbs(field.frame(j))));
      const gaps = expected.map((value, j) => value - field.at(...points[j], tEnd));
      expect([field.info.device, field.info.warnings]).toEqual(['gpu', []]);
      expect(maxAbs(gaps) / peak).toBeLessThan(1e-4);
    }
  };
  gpuTest(`the reference field ${name} holds on the GPU`, check, SLOW_MS);
}

async function search() {
  const seeds = Array.from({ length: 16 }, (_, k) => 101 + k);
  const cases = [
    ...seeds.map((seed) => manufactured(seed)),
    ...seeds.slice(0, 4).map((seed) => box(seed)),
  ];
  let answered = 0;
  for (const problem of cases) {
    const fields = await solveField(problem.equations, problem.values, {
      device: await sharedGpu(),
    }).catch((error) => expect(error.code, problem.name).toMatch(/ACCURACY_LOST|NOT_CONVERGED/));
    if (!fields?.u || fields.u.info.warnings.length > 0) continue;
    expect(trueError(fields, problem), problem.name).toBeLessThan(1e-4);
    answered++;
  }
  expect(answered).toBeGreaterThan(0.8 * cases.length);
}

async function solveLarge(names, cells) {
  const [gpu, tEnd] = [await testGpu(), 1e-5];
  let bytes = 0;
  const { u } = await solveField(
    ['D^0.9 u = 100*lap(u)', `u(${names}, 0) = ${names.map((name) => `cos(${name})`).join('*')}`],
    {
      domain: Object.fromEntries(names.map((name) => [name, [0, 2 * Math.PI]])),
      boundary: 'periodic',
      tEnd,
    },
    {
      cells,
      times: [tEnd],
      estimate: false,
      device: gpu,
      onProgress: () => (bytes = Math.max(bytes, gpu.liveBytes)),
    },
  ).finally(() => gpu.destroy());
  const exact = Math.cos(1) ** names.length * mittagLeffler(-100 * names.length * tEnd ** 0.9, 0.9);
  expect(Math.abs(u.at(...names.map(() => 1), tEnd) - exact)).toBeLessThan(1e-5);
  expect(bytes / cells ** names.length).toBeLessThan(500);
}

if (ALL) {
  gpuTest('a search over fields on the GPU finds no quiet miss', search, SLOW_MS);
  gpuTest(
    "1024² cells run within WebGPU's default limits",
    () => solveLarge(['x', 'y'], 1024),
    SLOW_MS,
  );
  gpuTest(
    "128³ cells run within WebGPU's default limits",
    () => solveLarge(['x', 'y', 'z'], 128),
    SLOW_MS,
  );
}
