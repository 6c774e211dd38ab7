import { describe, expect, test } from 'vitest';
import { mittagLeffler } from 'volterra-qtt';
import { compareWithChecked } from '../../src/cli/sweep/spot-check.js';
import { relativeError } from '../support/plain.js';
import { get, refusal, result, run } from './command-support.js';

const DECAY = `"y' = -k*y" --y0 1 --t-end 1`;

describe('solve --sweep', () => {
  test.runIf(process.env.ALL_CASES)('more than 1000 values keep a column each', () => {
    const rates = Array.from({ length: 1001 }, (_, j) => j / 1000);
    const names = rates.map((k) => `y(k=${k})`);
    const table = result(
      `solve "y' = -k*y^2" --y0 1 --sweep k=0:0.001:1 --at 1,0.5 --no-estimate --device cpu`,
      `t,${names}`,
    );
    const exact = rates.flatMap((k) => [1 / (1 + k), 1 / (1 + k / 2)]);
    expect(
      relativeError(
        names.flatMap((name) => table[name]),
        exact,
      ),
    ).toBeLessThan(1e-4);
    expect(table.stderr).toMatch(
      /^1001 members: 1001 on the CPU, tolerance 1e-4, 1001 not checked;/,
    );
  });

  test('a plane has a row for each pair, also where an order passes 1', () => {
    const { a, k, t, y, error } = result(
      'solve "D^a y = -k*y" --y0 1,0 --sweep a=0.5,1.5 --sweep k=1:1:3 --t-end 2 --plot y.svg',
      'a,k,t,y,error',
    );
    expect([a, k, t].map(String)).toEqual([
      '0.5,0.5,0.5,1.5,1.5,1.5',
      '1,2,3,1,2,3',
      '2,2,2,2,2,2',
    ]);
    const exact = a.map((order, j) => mittagLeffler(-k[j] * 2 ** order, order));
    expect(relativeError(y, exact)).toBeLessThan(1e-4);
    expect(Math.max(...error)).toBeLessThan(1e-4);
    expect(get('y.svg')).toMatch(/<image[^]*>y at t = 2</);
  });

  test('a member that blows up is counted, and spoils no other', () => {
    const { y, error, stderr } = result(
      `solve "y' = k*y^2; y(0) = c" --sweep k=-1,2,c=1 --t-end 1`,
      'k,c,t,y,error',
    );
    expect([y, error[1]]).toEqual([[expect.closeTo(0.5, 4), NaN], Infinity]);
    expect(stderr).toMatch(/warning: 1 of 2 members failed.*k = 2[^]*1 verified.*1 failed;/);
    expect(stderr).not.toMatch(/--(steps|max-step)/);
  });

  test('--device gpu takes a short nonlinear sweep, and the summary says so', () => {
    const { stdout, stderr } = run(`solve "y' = -k*y^2" --y0 1 --sweep k=1,3 --at 1 --device gpu`);
    expect(stderr).toMatch(/^2 members: 2 on the GPU \(/);
    const row = stdout.split('\n')[1].split(',').map(Number);
    expect(relativeError(row, [1, 0.5, 0.25])).toBeLessThan(1e-4);
  });

  test('--peaks lists the maxima after --from, and says how many members were checked', () => {
    const { c, x, error, stderr } = result(
      `solve "x' = c*cos(t)" --y0 0 --t-end 15 --sweep c=0:1:129 --peaks x --from 3 --plot x.svg`,
      'c,x,error',
    );
    expect([c.slice(0, 5), c.length, x[0]]).toEqual([[0, 1, 1, 2, 2], 259, NaN]);
    expect(relativeError(x.slice(1), c.slice(1))).toBeLessThan(1e-4);
    expect(new Set(c.filter((_, j) => error[j] < 1e-4)).size).toBe(64);
    expect(stderr).toMatch(
      /only 64 of 130 members were checked: 64 are within.*--estimate[^]*66 not checked/,
    );
    expect(get('x.svg')).toMatch(/>peaks of x<[^]*>no peak/);
  });

  test('the check of some members judges the peaks that are written', () => {
    const sweepOf = (peaks, errors) => ({
      peaks: Float64Array.from(peaks),
      errors: Float64Array.from(errors),
    });
    const written = sweepOf([2, 2.5, 2, NaN, 2, 2], [NaN, NaN, NaN, NaN, NaN, Infinity]);
    const checked = sweepOf([2, 2, 2, 2, 2], [1e-6, 1e-6, 1, 1e-6, 1e-6]);
    const { message } = compareWithChecked(written, checked, [0, 1, 2, 3, 5], 1e-4);
    expect([...written.errors]).toEqual([1e-6, 0.25, 1, 1, NaN, Infinity]);
    expect(message).toMatch(/only 4 of 6 .*: 1 .*, and 3 could not/);
  });

  test.each([
    [`${DECAY} --peaks y`, /^--peaks needs --sweep/],
    [`${DECAY} --sweep k=1,2 --from 0.5`, /^--from needs --forcing-file or --peaks/],
    [
      `${DECAY} --sweep k=1,2 --peaks y --from 2`,
      /^--from must be a time from 0 to below the end, 1/,
    ],
    [`${DECAY} --sweep k=1,2 --peaks x`, /^--peaks must be one of the unknowns: y/],
    [`${DECAY} --sweep k=1,2 --peaks y --peak-count 1e6`, /^--peak-count must be/],
    [`${DECAY} --sweep k=1,2 --peaks y --samples 5`, /^--samples does not apply to --peaks/],
    [`${DECAY} --sweep k=1,2 --sweep k=3`, /gives k twice/],
    [`${DECAY} --sweep k=1,a=1,b=1`, /one parameter, or two/],
    [`${DECAY} --sweep k=1:1:1e4,a=1:1:1e4`, /at most 4194304 members/],
    [`${DECAY} --sweep k=1:1:1e5`, /ask for fewer --samples/],
    [
      `"y' = k*a" --y0 1 --at 1 --sweep k=1,a=1 --steps 4`,
      /^--steps does not apply to a sweep of two/,
    ],
    [`"y' = k*y^2" --y0 1 --t-end 2 --sweep k=1 --peaks y`, /^1 of 1 members failed/],
  ])('refuses %s', async (line, message) => expect(await refusal(line)).toMatch(message));
});
