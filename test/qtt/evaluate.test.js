import { expect, test } from 'vitest';
import { evaluate, Qtt } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { gpuTest, sharedGpu } from '../support/gpu.js';
import { noise, relativeError } from '../support/plain.js';

async function check(device) {
  const indices = [0, 9, 2 ** 31, 2 ** 32 + 1, 2 ** 40 - 1];
  const root = Qtt.fromFunction(Math.sqrt, 40);
  expect(
    relativeError(await evaluate(root, { indices, device }), indices.map(Math.sqrt)),
  ).toBeLessThan(1e-12);
  expect(
    relativeError(await evaluate(Qtt.fromArray(noise(512)), { device }), noise(512)),
  ).toBeLessThan(1e-12);
  expect(await evaluate(root, { indices: [], device })).toHaveLength(0);
  await expectFailure(() => evaluate(root, { device }), 'SIZE_LIMIT', /indices/);
  await expectFailure(
    () => evaluate(root, { indices: [1, -1], device }),
    'INVALID_ARGUMENT',
    /indices\[1\]/,
  );
}

test('evaluate on the CPU', () => check('cpu'));
gpuTest('evaluate on the GPU', async () => check(await sharedGpu()));
