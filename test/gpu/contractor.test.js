import fc from 'fast-check';
import { expect } from 'vitest';
import { nextTurn } from '../../src/base/task.js';
import { failureOf, gpuTest, sharedGpu, testGpu, withSession } from '../support/gpu.js';
import { noise, plainConvolve, relativeError } from '../support/plain.js';

/** A random train with these inner bonds. */
function train(bonds, seed) {
  return [...bonds, 1].map((right, k) => {
    const left = bonds[k - 1] ?? 1;
    const data = noise(2 * left * right + 1, 50 * seed + k).slice(1);
    return { left, right, data: data.map((value) => value * Math.sqrt(3 / left)) };
  });
}

/** The row vector that `start` becomes along the bits of `index`. */
function along(cores, index, start = [1]) {
  return cores.reduce((state, { right, data }, k) => {
    const bit = Math.floor(index / 2 ** k) % 2;
    const next = new Float64Array(right);
    for (let r = 0; r < right; r++) {
      state.forEach((value, l) => (next[r] += value * data[(2 * l + bit) * right + r]));
    }
    return next;
  }, start);
}

const entries = (cores, start) =>
  Float64Array.from({ length: 2 ** cores.length }, (_, j) => along(cores, j, start)[0]);

/** The sketch by its definition, from the product as a full vector. */
function plainSketch({ a, b, lastCarry, left, right }) {
  const [x, y] = [entries(a), entries(b)];
  const whole = plainConvolve(x, y, 2 * x.length);
  const product = x.map((value, j) =>
    lastCarry ? lastCarry[0] * whole[j] + lastCarry[1] * whole[j + x.length] : value * y[j],
  );
  return a.map((_, k) => {
    const [s, t] = [left[k].left, right[k + 1]?.left ?? 1];
    const unit = (i) => Array.from({ length: t }, (_, j) => Number(i === j));
    const above = Array.from({ length: t }, (_, i) => entries(right.slice(k + 1), unit(i)));
    const data = new Float64Array(2 * s * t);
    product.forEach((value, j) => {
      along(left.slice(0, k), j).forEach((below, l) => {
        const at = (2 * l + ((j >> k) & 1)) * t;
        for (let r = 0; r < t; r++) data[at + r] += below * value * above[r][j >> (k + 1)];
      });
    });
    return { left: s, right: t, data };
  });
}

function expectSketch(actual, job, tolerance = 1e-12) {
  const expected = plainSketch(job);
  const shapes = (cores) => cores.map(({ left, right }) => [left, right]);
  expect(shapes(actual)).toEqual(shapes(expected));
  const flat = (cores) => cores.flatMap(({ data }) => [...data]);
  expect(relativeError(flat(actual), flat(expected))).toBeLessThan(tolerance);
}

function job(bits, rank, seed = 1, lastCarry = [1, 0]) {
  const [a, b, left, right] = [0, 1, 3, 2].map((more) =>
    train(Array(bits - 1).fill(rank + more), seed + more),
  );
  return { a, b, left, right, lastCarry };
}

const anyJob = fc
  .record({
    bonds: fc.array(fc.array(fc.integer({ min: 1, max: 11 }), { minLength: 4, maxLength: 4 }), {
      maxLength: 6,
    }),
    lastCarry: fc.constantFrom(undefined, [1, 0], [0, 1], [1, 1]),
    seed: fc.nat(1000),
  })
  .map(({ bonds, lastCarry, seed }) => {
    const [a, b, left, right] = [0, 1, 2, 3].map((i) =>
      train(
        bonds.map((sizes) => sizes[i]),
        seed + i,
      ),
    );
    return { a, b, left, right, lastCarry };
  });

gpuTest('sketches of any kinds and shapes match their definition, with one read-back', async () => {
  await withSession(sharedGpu(), async ({ contractor, stats }) => {
    const property = fc.asyncProperty(
      fc.array(anyJob, { minLength: 1, maxLength: 4 }),
      async (jobs) => {
        const before = stats.readbacks;
        const results = await Promise.all(jobs.map((each) => contractor.sketch(each)));
        jobs.forEach((each, i) => expectSketch(results[i], each));
        expect(stats.readbacks - before).toBe(1);
      },
    );
    await fc.assert(property);
  });
});

gpuTest('a sketch is right at rank 256, and in single precision', async () => {
  const wide = { ...job(4, 6), a: train([256, 256, 30], 9) };
  await withSession(sharedGpu(), async ({ contractor }) => {
    expectSketch(await contractor.sketch(wide), wide, 1e-13);
  });
  const single = async ({ contractor }) => {
    expectSketch(await contractor.sketch(wide), wide, 1e-5);
    expect(relativeError(await contractor.expand(wide.a), entries(wide.a))).toBeLessThan(1e-5);
  };
  await withSession(sharedGpu(), single, { precision: 'single' });
});

gpuTest('a contraction that would pass the range of f32 is refused', async () => {
  const scaled = (cores, factor) =>
    cores.map((core) => ({ ...core, data: core.data.map((value) => factor * value) }));
  for (const factor of [1e20, 1e60]) {
    const huge = { ...job(3, 2), a: scaled(job(3, 2).a, factor) };
    const error = await failureOf(
      withSession(sharedGpu(), ({ contractor }) => contractor.sketch(huge)),
    );
    expect(error.message).toMatch(/left the range/);
  }
});

gpuTest(
  'expand and evaluate take any scale of the cores, and share a read-back with a sketch',
  async () => {
    const scale = (cores, factorOf) =>
      cores.map((core, k) => ({
        ...core,
        data: core.data.map((value, at) => value * factorOf(k, at, core)),
      }));
    const long = train(Array(49).fill(9), 1);
    // The states of each bond differ by up to 1e160, and the next core undoes that.
    const gauge = (k, state) => (k > 0 && k < 50 ? 1e20 ** (state - 4) : 1);
    const trains = [
      scale(long, (k) => (k < 3 ? 1e-90 : k < 6 ? 1e110 : 1)),
      scale(
        long,
        (k, at, { right }) => gauge(k + 1, at % right) / gauge(k, Math.floor(at / (2 * right))),
      ),
      long.map((core) => ({ ...core, data: core.data.map((value) => 1 + value / 9) })),
      scale(long, (k) => (k === 20 ? 0 : 1)),
    ];
    const indices = [
      0,
      1,
      2 ** 31,
      2 ** 32 - 1,
      2 ** 32,
      2 ** 32 + 5,
      987_654_321_987_654,
      2 ** 50 - 1,
    ];
    const short = [train([], 2), scale(train([2, 4, 7, 9, 5, 13, 6, 3, 2], 3), () => 1e-25)];
    await withSession(sharedGpu(), async ({ contractor, stats }) => {
      const [values, expanded] = await Promise.all([
        Promise.all(trains.map((cores) => contractor.evaluate(cores, indices))),
        Promise.all(short.map((cores) => contractor.expand(cores))),
        contractor.sketch(job(3, 2)),
      ]);
      expect(stats.readbacks).toBe(1);
      trains.forEach((cores, i) => {
        const expected = indices.map((index) => along(cores, index)[0]);
        expect(relativeError(values[i], expected), `train ${i}`).toBeLessThan(2e-13);
      });
      short.forEach((cores, i) =>
        expect(relativeError(expanded[i], entries(cores))).toBeLessThan(1e-13),
      );
      expect((await contractor.evaluate(long, [])).length).toBe(0);
    });
  },
);

gpuTest(
  '64 problems that compute between their calls take at most twice the dispatches of one',
  async () => {
    const dispatchesOf = async (count) =>
      withSession(sharedGpu(), async ({ contractor, stats }) => {
        const problem = async (_, i) => {
          for (let bits = 2; bits <= 6; bits++) {
            await contractor.sketch(job(bits, 2, i));
            // A few problems compute for several slices of time, and the rest for none.
            for (let slice = 0; slice < (i % 16 === 1 ? i / 16 : 0); slice++) {
              for (const end = Date.now() + 15; Date.now() < end;);
              await nextTurn();
            }
          }
        };
        await Promise.all(Array.from({ length: count }, problem));
        return stats.dispatches;
      });
    expect(await dispatchesOf(64)).toBeLessThanOrEqual(2 * (await dispatchesOf(1)));
  },
);

gpuTest(
  'work that does not fit one binding is split, and a sketch too large is refused',
  async () => {
    const gpu = testGpu({ limits: { maxStorageBufferBindingSize: 2 ** 15 } });
    await withSession(gpu, async ({ contractor, stats }) => {
      const jobs = Array.from({ length: 12 }, (_, seed) => job(5, 3, seed));
      const results = await Promise.all(jobs.map((each) => contractor.sketch(each)));
      jobs.forEach((each, i) => expectSketch(results[i], each));
      expect(stats.readbacks).toBeGreaterThan(1);
      expect(stats.readbacks).toBeLessThan(jobs.length);

      const cores = train(Array(11).fill(5), 4);
      const [all, indices] = [entries(cores), Array.from({ length: 2000 }, (_, j) => 2 * j + 1)];
      expect(relativeError(await contractor.expand(cores), all)).toBeLessThan(1e-13);
      const picked = await contractor.evaluate(cores, indices);
      expect(
        relativeError(
          picked,
          indices.map((j) => all[j]),
        ),
      ).toBeLessThan(1e-13);

      const error = await failureOf(contractor.sketch(job(4, 20)));
      expect(error.code).toBe('SIZE_LIMIT');
      expect(error.message).toMatch(/maxStorageBufferBindingSize/);
    });
  },
);
