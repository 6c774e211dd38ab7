// The contract of src/engines/engine.ts, for any engine whose results are plain arrays.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sequenceOf } from '../../src/base/sequence.js';
import { Task } from '../../src/base/task.js';
import { noise, plainConvolve, plainSolve, relativeError } from './plain.js';

const LENGTHS = Array.from({ length: 13 }, (_, bits) => 2 ** bits);

/** Runs `body` with an engine of one row, and with `put` and `get` to move arrays in and out. */
export async function withEngine(create, body, options) {
  const engine = await create(Task.start(options));
  const put = (values, length = values.length) =>
    engine.load([sequenceOf(Float64Array.from(values))], length);
  const get = async (x) => (await engine.read(x, engine.length(x)))[0];
  try {
    return await body({ engine, put, get });
  } finally {
    engine.dispose();
  }
}

/** `create` takes a Task and gives an engine. `tolerance` is relative to the largest entry. */
export function engineSuite(create, tolerance) {
  const check = (name, body) => test(name, () => withEngine(create, body));
  const expectClose = (actual, expected, slack = 1) =>
    expect(relativeError(actual, expected)).toBeLessThanOrEqual(slack * tolerance);

  check('load cuts, pads, and asks for no entry past the count', async ({ engine, put, get }) => {
    expectClose(await get(await put([1, 2, 3], 2)), [1, 2]);
    expectClose(await get(await put([1, 2, 3], 8)), [1, 2, 3, 0, 0, 0, 0, 0]);
    const at = (j) => (j < 5000 ? j + 1 : expect.unreachable());
    const expected = Array.from({ length: 8192 }, (_, j) => (j < 5000 ? j + 1 : 0));
    const x = await engine.load([{ count: 5000, at }], 8192);
    expectClose(await get(x), expected);
    expectClose((await engine.read(x, 3))[0], [1, 2, 3]);
  });

  check('parts, padding and masks outlive their source', async ({ engine, put, get }) => {
    const x = await put([1, 2, 3, 4]);
    const parts = [engine.leading(x, 2), engine.upperHalf(x), engine.pad(x, 8), engine.mask(x, 3)];
    engine.release(x);
    await put([9, 9, 9, 9]);
    const expected = [
      [1, 2],
      [3, 4],
      [1, 2, 3, 4, 0, 0, 0, 0],
      [1, 2, 3, 0],
    ];
    for (const [k, part] of parts.entries()) expectClose(await get(part), expected[k]);
    expectClose(await get(engine.upperHalf(parts[2])), [0, 0, 0, 0]);
    expectClose(
      await get(await engine.concat(parts[3], engine.pad(parts[1], 4))),
      [1, 2, 3, 0, 3, 4, 0, 0],
    );
  });

  check('products match plain sums at every length', async ({ engine, put, get }) => {
    for (const n of LENGTHS) {
      const [a, x] = [noise(n, 1).map((v) => v + 2), noise(2 * n, 2)];
      const [kernel, long] = [await engine.prepare(await put(a)), await put(x)];
      const short = engine.leading(long, n);
      const whole = plainConvolve(a, x.subarray(0, n), 2 * n);
      expectClose(await get(await engine.wholeProduct(kernel, short)), whole, 4);
      expectClose(
        await get(await engine.multiply(kernel, short, -3)),
        whole.subarray(0, n).map((v) => -3 * v),
        4,
      );
      expectClose(
        await get(await engine.middleProduct(kernel, long)),
        plainConvolve(a, x, 2 * n).subarray(n),
        4,
      );
      expectClose(await get(long), x);
    }
  });

  check('masked operands act as their zeros say', async ({ engine, put, get }) => {
    const share = fc.double({ min: 0, max: 1, noNaN: true });
    const property = fc.asyncProperty(
      fc.integer({ min: 0, max: 8 }),
      share,
      share,
      async (bits, p, q) => {
        const n = 2 ** bits;
        const [keptA, keptX] = [Math.max(1, Math.round(p * n)), Math.round(q * 2 * n)];
        const [a, x] = [noise(n, 3), noise(2 * n, 4)];
        const kernel = await engine.prepare(engine.mask(await put(a), keptA));
        const whole = await put(x);
        const masked = engine.mask(whole, keptX);
        const expected = plainConvolve(a.subarray(0, keptA), x.subarray(0, keptX), 2 * n);
        const halves = [
          await engine.multiply(kernel, engine.leading(masked, n)),
          await engine.middleProduct(kernel, masked),
        ];
        expectClose(await get(await engine.concat(...halves)), expected, 4);
        const sum = await engine.combine([
          [2, masked],
          [[-0.5], whole],
        ]);
        expectClose(
          await get(sum),
          x.map((v, j) => (j < keptX ? 1.5 : -0.5) * v),
        );
      },
    );
    await fc.assert(property);
  });

  check('scaleByPowers is right entry by entry', async ({ engine, put, get }) => {
    for (const [n, rate] of [
      [1, 3],
      [8, -2],
      [4096, 1e-3],
      [4096, -2e-3],
    ]) {
      const x = noise(n).map((v) => v + 2);
      const scaled = await get(await engine.scaleByPowers(await put(x), rate));
      expectClose(
        scaled.map((v, j) => v / Math.exp(rate * j) / x[j]),
        x.map(() => 1),
        4,
      );
    }
  });

  check('invertDirectly matches substitution', async ({ engine, put, get }) => {
    for (let n = 1; n <= engine.directLength; n *= 2) {
      const column = noise(n).map((v, j) => (j === 0 ? 3 : v / j));
      expectClose(await get(await engine.invertDirectly(await put(column))), plainSolve(column));
    }
  });

  check(
    'invertCirculant gives the inverse under the circular product',
    async ({ engine, put, get }) => {
      for (const n of LENGTHS) {
        const column = noise(n).map((v, j) => (j === 0 ? 3 : v / j));
        const whole = plainConvolve(
          column,
          await get(await engine.invertCirculant(await put(column))),
          2 * n,
        );
        expectClose(
          column.map((_, j) => whole[j] + whole[j + n]),
          column.map((_, j) => Number(j === 0)),
          2,
        );
      }
    },
  );

  check('a singular circulant shows', async ({ engine, put, get }) => {
    const outcome = await engine
      .invertCirculant(await put([1, -1], 64))
      .then(get)
      .then(
        (values) => (values.every(Number.isFinite) ? 'finite' : 'SINGULAR'),
        (error) => error.code,
      );
    expect(outcome).toBe('SINGULAR');
  });

  check('levelPeaks finds each level’s peak, and what is not finite', async ({ engine, put }) => {
    const x = noise(64);
    const peaks = async (vector) => (await engine.levelPeaks(vector))[0];
    const level = (t) => Math.max(...x.subarray(Math.floor(2 ** (t - 1)), 2 ** t).map(Math.abs));
    expectClose(await peaks(await put(x)), [0, 1, 2, 3, 4, 5, 6].map(level));
    expectClose(await peaks(engine.mask(await put([1, -2, 3, 4], 8), 3)), [1, 2, 3, 0]);
    for (const bad of [NaN, Infinity, -Infinity]) {
      for (const j of [0, 1, 3, 32, 37, 63]) {
        const finite = [...(await peaks(await put(x.with(j, bad))))].map(Number.isFinite);
        expect(finite).toEqual(finite.map((_, t) => t !== 32 - Math.clz32(j)));
      }
    }
  });
}
