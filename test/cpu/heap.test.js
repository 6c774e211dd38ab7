import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import {
  multiplyBySpectrum,
  NONE,
  prepareSpectrum,
  RIGHT_ANGLE,
} from '../../src/engines/cpu/fft.js';
import { Heap } from '../../src/engines/cpu/heap.js';
import { Workspace } from '../../src/engines/cpu/workspace.js';
import { Task } from '../../src/base/task.js';
import { finishWith } from '../../src/base/work.js';
import { noise, plainConvolve, relativeError } from '../support/plain.js';

test('blocks never overlap, and freed ones join again', () => {
  const heap = new Heap();
  const start = heap.allocate(0);
  heap.free(start);
  const moves = fc.array(fc.tuple(fc.nat(3000), fc.nat(12)), { minLength: 40, maxLength: 80 });
  fc.assert(
    fc.property(moves, (sequence) => {
      const live = [];
      for (const [doubles, freed] of sequence) {
        const block = heap.allocate(doubles);
        const apart = ({ address, bytes }) =>
          address + bytes <= block.address || block.address + 8 * doubles <= address;
        expect(live.every(apart)).toBe(true);
        live.push(block);
        if (heap.double(block, doubles)) {
          const end = block.address + 16 * doubles;
          expect(live.some(({ address }) => address > block.address && address < end)).toBe(false);
        }
        for (const old of live.splice(freed, 1)) heap.free(old);
      }
      for (const block of live) heap.free(block);
      const large = heap.allocate(10 ** 6);
      heap.free(large);
      expect([large.address, heap.usedBytes]).toEqual([start.address, 0]);
    }),
  );
});

test('addresses past 2^31 work', async () => {
  const space = new Workspace();
  // Never touched, so it takes no real memory.
  space.allocate(2 ** 28);
  const { address } = space.allocate(2048);
  expect(address).toBeGreaterThan(2 ** 31);
  const a = noise(2048);
  space.view(address, 2048).set(a);
  const [x, task] = [{ re: address, im: NONE }, Task.start()];
  const spectrum = await finishWith(task, prepareSpectrum(space, x, 2048, RIGHT_ANGLE));
  await finishWith(task, multiplyBySpectrum(space, spectrum, x, x));
  expect(relativeError(space.view(address, 2048), plainConvolve(a, a, 2048))).toBeLessThan(4e-15);
  space.dispose();
});

test('a large heap serves the next call, and is let go when idle', () => {
  vi.useFakeTimers();
  const memoryOfCall = () => {
    const space = new Workspace();
    const { memory } = space.wasm;
    space.allocate(2 ** 24);
    space.dispose();
    return memory;
  };
  const first = memoryOfCall();
  expect(memoryOfCall() === first).toBe(true);
  vi.runAllTimers();
  expect(memoryOfCall() === first).toBe(false);
  vi.useRealTimers();
});
