import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { slopeWarning } from '../../src/cli/table/first-slope.js';
import { caputoDerivative } from 'volterra-qtt';
import { plainIntegral, plainRelaxation } from '../sampled/plain-records.js';
import { relativeError } from '../support/plain.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const cwd = fileURLToPath(new URL('../fixtures/tables', import.meta.url));
const RELAXATION = 'solve --alpha 0.5 --mass -1 --y0 0 --forcing-file';

async function result(line, input) {
  const [error, stdout, stderr] = await new Promise((resolve) => {
    const words = [COMMAND, ...line.split(' ')];
    execFile(process.execPath, words, { cwd }, (...all) => resolve(all)).stdin.end(input);
  });
  expect(error, stderr).toBeNull();
  const rows = stdout.trimEnd().split('\n').slice(1);
  const [t, y] = [0, 1].map((column) => rows.map((row) => Number(row.split(',')[column])));
  return { t, y, stderr };
}

const table = (t, y) => t.map((time, j) => `${time},${y[j]}\n`).join('');

test.each([
  ['integrate log-spaced.csv --alpha 1', { 10: '90.53' }],
  ['integrate log-spaced.csv --alpha 0.5', { 1: '16.25', 10: '29.28' }],
  [`${RELAXATION} log-spaced.csv`, { 1: '7.094', 10: '6.101' }],
  ['integrate rate-change.csv --alpha 1', { 51: '1.600' }],
  ['integrate tied-times.csv --alpha 1', { 1002: '7.220' }],
  ['differentiate comment-names.txt --alpha 0.5 --time seconds --column force', { 1.5: '5.528' }],
  ['differentiate nan-edges.csv --alpha 0.5', { 3: '3.909' }],
  ['differentiate step.csv --alpha 0.8', { 1: '0.000', 3: '0.1620' }],
  [
    'differentiate held-from-start.csv --alpha 0.5 --riemann-liouville',
    { 0: 'Infinity', 1: '1.128' },
  ],
  ['integrate snapped-times.csv --alpha 1', { 10: '9.000', 30: '29.00' }],
  ['integrate dates-gap.csv --alpha 0.5', { 9: '3.385' }],
  ['integrate dates-gap.csv --alpha 1 --time-unit hours --from 2020-01-02', { 216: '192.0' }],
  ['integrate dates-newest-first.csv --alpha 1', { 0: '0.000', 1: '0.5000', 2: '3.000' }],
  ['integrate newest-first.csv --alpha 1', { 3: '9.500' }],
  ['integrate thousands.tsv --alpha 1', { 1200: '3.042e+6' }],
  ['integrate quoted-rows.csv --alpha 1', { 2: '5.000' }],
  ['integrate two-blocks.dta --alpha 1 --time T --column Im', { 0.4: '0.7500' }],
  ['integrate more-names-than-columns.txt --alpha 1 --column stress', { 2: '3.500' }],
  ['integrate workbook.xlsx --alpha 0.5 --sheet days', { 9: '3.385' }],
  ['differentiate note-with-digits.tsv --alpha 0.5 --interpolation linear', { 1: '2.257' }],
])('%s', async (line, expected) => {
  const isUneven = /log-spaced|rate-change|tied-times/.test(line);
  for (const flags of isUneven ? ['', ' --resample'] : ['']) {
    const { t, y } = await result(line + flags);
    for (const [time, value] of Object.entries(expected))
      expect(y[t.indexOf(Number(time))].toPrecision(4)).toBe(value);
  }
});

test('a potential sweep has no clock, and the advice works', async () => {
  const refusal = await result('integrate cv.csv --alpha 1').catch((error) => error.message);
  expect(refusal).toMatch(/'Potential\/V' rises and falls, so it is no clock.*--step.*--column 2/);
  const { y } = await result('integrate cv.csv --alpha 1 --step 2 --column 2');
  expect(y[4]).toBeCloseTo(6, 12);
});

test.each(['integrate dates-gap.csv --alpha 1', `${RELAXATION} dates-gap.csv`])(
  '%s warns that --step overrides an uneven clock',
  async (line) => {
    const { stderr } = await result(`${line} --step 1 --quiet`);
    expect(stderr).toMatch(/warning: the table's own clock, 'date', is uneven.*line 4/);
  },
);

describe('a log that starts late', () => {
  const t = [0.2, 0.3, 0.3, 0.7, 2, 5.2];
  const y = [9, 8, 7, 5, 4, 3.5];
  const held = { t: [0, ...t], y: [9, ...y] };

  test('is held at its first value from --origin on', async () => {
    const line =
      'differentiate - --alpha 0.5 --riemann-liouville --interpolation linear --origin 0';
    const found = await result(line, table(t, y));
    expect(found.t).toEqual(t);
    expect(relativeError(found.y, plainIntegral(held.t, held.y, -0.5, t))).toBeLessThan(1e-13);
  });

  test('forces an equation, with --steps for the times of the results', async () => {
    const found = await result(`${RELAXATION} - --origin 0 --to 2 --steps 3`, table(t, y));
    expect(found.t).toEqual([0.2, 0.8, 1.4, 2]);
    const exact = plainRelaxation({ alpha: 0.5, mass: -1, y0: 0, forcing: held }, found.t);
    expect(relativeError(found.y, exact)).toBeLessThan(1e-12);
    expect(found.stderr).toMatch(/line 6 left out.*line 3 read as a jump.*history starts at 0/);
  });
});

test('a solver on a grid is used only if every row is on the grid', async () => {
  const line = `${RELAXATION} - --method newton --steps 2000`;
  const y = [0, 3, 1];
  for (const [t, summary, error] of [
    [[0, 1, 2], /method newton/, 1e-5],
    [[0, 0.001, 2], /no solver on a grid/, 1e-12],
  ]) {
    const found = await result(line, table(t, y));
    const [exact] = plainRelaxation({ alpha: 0.5, mass: -1, y0: 0, forcing: { t, y } }, [2]);
    expect(Math.abs(found.y[2000] - exact)).toBeLessThan(error);
    expect(found.stderr).toMatch(summary);
  }
});

describe("y'(0)", () => {
  const times = Array.from({ length: 201 }, (_, j) => j / 200);

  test('is asked for, and then used', async () => {
    const file = table(
      times,
      times.map((t) => t ** 1.05),
    );
    const line = 'differentiate - --alpha 1.05';
    expect((await result(line, file)).stderr).toMatch(/do not fix y'\(0\).*--slope/);
    const { y, stderr } = await result(`${line} --slope 0`, file);
    expect([y[200], stderr.includes('--slope')]).toEqual([expect.closeTo(1.0222, 3), false]);
  });

  test.each([
    ['t^1.01', 1.01, (t) => t ** 1.01, true],
    ['t^1.5', 1.5, (t) => t ** 1.5, true],
    ['1 + t + t^1.9', 1.9, (t) => 1 + t + t ** 1.9, true],
    ['a noisy line', 1.5, (t) => t + 1e-3 * Math.sin(1e6 * t * t), true],
    ['a line', 1.5, (t) => 1 + 3 * t, false],
    ['a parabola', 1.05, (t) => t * t - t, false],
    ['t^3', 1.5, (t) => t ** 3, false],
    ['sin 20t', 1.5, (t) => Math.sin(20 * t), false],
    ['e^t', 1.9, Math.exp, false],
  ])('of %s', async (_, alpha, f, isDoubtful) => {
    const y = times.map(f);
    const values = await caputoDerivative(y, { alpha, step: 1 / 200 });
    const warning = slopeWarning({ t: times, y }, alpha, Math.max(...values.map(Math.abs)));
    expect(warning !== undefined).toBe(isDoubtful);
  });
});
