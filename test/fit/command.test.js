import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { stateModel } from '../../src/cli/fit-model.js';
import { creep, evenTimes, logistic, logTimes, relaxation } from './records.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const cwd = fs.mkdtempSync(join(tmpdir(), 'volterra-qtt-'));
afterAll(() => fs.rmSync(cwd, { recursive: true }));
const get = (name) => fs.readFileSync(join(cwd, name), 'utf8');

function fitOf(columns, ...args) {
  const lists = Object.values(columns);
  const rows = lists[0].map((_, j) => lists.map((list) => list[j]).join());
  const input = [Object.keys(columns).join(), ...rows].join('\n');
  const run = spawnSync(process.execPath, [COMMAND, 'fit', '-', ...args], {
    cwd,
    input,
    encoding: 'utf8',
  });
  expect(run.status, run.stderr).toBe(0);
  const [header, ...lines] = run.stdout.trimEnd().split('\n');
  expect(header).toBe('name,value,error');
  const values = Object.fromEntries(
    lines.map((line) => line.split(',')).map(([name, value]) => [name, Number(value)]),
  );
  return { values, stderr: run.stderr };
}

function expectValues({ values }, truth) {
  for (const [name, value] of Object.entries(truth))
    expect(values[name], name).toBeCloseTo(value, 5);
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
