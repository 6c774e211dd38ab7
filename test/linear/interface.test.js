import { describe, expect, test } from 'vitest';
import { solve, solveBatch } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';
import { relativeError } from '../support/plain.js';

const problem = { alpha: 0.5, mass: -1, forcing: 1, y0: 0, tEnd: 10 };

describe.each(['full', 'qtt'])('a Solution in format %s', (format) => {
  // With mass 0 and alpha 1 the rule is exact: y = 2 + 3t.
  const line = (steps = 10) =>
    solve({ alpha: 1, mass: 0, forcing: 3, y0: 2, tEnd: 5 }, { steps, format });

  test('reads by index, by time and as samples', async () => {
    const y = await line();
    expect([y.steps, y.tEnd, y.get(0), y.toArray().length]).toEqual([10, 5, 2, 11]);
    expect(relativeError([y.get(3), y.at(1.23), y.at(5)], [6.5, 5.69, 17])).toBeLessThan(1e-12);
    expect([...y.sample(3).t]).toEqual([0, 2.5, 5]);
    const { t, y: values } = y.sample(3, 'log');
    expect(relativeError(t, [0.5, Math.sqrt(2.5), 5])).toBeLessThan(1e-15);
    expect(
      relativeError(
        values,
        t.map((time) => 2 + 3 * time),
      ),
    ).toBeLessThan(1e-12);
    y.toArray().fill(0);
    expect(y.get(10)).toBeCloseTo(17, 10);
    expect(y.info.maxRank).toBe(format === 'qtt' ? Math.max(...y.info.ranks) : undefined);
  });

  test.each([1, 7, 1024])('laplace is exact for a line on %d steps', async (steps) => {
    const y = await line(steps);
    expect(y.laplace(0)).toBeCloseTo(47.5, 9);
    expect(y.laplace(1e-9)).toBeCloseTo(47.5 - 150e-9, 9);
    for (const s of [-2, 0.3, 1, 50, 1e6]) {
      const exact = 2 / s + 3 / s ** 2 - Math.exp(-5 * s) * (17 / s + 3 / s ** 2);
      expect(Math.abs(y.laplace(s) / exact - 1)).toBeLessThan(1e-10);
    }
    await expectFailure(() => y.laplace(-1e3), 'OVERFLOW', /laplace/);
  });

  test('laplace of a growing solution that was pieced together', async () => {
    const y = await solve(
      { alpha: 1, mass: 1, forcing: (t) => t * t, y0: 0, tEnd: 30 },
      { steps: 2 ** 19, format },
    );
    expect(Math.abs(y.laplace(3) / (2 / 27 / 2) - 1)).toBeLessThan(1e-8);
  });

  test('refuses places off the grid', async () => {
    const y = await line();
    for (const call of [
      () => y.get(11),
      () => y.get(0.5),
      () => y.at(-0.1),
      () => y.at(5.1),
      () => y.at(NaN),
      () => y.sample(0),
      () => y.sample(3, 'lin'),
    ]) {
      await expectFailure(call, 'INVALID_ARGUMENT', /must be/);
    }
  });

  test('solveBatch gives what solve gives', async () => {
    const problems = [
      problem,
      { ...problem, alpha: 0.9, mass: -300, forcing: Math.sin },
      { ...problem, mass: 1, tEnd: 20 },
    ];
    const batch = await solveBatch(problems, { steps: 300, format });
    for (const [row, one] of problems.entries())
      expect(batch[row].toArray()).toEqual((await solve(one, { steps: 300, format })).toArray());
    expect(await solveBatch([], { steps: 1 })).toEqual([]);
  });
});

describe('bad input', () => {
  test.each([
    [{ alpha: NaN }, /alpha/],
    [{ alpha: 0 }, /alpha/],
    [{ alpha: 2 }, /alpha/],
    [{ alpha: '0.5' }, /alpha/],
    [{ mass: -Infinity }, /mass/],
    [{ mass: undefined }, /mass/],
    [{ y0: NaN }, /y0/],
    [{ y0: [1, 2] }, /y0/],
    [{ alpha: 1.5 }, /y0 must be \[y\(0\), y'\(0\)\]/],
    [{ tEnd: 0 }, /tEnd/],
    [{ tEnd: Infinity }, /tEnd/],
    [{ forcing: NaN }, /forcing/],
    [{ forcing: null }, /forcing/],
    [{ forcing: 'sin(t)' }, /forcing/],
    [{ forcing: [1, 2, 3] }, /steps \+ 1 = 5 samples; got an array of 3/],
    [{ forcing: [1, 2, NaN, 4, 5] }, /forcing\[2\]/],
    [{ forcing: (t) => 1 / (t - 7.5) }, /forcing at t = 7.5/],
    [{ forcing: () => undefined }, /forcing at t = 0/],
    [{ breakpoints: [11] }, /breakpoints\[0\]/],
    [{ tend: 3 }, /unknown key 'tend'/],
  ])('the problem %o', async (change, pattern) => {
    for (const format of ['full', 'qtt']) {
      await expectFailure(
        () => solve({ ...problem, ...change }, { steps: 4, format }),
        'INVALID_ARGUMENT',
        pattern,
      );
    }
  });

  test.each([
    ...[0, -1, 1.5, NaN, '8', null, 2 ** 50 + 1].map((steps) => [{ steps }, /steps/]),
    [{ format: 'tt' }, /format/],
    [{ device: 'cuda' }, /device/],
    [{ method: 'lu' }, /method/],
    [{ method: 'substitution', format: 'qtt' }, /substitution/],
    [{ tolerance: 1e-13 }, /tolerance/],
    [{ maxRank: 0 }, /maxRank/],
    [{ epsilon: 1 }, /epsilon/],
    [{ signal: {} }, /signal/],
    [{ maxStep: 0 }, /maxStep/],
    [{ estimate: 1 }, /estimate/],
    [{ tol: 1e-6 }, /unknown key 'tol'/],
  ])('the options %o', (change, pattern) =>
    expectFailure(() => solve(problem, { steps: 4, ...change }), 'INVALID_ARGUMENT', pattern),
  );

  test('missing arguments, and a bad member of a batch', async () => {
    await expectFailure(() => solve(problem, null), 'INVALID_ARGUMENT', /options/);
    await expectFailure(() => solve(null, { steps: 1 }), 'INVALID_ARGUMENT', /problem/);
    await expectFailure(
      () => solveBatch([problem, { ...problem, alpha: -1 }], { steps: 4 }),
      'INVALID_ARGUMENT',
      /problems\[1\]: alpha/,
    );
  });

  test('limits', async () => {
    await expectFailure(
      () => solve(problem, { steps: 2 ** 25 + 1, format: 'full' }),
      'SIZE_LIMIT',
      /2\^25.*'qtt'/,
    );
    await expectFailure(
      () => solve(problem, { steps: 2 ** 21, method: 'substitution' }),
      'SIZE_LIMIT',
      /substitution/,
    );
    await expectFailure(
      () => solve(problem, { steps: 2 ** 30, maxRank: 3 }),
      'RANK_LIMIT',
      /limit of 3:.*raise maxRank/,
    );
    const y = await solve(problem, { steps: 2 ** 40 });
    await expectFailure(() => y.toArray(), 'SIZE_LIMIT', /sample\(\)/);
  });

  test('stiffness beyond divide and conquer in QTT is an error, not a guess', async () => {
    const stiff = { alpha: 0.8, mass: -1e12, y0: 1, tEnd: 10 };
    await expect(solve(stiff, { steps: 2 ** 40, method: 'divide-conquer' })).rejects.toMatchObject({
      code: expect.stringMatching(/ACCURACY_LOST|RANK_LIMIT/),
    });
  });
});

describe.each([
  { format: 'full', steps: 2 ** 19 },
  { format: 'qtt', steps: 2 ** 30 },
  { method: 'substitution', steps: 2 ** 13 },
])('callbacks with %j', (options) => {
  const forced = { ...problem, forcing: Math.cos };
  const last = async (p = forced) => (await solve(p, options)).at(10);

  test('progress rises to 1', async () => {
    const seen = [];
    await solve(forced, { ...options, onProgress: (fraction) => seen.push(fraction) });
    expect(seen.length).toBeGreaterThan(1);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });

  test('a signal or a throwing forcing stops the call and corrupts nothing', async () => {
    const expected = await last();
    const controller = new AbortController();
    const stopped = () =>
      solve(forced, {
        ...options,
        signal: controller.signal,
        onProgress: () => controller.abort('enough'),
      });
    expect((await expectFailure(stopped, 'ABORTED', /signal/)).cause).toBe('enough');
    await expectFailure(stopped, 'ABORTED', /signal/);
    const mine = new Error('mine');
    const forcing = (t) => {
      if (t > 9) throw mine;
      return t;
    };
    expect(
      (
        await expectFailure(
          () => last({ ...forced, forcing }),
          'CALLBACK_FAILED',
          /forcing threw at t = .*mine/,
        )
      ).cause,
    ).toBe(mine);
    expect(await last()).toBe(expected);
  });

  test('a forcing that itself calls the library changes nothing', async () => {
    const inner = [];
    const known = await solve(problem, { steps: 2 ** 30 });
    let calls = 0;
    const forcing = (t) => {
      if (calls++ % 4000 === 1 && inner.length < 4)
        inner.push(
          solve(problem, { steps: 2 ** 17 + inner.length }),
          solve(problem, { steps: 2 ** 30 }),
        );
      if (calls % 1000 === 0) known.laplace(t);
      return Math.cos(t);
    };
    expect(await last({ ...forced, forcing })).toBe(await last());
    for (const y of await Promise.all(inner)) expect(y.at(10)).toBeCloseTo(known.at(10), 7);
  });
});
