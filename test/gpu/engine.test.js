import fc from 'fast-check';
import { expect } from 'vitest';
import { analyticSequence, expandedSequence } from '../../src/base/analytic.js';
import { sequenceOf } from '../../src/base/sequence.js';
import { gpuTest, PLANS, sharedGpu, withSession } from '../support/gpu.js';
import { noise, plainConvolve, plainSolve, relativeError } from '../support/plain.js';

/** Runs `body` with an engine of `rows` rows, and ways to move arrays of rows in and out. */
async function withRows(rows, body, { plan, precision } = {}) {
  const run = (session) => {
    const engine = session.fullEngine(rows);
    const put = (values, length = values[0].length) =>
      engine.load(
        values.map((row) => sequenceOf(Float64Array.from(row))),
        length,
      );
    const get = (x) => engine.read(x, engine.length(x));
    const check = async (x, expected, tolerance = 5e-14) => {
      for (const [row, values] of (await get(x)).entries()) {
        const where = `row ${row} of length ${values.length}`;
        expect(relativeError(values, expected[row]), where).toBeLessThanOrEqual(tolerance);
      }
    };
    return body({ engine, put, get, check, stats: session.stats });
  };
  return withSession(sharedGpu(plan), run, { precision });
}

const SCALES = [1, 1e-150, 0, 1e150, 1e60];
const scaledRows = (length, seed, scales = SCALES) =>
  scales.map((scale, row) => noise(length, seed + row).map((value) => scale * (value + 0.5)));
const dominant = (length, scale) => noise(length).map((v, j) => scale * (j ? v / j : 3));

for (const plan of PLANS) {
  for (const [precision, tolerance, lengths] of [
    ['double', 5e-14, [1, 2, 4, 8, 16, 32, 64, 128, 512, 1024, 2048]],
    ['single', 2e-6, [256]],
  ]) {
    gpuTest(
      `products in ${precision} match plain sums on rows of any scale, planned for ${plan}`,
      () =>
        withRows(
          SCALES.length,
          async ({ engine, put, check }) => {
            for (const n of lengths) {
              const [a, x] = [scaledRows(n, 1, [1e-60, 1e-150, 1, 1e150, 1]), scaledRows(2 * n, 7)];
              const [kernel, long] = [await engine.prepare(await put(a)), await put(x)];
              const short = engine.leading(long, n);
              const whole = a.map((row, r) => plainConvolve(row, x[r].subarray(0, n), 2 * n));
              const lower = whole.map((row) => row.subarray(0, n).map((value) => -3 * value));
              const middle = a.map((row, r) => plainConvolve(row, x[r], 2 * n).subarray(n));
              await check(await engine.wholeProduct(kernel, short), whole, tolerance);
              await check(await engine.multiply(kernel, short, -3), lower, tolerance);
              await check(await engine.middleProduct(kernel, long), middle, tolerance);
            }
          },
          { plan, precision },
        ),
    );
  }

  gpuTest(`a circulant's inverse is right, and a singular one shows, planned for ${plan}`, () =>
    withRows(
      4,
      async ({ engine, put, get }) => {
        for (const n of [1, 2, 64, 4096]) {
          const singular = new Float64Array(n).map((_, j) => (n > 1 && j < 2 ? (-1) ** j : 0));
          const columns = [dominant(n, 1e-150), singular, dominant(n, 1e60), new Float64Array(n)];
          const inverses = await get(await engine.invertCirculant(await put(columns)));
          for (const row of [1, 3]) expect(inverses[row].some(Number.isFinite)).toBe(false);
          for (const row of [0, 2]) {
            const whole = plainConvolve(columns[row], inverses[row], 2 * n);
            const folded = singular.map((_, j) => whole[j] + whole[j + n]);
            expect(
              relativeError(
                folded,
                singular.map((_, j) => Number(j === 0)),
              ),
            ).toBeLessThan(5e-14);
          }
        }
      },
      { plan },
    ),
  );
}

gpuTest('views cut, pad and mask, and outlive their source', () =>
  withRows(2, async ({ engine, put, check }) => {
    const both = (row) => [row, row.map((value) => -1e40 * value)];
    const x = await put(both([1, 2, 3, 4]));
    const [low, high] = [engine.leading(x, 2), engine.upperHalf(x)];
    const [padded, masked] = [engine.pad(x, 8), engine.mask(x, 3)];
    engine.release(x, x);
    await engine.combine([[9, masked]]);
    await check(low, both([1, 2]));
    await check(high, both([3, 4]));
    await check(padded, both([1, 2, 3, 4, 0, 0, 0, 0]));
    await check(engine.upperHalf(padded), both([0, 0, 0, 0]));
    await check(await engine.concat(masked, engine.pad(high, 4)), both([1, 2, 3, 0, 3, 4, 0, 0]));
    await check(await put([[1, 2, 3], [5]], 2), [
      [1, 2],
      [5, 0],
    ]);
    expect(() => engine.leading(x, 1)).toThrow(/after its release/);
  }),
);

gpuTest('load takes long sequences of unequal counts, and asks for nothing past them', () =>
  withRows(3, async ({ engine, check }) => {
    const counts = [70_000, 0, 200_001];
    const sequences = counts.map((count) => ({ count, at: (j) => (j < count ? j + 1 : NaN) }));
    const expected = counts.map((count) =>
      new Float64Array(2 ** 18).map((_, j) => (j < count ? j + 1 : 0)),
    );
    await check(await engine.load(sequences, 2 ** 18), expected, 0);
  }),
);

gpuTest('analytic rows are filled on the device, from a few bytes, at any scale', () =>
  withRows(5, async ({ engine, get, stats }) => {
    const n = 2 ** 14;
    const functions = [
      (j) => 1e200 * (j + 1) ** -0.7,
      (j) => 1e-200 * j ** 2.5,
      () => -3,
      () => 0,
      (j) => Math.sqrt(j),
    ];
    const counts = [n, 2 * n, 5000, n, 40];
    const x = await engine.load(
      functions.map((at, row) => analyticSequence(counts[row], at)),
      n,
    );
    expect(stats.bytesMoved).toBeLessThan(n);
    for (const [row, values] of (await get(x)).entries()) {
      const expected = values.map((_, j) => (j < counts[row] ? functions[row](j) : 0));
      for (let end = 1; end <= n; end *= 2) {
        const [ours, theirs] = [values, expected].map((all) => all.subarray(end >> 1, end));
        expect(relativeError(ours, theirs), `row ${row} up to ${end}`).toBeLessThan(3e-14);
      }
    }
  }),
);

gpuTest('modes that ring, turn or grow are filled in too', () =>
  withRows(3, async ({ engine, check }) => {
    const n = 2 ** 13;
    const flat = analyticSequence(n, () => 1).expansion(n);
    const ringing = { re: 2, im: 0, rate: -1e-4, turns: 0.5, from: 64 };
    const turning = { re: 1, im: -3, rate: 5e-3, turns: 5 / 1024, from: 256 };
    for (const rows of [
      [[ringing], [], [ringing, turning]],
      [[{ ...turning, rate: 2 ** -5 }], [], []],
    ]) {
      const term = ({ re, im, rate, turns, from }, j) => {
        const angle = 2 * Math.PI * ((turns * j) % 1);
        return j < from ? 0 : Math.exp(rate * j) * (re * Math.cos(angle) - im * Math.sin(angle));
      };
      const expected = rows.map((modes) =>
        new Float64Array(n).map((_, j) => modes.reduce((sum, mode) => sum + term(mode, j), 1)),
      );
      const sequences = rows.map((modes) => expandedSequence(n, { ...flat, modes }));
      await check(await engine.load(sequences, n), expected);
    }
  }),
);

gpuTest('a sequence that all rows share is uploaded and transformed once, for all parts', () =>
  withSession(sharedGpu(), async (session) => {
    const n = 64;
    const values = noise(n).map((value) => 1e30 * value);
    const shared = sequenceOf(values);
    for (const [part, rows] of [3, 1, 2].entries()) {
      const engine = session.fullEngine(rows);
      const before = { ...session.stats };
      const f = await engine.load(Array(rows).fill(shared), n);
      const kernel = await engine.prepare(f);
      await engine.levelPeaks(f);
      expect(Math.floor((session.stats.bytesMoved - before.bytesMoved) / (8 * n))).toBe(
        part ? 0 : 1,
      );
      expect(session.stats.dispatches - before.dispatches).toBe(part ? 1 : 4);
      const own = scaledRows(n, part, [1, 1e-90, 1e70].slice(0, rows));
      const x = await engine.load(rows > 1 ? own.map(sequenceOf) : [shared], n);
      const sum = await engine.combine([
        [1, await engine.multiply(kernel, x)],
        [own.map((row) => row[0]), f],
      ]);
      for (const [row, found] of (await engine.read(sum, n)).entries()) {
        const product = plainConvolve(values, rows > 1 ? own[row] : values, n);
        const expected = product.map((value, j) => value + own[row][0] * values[j]);
        expect(relativeError(found, expected)).toBeLessThan(5e-14);
      }
      engine.dispose();
    }
  }),
);

gpuTest('combine matches plain sums for any weights, scales and masks', () =>
  withRows(2, async ({ engine, put, check }) => {
    const size = fc.constantFrom(0, 1, -3.7, 1e-70, 1e70);
    const term = fc.record({
      weights: fc.tuple(size, size),
      scales: fc.tuple(size, size),
      kept: fc.nat(80),
    });
    const property = fc.asyncProperty(
      fc.array(term, { minLength: 1, maxLength: 4 }),
      async (list) => {
        const sums = [new Float64Array(64), new Float64Array(64)];
        const terms = [];
        for (const [seed, { weights, scales, kept }] of list.entries()) {
          const rows = scaledRows(64, 3 * seed, scales);
          for (let j = 0; j < Math.min(64, kept); j++) {
            for (const row of [0, 1]) sums[row][j] += weights[row] * rows[row][j];
          }
          terms.push([weights, engine.mask(await put(rows), kept)]);
        }
        await check(await engine.combine(terms), sums);
      },
    );
    await fc.assert(property);
  }),
);

gpuTest('scaleByPowers is right entry by entry, there and back', () =>
  withRows(4, async ({ engine, put, get, check }) => {
    for (const n of [1, 8, 2 ** 13]) {
      const rates = [50, -50, 0, 1e-3].map((total) => total / n);
      const x = [1, 1e-150, 1e60, 1].map((scale) => noise(n).map((value) => scale * (value + 2)));
      const scaled = await engine.scaleByPowers(await put(x), rates);
      for (const [row, values] of (await get(scaled)).entries()) {
        const ratios = values.map((value, j) => value / Math.exp(rates[row] * j) / x[row][j]);
        expect(
          relativeError(
            ratios,
            ratios.map(() => 1),
          ),
        ).toBeLessThan(3e-14);
      }
      await check(
        await engine.scaleByPowers(
          scaled,
          rates.map((rate) => -rate),
        ),
        x,
      );
    }
    const rates = [-1, -700, -1e9, -Infinity];
    const ones = await put(rates.map(() => new Float64Array(4096).fill(1)));
    const decays = rates.map((rate) =>
      new Float64Array(4096).map((_, j) => (j ? Math.exp(rate * j) : 1)),
    );
    await check(await engine.scaleByPowers(ones, rates), decays);
  }),
);

gpuTest('levelPeaks finds the peak of each level, and shares its read-back with read', () =>
  withRows(SCALES.length, async ({ engine, put, stats }) => {
    const x = scaledRows(2 ** 13, 1);
    const vector = engine.mask(await put(x), 3000);
    const [peaks] = await Promise.all([engine.levelPeaks(vector), engine.read(vector, 5)]);
    expect(stats.readbacks).toBe(1);
    for (const [row, found] of peaks.entries()) {
      const level = (t) => x[row].subarray(Math.floor(2 ** (t - 1)), Math.min(3000, 2 ** t));
      const expected = Array.from({ length: 14 }, (_, t) => Math.max(0, ...level(t).map(Math.abs)));
      expect(relativeError(found, expected)).toBeLessThan(2 ** -23);
    }
  }),
);

gpuTest('a row that is not finite stays so, and spares its neighbours', () =>
  withRows(3, async ({ engine, put, get }) => {
    const x = await put([
      [1, NaN, 0, 0],
      [1, 2, 0, 0],
      [-Infinity, 2, 0, 0],
    ]);
    const sum = await engine.combine([
      [1, await engine.multiply(await engine.prepare(x), x)],
      [0, x],
    ]);
    const rows = await get(sum);
    expect(relativeError(rows[1], [1, 4, 4, 0])).toBeLessThan(5e-14);
    for (const found of [
      rows,
      await engine.levelPeaks(sum),
      await get(await engine.invertCirculant(x)),
    ]) {
      expect(found.map((row) => row.some(Number.isFinite))).toEqual([false, true, false]);
    }
  }),
);

gpuTest('scales do not drift through many Newton steps, whose residuals vanish', () =>
  withRows(2, async ({ engine, put, check }) => {
    const columns = [dominant(64, 1.3e-150), dominant(64, 1.9e60)];
    const [a, one] = [await engine.prepare(await put(columns)), await put([[1], [1]], 64)];
    let x = await put(
      columns.map((column) => [0.1 / column[0]]),
      64,
    );
    for (let step = 0; step < 40; step++) {
      const residual = await engine.combine([
        [1, one],
        [-1, await engine.multiply(a, x)],
      ]);
      x = await engine.combine([
        [1, x],
        [1, await engine.multiply(await engine.prepare(x), residual)],
      ]);
    }
    await check(
      x,
      columns.map((column) => plainSolve(column)),
    );
  }),
);

gpuTest('a part far smaller than its whole keeps its digits in a product', () =>
  withRows(1, async ({ engine, put, check }) => {
    const tiny = noise(64).map((value) => 1e-18 * value);
    const part = engine.upperHalf(await put([[...noise(64), ...tiny]]));
    await check(await engine.multiply(await engine.prepare(part), part), [
      plainConvolve(tiny, tiny, 64),
    ]);
  }),
);
