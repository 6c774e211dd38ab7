import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { fit } from 'volterra-qtt';
import { stateModel } from '../../src/cli/fit-model.js';
import { fitRowsOf } from '../../src/cli/fit-rows.js';
import { readTable } from '../../src/cli/table/table.js';
import { creep, evenTimes, logistic, logTimes, relaxation } from './records.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const cwd = fs.mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
afterAll(() => fs.rmSync(cwd, { recursive: true }));
const get = (name) => fs.readFileSync(join(cwd, name), 'utf8');

const TABLES = fileURLToPath(new URL('../fixtures/tables/', import.meta.url));

function fitOf(table, ...args) {
  const lists = Object.values(table);
  const isFile = typeof table === 'string';
  const rows = isFile ? [] : lists[0].map((_, j) => lists.map((list) => list[j]).join());
  const input = [Object.keys(table).join(), ...rows].join('\n');
  const words = [COMMAND, 'fit', isFile ? TABLES + table : '-', ...args];
  const run = spawnSync(process.execPath, words, { cwd, input, encoding: 'utf8' });
  expect(run.status, run.stderr).toBe(0);
  const [header, ...lines] = run.stdout.trimEnd().split('\n');
  expect(header).toBe('name,value,error');
  const values = Object.fromEntries(
    lines.map((line) => line.split(',')).map(([name, value]) => [name, Number(value)]),
  );
  return { values, stderr: run.stderr };
}

function expectValues({ values }, truth, digits = 5) {
  for (const [name, value] of Object.entries(truth))
    expect(values[name], name).toBeCloseTo(value, digits);
}

test('a table alone is fitted from t = 0, drawn on a log axis, and written with its residuals', () => {
  const truth = { alpha: 0.4, mass: -1, forcing: 0.5, y0: 3 };
  const t = logTimes(20, 0.01, 1e4);
  const stress = t.map((time) => relaxation(truth, time));
  const result = fitOf({ t, stress }, '--plot', 'fit.svg', '--out', 'rows.csv');
  expectValues(result, { ...truth, rms: 0 });
  expect(result.stderr).not.toMatch(/warning/);
  expect(get('fit.svg')).toMatch(/>10<tspan.*measured.*alpha = 0.4/s);
  const [header, first] = get('rows.csv').split('\n');
  expect(header).toBe('t,measured,fit,residual');
  expect(Number(first.split(',')[2])).toBeCloseTo(stress[0], 7);
});

test('a typed equation keeps its order to what its initial values allow, on a clock of its own', () => {
  const t = evenTimes(10, 6);
  const columns = { t: t.map((time) => 100 + time), y: t.map((time) => logistic(1.5, 0.05, time)) };
  const result = fitOf(columns, 'D^a y = r*y*(1 - y)', '--start', 'a=0.8,r=1', '--origin', '100');
  expectValues(result, { a: 1, r: 1.5, y0: 0.05 });
});

test('an input drives the equation also before the stretch that is fitted', () => {
  const { t, y, load } = creep({ alpha: 0.7, mass: -1.5, gain: 4 });
  const flags = ['--input', 'load', '--from', '2', '--y0', '0'];
  const typed = fitOf({ t, load, y }, 'D^a y = -k*y + c*u', '--start', 'a=0.5,k=1,c=1', ...flags);
  expectValues(typed, { a: 0.7, k: 1.5, c: 4 });
  expectValues(fitOf({ t, load, y }, '--set', 'forcing=0', ...flags), { alpha: 0.7, gain: 4 });
});

test('warnings show even with --quiet', () => {
  const t = logTimes(20, 0.1, 100);
  const { stderr } = fitOf({ t, y: t.map((time) => time ** -0.3) }, '--quiet');
  expect(stderr).toMatch(/^volterra-qtt: warning: the data do not determine "mass"[^\n]*\n$/);
});

test.each([
  ['snapped-times-fit.csv', [], { alpha: 0.6, mass: -0.5, y0: 10 }],
  ['powerlaw.csv', ['y = Gp + V*t^(-a)', '--start', 'Gp=0.9,V=1.5,a=0.4'], { Gp: 1, V: 2, a: 0.5 }],
  [
    'workbook.xlsx',
    [
      'G (Pa) = g + v*time^(-a)',
      '--start',
      'g=2,v=5,a=0.3',
      '--sheet',
      'Stress',
      '--plot',
      'g.svg',
    ],
    { g: 1, v: 2, a: 0.5 },
  ],
  [
    'kelvin-voigt-two-orders.csv',
    [
      'V*D^a y + G*D^b y = 1',
      ...'--y0 0 --start V=1,G=1,a=0.8,b=0.2 --weights relative'.split(' '),
    ],
    { V: 0.5, G: 0.15, a: 0.95, b: 0.099 },
  ],
])('%s is fitted', (file, args, truth) => expectValues(fitOf(file, ...args), truth, 3));

// For y = c / t, least squares give c = Σ w y / t ÷ Σ w / t².
test.each([
  ['missing-cell.csv', [], [1, 2, 4, 6, 8], [5, 3.1, 1.9, 1.5, 1.2], /line 4 left out \(missing/],
  [
    'subjects.csv',
    ['--column', 'conc'],
    [1, 2, 4, 8, 1, 2, 4, 8],
    [5, 3.1, 1.9, 1.2, 5.4, 3.3, 2.1, 1.1],
    /8 rows.*pooled/,
  ],
  [
    'sigma.csv',
    ['--sigma', 'sd'],
    [1, 2, 4, 6, 8],
    [5, 3.1, 1.9, 1.5, 1.2],
    /sd²/,
    [4, 100, 100, 25, 100],
  ],
])('%s gives its rows to one fit', (file, flags, t, y, summary, w = t.map(() => 1)) => {
  const sum = (f) => t.reduce((total, time, j) => total + (w[j] * f(j)) / time, 0);
  const result = fitOf(file, 'y = c/t', '--start', 'c=1', ...flags);
  expectValues(result, { c: sum((j) => y[j]) / sum((j) => 1 / t[j]) }, 4);
  expect(result.stderr).toMatch(summary);
});

describe('the rows of a fit', () => {
  const rowsOf = (text, flags = {}) => fitRowsOf(readTable(text, flags), flags);

  test('keep replicates at zero, and lose padding', () => {
    expect([...rowsOf('t,y\n0,0\n0,0\n1,2\n1,3\n2,4\n2,5').record.y]).toEqual([0, 0, 2, 3, 4, 5]);
    expect([...rowsOf('t,y\n2,4\n1,2\n3,5\n0,0').record.y]).toEqual([0, 2, 4, 5]);
    expect([...rowsOf('t,y\n1,2\n2,4\n3,5\n0,0\n0,0').record.y]).toEqual([2, 4, 5]);
  });

  test('keep the input of a row without a value, and end with the input', () => {
    const { record, input } = rowsOf('t,u,y\n0,5,0\n2,7,\n1,6,1\n3,8,3\n4,,4', { input: 'u' });
    expect([record.t, input.y].map((list) => [...list])).toEqual([
      [0, 1, 3],
      [5, 6, 7, 8],
    ]);
  });

  test('of several subjects may share an input, but not have one each', () => {
    const subjects = (dose) => `t,u,y\n0,1,0\n1,1,1\n2,1,2\n0,${dose},0\n1,${dose},2\n2,${dose},3`;
    expect(rowsOf(subjects(1), { input: 'u' }).record.y).toHaveLength(6);
    expect(() => rowsOf(subjects(2), { input: 'u' })).toThrow(/one curve.*--lines 1:4/);
  });

  test.each([
    ['t,y,sd\n1,1,1\n2,2,0', { sigma: 'sd' }, /^line 3: 'sd' holds 0/],
    ['t,y\n1,1\n2,2', { sigma: 'y', column: 'y', time: 't' }, /--sigma needs a column of its own/],
    ['t,y\n3,1\n2,0\n1,2', { weights: 'relative' }, /^line 3: --weights relative/],
  ])('%j with %j are refused', (text, flags, message) => {
    expect(() => rowsOf(text, flags)).toThrow(message);
  });
});

test.each([
  ["y' = -k*y; y(0) = 2*k", {}, (t) => 3 * Math.exp(-1.5 * t)],
  ["y' = -k*y", { y0: new Map([['', ['2*k']]]) }, (t) => 3 * Math.exp(-1.5 * t)],
  ["y'' = -k^2*y", { y0: new Map([['y', [0, 'k']]]) }, (t) => Math.sin(1.5 * t)],
  ['y = 1 - k*int(y(s), s)', {}, (t) => Math.exp(-1.5 * t)],
  ["y' = -k*y(t - 1)", { past: new Map([['', '2']]) }, (t) => 2 - 3 * t],
  ["y' = 1i*k*y; y(0) = 1", { unknown: 'y.im' }, (t) => Math.sin(1.5 * t)],
])('%s with %o is fitted', async (text, flags, f) => {
  const t = evenTimes(5, 1);
  const { problem, component } = stated([text], { k: 1 }, flags);
  const { parameters } = await fit({ t, y: t.map(f), ...problem }, { component });
  expect(parameters).toEqual({ k: expect.closeTo(1.5, 6) });
});

const stated = (texts, start, flags) =>
  stateModel(
    texts,
    { start: new Map(Object.entries(start)), ...flags },
    { first: 7, tEnd: 1, origin: 0 },
  );

test('initial values are parameters, and bound the order', () => {
  const { start } = stated(['D^a y = -y'], { a: 1.5, dy0: 0 }).problem;
  expect(start.a).toEqual({ value: 1.5, min: 0.01, max: 2 });
  expect(start.y0.value).toBe(7);
  const flags = { unknown: 'b', y0: new Map([['a', [1]]]) };
  const system = stated(["a' = -k*a", "b' = k*a"], { k: 1 }, flags);
  expect([system.component, Object.keys(system.problem.start)]).toEqual([1, ['k', 'b0']]);
});

test.each([
  ["y' = -k*y + c", { k: 1 }, {}, /missing --start c=/],
  ["y'' = -k*y", { k: 1 }, {}, /missing the initial values "dy0=/],
  ["y' = -k*y", { k: 1, m: 2 }, {}, /"m" is not among/],
  ["y' = -k*y", { k: 1, dy0: 2 }, {}, /"dy0" is not among/],
  ["y' = -k*y", { k: 1 }, { input: 'load' }, /--input needs a name/],
  ["y' = -k*y", { k: 1 }, { unknown: 'x' }, /--unknown must be/],
  ["y' = -k*y", { k: 1 }, { set: new Map([['k', 2]]) }, /held fixed/],
  ["y' = -k*y", { k: 1 }, { bounds: new Map([['k', { min: 2 }]]) }, /outside its --bounds/],
])('%s with %j and %j is refused', (text, start, flags, message) => {
  expect(() => stated([text], start, flags)).toThrow(message);
});
