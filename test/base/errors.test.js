import { expect, test } from 'vitest';
import { Qtt, Solution, solve, solveBatch, solveNonlinear, VolterraError } from 'volterra-qtt';

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable('the call succeeded'),
    (error) => error,
  );

/** What a program would do with a cure, without reading its text. */
function cured(options, { option, change, value }) {
  return { ...options, [option]: change === 'omit' ? undefined : value };
}

test('a bad argument is named as data, also within a batch', async () => {
  const problem = { alpha: 0.5, mass: -1, y0: 1, tEnd: -1 };
  expect((await failureOf(solve(problem))).option).toBe('tEnd');
  const error = await failureOf(solveBatch([problem], { steps: 8 }));
  expect([error.option, error.reason]).toEqual(['tEnd', expect.stringMatching(/^problems\[0\]/)]);
});

test('each cure of an unstable grid works when a program applies it', async () => {
  const problem = { alpha: 1, mass: 30, y0: 1, tEnd: 1 };
  const options = { steps: 8 };
  const { cures, reason, message } = await failureOf(solve(problem, options));
  expect(cures.map(({ change, option }) => `${change} ${option}`)).toEqual([
    'raise steps',
    'omit steps',
  ]);
  expect(message).toBe(`${reason}; ${cures[0].text}, or ${cures[1].text}`);
  for (const cure of cures) {
    const y = await solve(problem, cured(options, cure));
    expect(Math.abs(y.at(1) / Math.exp(30) - 1)).toBeLessThan(0.05);
  }
});

test('an error crosses JSON and a structured clone whole, with its solution', async () => {
  const error = await failureOf(solveNonlinear({ alpha: 1, rhs: (t, y) => y * y, y0: 1, tEnd: 2 }));
  for (const data of [JSON.parse(JSON.stringify(error)), structuredClone(error.toJSON())]) {
    expect(data).toMatchObject({ name: 'NonlinearError', code: error.code, time: error.time });
    expect(data.cures).toContainEqual(expect.objectContaining({ option: 'tEnd', change: 'lower' }));
    expect(Solution.fromJSON(data.solution).at(0.5)).toBeCloseTo(2, 9);
    const again = new VolterraError(data.code, data.reason, data);
    expect(error.message.startsWith(again.message)).toBe(true);
    expect(again.cures).toEqual(error.cures);
  }
});

test('a stored solution keeps the cures of its warnings', async () => {
  const y = await solve({ alpha: 0.9, mass: -5000, y0: 1, tEnd: 10 }, { steps: 1000 });
  expect(y.info.warnings[0].cures[0]).toMatchObject({ option: 'steps', change: 'raise' });
  expect(Solution.fromJSON(JSON.stringify(y)).info.warnings).toEqual(y.info.warnings);
});

test('a cloned train opens, and a damaged clone is refused', () => {
  const values = [3, 1, 4, 1, 5, 9, 2, 6];
  const clone = structuredClone(Qtt.fromArray(values));
  expect(Array.from(Qtt.fromJSON(clone).toArray(), Math.round)).toEqual(values);
  clone.train[1].data[0] = NaN;
  expect(() => Qtt.fromJSON(clone)).toThrow(/damaged: number 0 of core 1/);
});
