import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { describeAdapter } from '../../src/engines/gpu/adapter.js';
import {
  planRoundTrip,
  planTransform,
  roundTripOf,
  smallestPlanLike,
} from '../../src/engines/gpu/fft-plan.js';
import { exponentialWeight } from '../../src/engines/gpu/numbers.js';
import { BufferPool } from '../../src/engines/gpu/pool.js';
import { gpuIsWorthwhile } from '../../src/engines/gpu/worthwhile.js';

const DEFAULT_LIMITS = {
  maxComputeWorkgroupStorageSize: 16384,
  maxComputeInvocationsPerWorkgroup: 256,
  maxComputeWorkgroupSizeX: 256,
};

test.each(['double', 'single'])(
  'in %s, 2^20 points cross device memory 3 times on hardware',
  (precision) => {
    for (const invocations of [256, 128]) {
      const limits = { ...DEFAULT_LIMITS, maxComputeInvocationsPerWorkgroup: invocations };
      const target = { software: false, precision, limits };
      expect(planTransform(20, target)).toHaveLength(3);
      // No pass only reorders or only multiplies: each takes levels, and the middle one both ways.
      const trip = planRoundTrip(20, target).map((pass) => [
        pass.forward,
        pass.passBits,
        pass.backward,
      ]);
      expect(trip).toEqual([
        [true, 6, false],
        [true, 7, false],
        [true, 7, true],
        [false, 7, true],
        [false, 6, true],
      ]);
    }
  },
);

test('every plan takes each level once, within the limits', () => {
  const anyTarget = fc.record({
    software: fc.boolean(),
    precision: fc.constantFrom('double', 'single'),
    limits: fc.record({
      maxComputeWorkgroupStorageSize: fc.nat(65536),
      maxComputeInvocationsPerWorkgroup: fc.integer({ min: 1, max: 1024 }),
      maxComputeWorkgroupSizeX: fc.integer({ min: 1, max: 1024 }),
    }),
  });
  const property = fc.property(fc.nat(28), anyTarget, (bits, target) => {
    const { limits, precision, software } = target;
    let done = 0;
    for (const { kernel, doneBits, passBits, radixBits, threads } of planTransform(bits, target)) {
      expect(doneBits).toBe(done);
      done += passBits;
      expect(threads).toBeLessThanOrEqual(limits.maxComputeInvocationsPerWorkgroup);
      expect(threads).toBeLessThanOrEqual(limits.maxComputeWorkgroupSizeX);
      if (kernel === 'fft-registers') expect(passBits).toBe(radixBits);
      else {
        const points = threads * 2 ** radixBits;
        expect(software).toBe(false);
        expect(2 ** passBits).toBeLessThanOrEqual(points);
        expect(points * (precision === 'double' ? 16 : 8)).toBeLessThanOrEqual(
          limits.maxComputeWorkgroupStorageSize,
        );
      }
    }
    expect(done).toBe(bits);
    // The self-test must run every pipeline of the plan, and no other.
    const pipelines = (there) =>
      new Set(
        [there, roundTripOf(there)].flatMap((passes) =>
          passes.map(({ kernel, forward, backward, radixBits, threads }, i) =>
            [
              kernel,
              forward,
              backward,
              radixBits,
              threads,
              i === 0,
              i === passes.length - 1,
            ].join(),
          ),
        ),
      );
    const plan = planTransform(bits, target);
    expect(pipelines(smallestPlanLike(plan))).toEqual(pipelines(plan));
  });
  fc.assert(property, { numRuns: 500 });
});

test.each([
  [{ vendor: 'google', architecture: 'swiftshader', isFallbackAdapter: true }, true],
  [
    {
      device: 'llvmpipe-llvm-15-0-6-256-bits-',
      description: 'OpenGL ES 3.2 Mesa',
      isFallbackAdapter: false,
    },
    true,
  ],
  [{ vendor: 'microsoft', architecture: 'warp' }, true],
  [{ description: 'Microsoft Basic Render Driver' }, true],
  [{ vendor: 'apple', architecture: 'metal-3' }, false],
  [
    { vendor: 'intel', architecture: 'gen-12lp', description: 'Intel open-source Mesa driver' },
    false,
  ],
  [undefined, false],
])('%j is software: %s', (info, software) => {
  expect(describeAdapter(info)).toMatchObject({ software, name: expect.stringMatching(/\w/) });
});

test("'auto' wants a GPU only for a large batch that inverts its matrices and shares a forcing", () => {
  const batch = { steps: 2 ** 18, rows: 1024, sharesForcing: true, closedForm: false };
  expect(gpuIsWorthwhile(batch)).toBe(true);
  for (const change of [
    { rows: 1023 },
    { steps: 2 ** 25, rows: 8 },
    { steps: 2 ** 10, rows: 2 ** 20 },
    { sharesForcing: false },
    { closedForm: true },
  ])
    expect(gpuIsWorthwhile({ ...batch, ...change })).toBe(false);
});

test('the pool keeps at most 256 MiB of idle buffers, the newest', () => {
  const destroyed = [];
  let made = 0;
  const createBuffer = () => ({
    number: made++,
    destroy() {
      destroyed.push(this.number);
    },
  });
  const pool = new BufferPool({ createBuffer });
  const entries = Array.from({ length: 6 }, () => pool.create(2 ** 26, 128));
  for (const entry of entries) pool.giveBack(entry);
  expect([pool.liveBytes, destroyed]).toEqual([2 ** 28, [0, 1]]);
  expect(pool.reuse(2 ** 26, 128)).toBe(entries[5]);
  expect(pool.reuse(2 ** 26, 64)).toBeUndefined();
});

test("the pool keeps a large call's buffers for ten seconds", () => {
  vi.useFakeTimers();
  const pool = new BufferPool({ createBuffer: () => ({ destroy() {} }) });
  const entries = Array.from({ length: 6 }, () => pool.create(2 ** 26, 128));
  pool.retain(6 * 2 ** 26);
  for (const entry of entries) pool.giveBack(entry);
  vi.advanceTimersByTime(9_999);
  expect(pool.liveBytes).toBe(6 * 2 ** 26);
  vi.advanceTimersByTime(1);
  expect(pool.liveBytes).toBe(2 ** 28);
  vi.useRealTimers();
});

test('a power keeps its digits where rate times index would round, and past the range of doubles', () => {
  // From mpmath: exp(mpf(0.001) * index) / 2^exponent.
  for (const [index, mantissa, exponent] of [
    [49999, 1.0968067457991755, 72],
    [3000001, 1.0618392399574492, 4328],
  ]) {
    const weight = exponentialWeight(0.001, index);
    expect(weight[1]).toBe(exponent);
    expect(Math.abs(weight[0] - mantissa)).toBeLessThan(5e-16);
  }
});
