// The GPU's back end for fields against the CPU's, call by call.
import fc from 'fast-check';
import { expect } from 'vitest';
import { maxAbs } from '../../src/base/arrays.js';
import { seededRandom } from '../../src/base/random.js';
import { Task } from '../../src/base/task.js';
import { Recorder } from '../../src/engines/gpu/recorder.js';
import { operation } from '../../src/formula/expression.js';
import { schur } from '../../src/math/schur.js';
import { countOf } from '../../src/problems/field.js';
import { CpuBackend } from '../../src/solvers/field/cpu/cpu-backend.js';
import { GpuBackend } from '../../src/solvers/field/gpu/gpu-backend.js';
import { Rounding } from '../../src/solvers/field/gpu/rounding.js';
import { exercise } from '../../src/solvers/field/gpu/self-tests.js';
import { lineOf } from '../../src/solvers/field/space/grid.js';
import { gpuTest, PLANS, sharedGpu, testGpu } from '../support/gpu.js';

const ONE = Float64Array.of(1);
const op = operation;

function noiseFrom(seed) {
  const random = seededRandom(seed);
  return (length) => Float64Array.from({ length }, () => 2 * random() - 1);
}

/** `script` gives a list of arrays. They must lack the same values, and agree in the others. */
async function expectSame(gpu, shape, script, bound = 3e-6) {
  const recorder = new Recorder((await gpu).context, 'single', Task.start());
  const backend = new GpuBackend(recorder, shape, { rounding: new Rounding() });
  const actual = await script(backend, shape).finally(() => backend.destroy());
  (await script(new CpuBackend(shape), shape)).forEach((expected, k) => {
    const missing = (values) => [...values].map((x) => !Number.isFinite(x));
    expect(missing(actual[k]), `result ${k}:`).toEqual(missing(expected));
    const size = maxAbs(expected.filter(Number.isFinite));
    const gap = maxAbs(expected.map((x, j) => x - actual[k][j]).filter(Number.isFinite));
    expect(gap, `result ${k} on ${shape}:`).toBeLessThanOrEqual(bound * size);
  });
}

/** A map of three layers, out of place and then in place. */
const mapping = (axis, map) => async (backend, shape) => {
  const noise = noiseFrom(5);
  const [from, out, result] = [3, 3, 1].map((layers) => backend.allocate(layers));
  for (let k = 0; k < 3; k++)
    backend.combine(from, noise(3), backend.upload(noise(countOf(shape))), from);
  const [apply, results] = [backend.lineMap(axis, map), []];
  for (const target of [out, from]) {
    apply(target, from);
    backend.combine(result, noise(3), target);
    results.push(await backend.read(result));
  }
  return results;
};

for (const plan of PLANS) {
  gpuTest(`field kernels transform lines of any kind and length, planned for ${plan}`, async () => {
    const shapes = fc.array(fc.integer({ min: 4, max: 21 }), { minLength: 1, maxLength: 3 });
    const kinds = fc.constantFrom('periodic', 'cosine', 'sine', 'gauss');
    const holds = (shape, place, kind) => {
      const axis = place % shape.length;
      return expectSame(
        sharedGpu(plan),
        shape,
        mapping(axis, lineOf(kind, shape[axis]).derivative(1, 2)),
      );
    };
    await fc.assert(fc.asyncProperty(shapes, fc.nat(2), kinds, holds), { numRuns: 12 });
    // The longest line that fits a tile, and one that does not.
    for (const size of [1024, 1080])
      await expectSame(sharedGpu(plan), [size, 3], mapping(0, lineOf('cosine', size).toSeries()));
  });
}

gpuTest(
  'field kernels iterate as the CPU does, also in pieces that keep to low limits',
  async () => {
    await expectSame(sharedGpu('hardware'), [50, 45], exercise);
    const limits = { maxStorageBufferBindingSize: 2 ** 14, maxComputeWorkgroupsPerDimension: 2 };
    await expectSame(testGpu({ limits }), [24, 20], exercise);
  },
);

gpuTest('field kernels end an iteration on the device, and skip the rounds after it', async () => {
  await expectSame(sharedGpu(), [40], async (backend) => {
    const [x, correction, calls] = [1, 1, 1].map((layers) => backend.allocate(layers));
    const right = backend.upload(noiseFrom(1)(40));
    const iteration = backend.iteration([x], [correction]);
    for (let k = 0; k < 2; k++) {
      iteration.restart([1e3]);
      iteration.run(10, () => {
        backend.combine(correction, Float64Array.of(-0.5), x, right);
        backend.combine(calls, ONE, right, calls);
      });
    }
    const { rounds } = await backend.report();
    return [await backend.read(x), await backend.read(calls), Float64Array.of(rounds)];
  });
});

gpuTest(
  'field kernels pass on a missing value, but not from a branch that is not taken',
  async () => {
    const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ name, order: 0 }));
    await expectSame(sharedGpu(), [4, 4], async (backend) => {
      const input = backend.upload(Float64Array.from({ length: 16 }, (_, j) => j - 0.5));
      const [root, chosen, small, mapped] = [1, 1, 1, 1].map((layers) => backend.allocate(layers));
      backend.formula(op('sqrt', a), [a], [])(root, [input], ONE);
      const choice = op(
        '?',
        op('>', a, 0),
        op('*', b, 1e-20),
        op('?', op('>', a, -1), 0, op('*', a, c)),
      );
      backend.formula(choice, [a, b], [c])(chosen, [input, root], Float64Array.of(NaN));
      backend.combine(small, Float64Array.of(1e-20), root);
      backend.lineMap(1, lineOf('gauss', 4).derivative(1, 1e20))(mapped, root);
      backend.solveModes(input, schur(Float64Array.of(0.01), 1), root);
      for (const stack of [root, chosen]) backend.measure(stack);
      const { ranges } = await backend.report();
      const values = await Promise.all(
        [root, chosen, small, mapped, input].map((stack) => backend.read(stack)),
      );
      return [
        ...values,
        ...ranges.map(({ most, meanSquare }) => Float64Array.of(most, Math.sqrt(meanSquare))),
      ];
    });
  },
);

gpuTest('field kernels work out a formula of more stacks than a shader can bind', async () => {
  const inputs = Array.from({ length: 13 }, (_, k) => ({ name: `v${k}`, order: 0 }));
  const chain = (list) => list.reduce((all, next, k) => op(k % 3 ? '-' : '*', all, next));
  await expectSame(sharedGpu(), [30], async (backend) => {
    const noise = noiseFrom(2);
    const formula = backend.formula(
      op('+', chain(inputs), chain(inputs.slice(4).reverse())),
      inputs,
      [],
    );
    const out = backend.allocate(1);
    formula(
      out,
      inputs.map(() => backend.upload(noise(30))),
      ONE,
    );
    return [await backend.read(out)];
  });
});
