import * as fs from 'node:fs';
import { Command } from 'commander';
import { describe, expect, test } from 'vitest';
import { mittagLeffler } from 'volterra-qtt';
import { TYPED_PROBLEMS } from '../../bench/node/typed-problems.ts';
import { advise, lower, noted, omit, raise, set } from '../../src/base/cures.js';
import { inCommandWords, wordFor } from '../../src/cli/messages.js';
import { addSolveCommand } from '../../src/cli/solve/command.js';
import { relativeError } from '../support/plain.js';
import { get, put, refusal, result, run } from './command-support.js';

const { cases } = JSON.parse(
  fs.readFileSync(new URL('../fixtures/test-problems.json', import.meta.url)),
);

describe('the standard problems take one command line', () => {
  const QUICK = ['diethelm-ford-freed-1.25', 'lorenz', 'bagley-torvik'];

  test('all but subdiffusion are typed', () =>
    expect([...TYPED_PROBLEMS.map(({ name }) => name), 'subdiffusion']).toEqual(
      cases.map(({ name }) => name),
    ));

  test.each(TYPED_PROBLEMS.filter(({ name }) => process.env.ALL_CASES || QUICK.includes(name)))(
    '$name',
    ({ name, texts, parameters = {} }) => {
      const { y0, tEnd, values } = cases.find((one) => one.name === name);
      const unknowns = texts.length === 1 ? ['y'] : ['x', 'y', 'z'].slice(0, texts.length);
      const words = [
        ...texts.map((text) => `"${text}"`),
        ...Object.entries(parameters).map(([key, value]) => `--set ${key}=${value}`),
        `--y0 ${y0.flat()} --t-end ${tEnd} --at ${values.map(({ t }) => t)}`,
      ];
      const table = result(`solve ${words.join(' ')}`, `t,${unknowns}`);
      const rows = values.flatMap((_, j) => unknowns.map((unknown) => table[unknown][j]));
      const expected = values.flatMap(({ y }) => y);
      expect(relativeError(rows, expected)).toBeLessThan(3e-10);
      expect(table.stderr).toMatch(/^\d+ steps, format adaptive, .*estimated error \d\.\de-1\d;/);
    },
  );
});

describe('solve EQUATION', () => {
  test('a sweep across order 1 has a column a value, and a plot', () => {
    const orders = [0.5, 1, 1.5];
    const table = result(
      'solve "-k*y = D^a y" --sweep a=0.5:0.5:1.5 --set k=2 --y0 y=1,0 --at 0:0.1:0.3 --plot y.svg',
      `t,${orders.map((a) => `y(a=${a})`)}`,
    );
    expect(table.t).toEqual([0, 0.1, 0.2, 0.3]);
    for (const a of orders) {
      const exact = table.t.map((t) => mittagLeffler(-2 * t ** a, a));
      expect(relativeError(table[`y(a=${a})`], exact)).toBeLessThan(1e-10);
      expect(get('y.svg')).toContain(`>y(a=${a})<`);
    }
  });

  test('odd names are only names, and typed text stays text', () => {
    const table = result(
      `solve "__proto__' = constructor*(t<script&&t>-1)" "θ' = 1" --y0 __proto__=1 --y0 θ=0 --set constructor=2,script=1 --at 2 --plot y.svg`,
      't,__proto__,θ',
    );
    expect(Object.values(table).slice(1, 3).flat()).toEqual(
      [3, 2].map((y) => expect.closeTo(y, 9)),
    );
    expect(get('y.svg')).toContain('t&#60;script&#38;&#38;t&#62;-1');
    expect(get('y.svg')).not.toContain('<script');
  });

  test('a table is the name without a value, and keeps its clock', () => {
    put('u.csv', 't,u\n5,0\n5.5,0.5\n7,2\n');
    const { t, y, stderr } = result(`solve "y' = -u*y" --y0 1 --forcing-file u.csv --at 6,7`);
    expect(t).toEqual([6, 7]);
    expect(relativeError(y, [Math.exp(-0.5), Math.exp(-2)])).toBeLessThan(1e-9);
    expect(stderr).toMatch(/^u is 3 rows/);
  });

  test('chaos gives the whole trajectory, and the time up to which it is verified', () => {
    const { t, z, stderr } = result(
      `solve "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8/3*z" --y0 1,1,1 --t-end 50 --tolerance 1e-3 --quiet`,
      't,x,y,z',
    );
    expect([t.length, t.at(-1)]).toEqual([1001, 50]);
    expect(Math.max(...z)).toBeLessThan(50);
    const [, time] = /^volterra-qtt: warning: .*not verified from t = ([\d.]+) on.*\n$/.exec(
      stderr,
    );
    expect(time > 5 && time < 50, time).toBe(true);
  });

  test('a coarse grid is warned of, and the summary has its error', () => {
    const { t, y, stderr } = result(`solve "y' = -500*y" --y0 1 --t-end 1 --steps 10`);
    expect(stderr).toMatch(/^volterra-qtt: warning: /);
    const error = Math.max(...y.map((value, j) => Math.abs(value - Math.exp(-500 * t[j]))));
    expect(Number(/estimated error (\S+);/.exec(stderr)[1]) / error).toBeCloseTo(1, 0);
  });

  test('conditions, notation and complex values need no flag of their own', () => {
    const table = result(
      `solve "dh/dt = k·h, h(0) = c" "x'' = −x; x(0) = 0" --set k=2i,c=2 --y0 "x′(0)=1" --at 1`,
      't,h.re,h.im,x',
    );
    const exact = [2 * Math.cos(2), 2 * Math.sin(2), Math.sin(1)];
    expect(relativeError([table['h.re'][0], table['h.im'][0], table.x[0]], exact)).toBeLessThan(
      1e-9,
    );
  });

  test('a past, a table as kernel and a guess reach the solver', () => {
    put('k.csv', 'lag,k\n0,0\n2.5,2.5\n4,4\n');
    const { x, y, z } = result(
      `solve "x' = -x(t - pi/2)" "y = t - int(k(t - s)*y(s), s)" "z^2 = 1 + t" --past "x=sin(t)" --table k=k.csv --y0 z=-1 --at 3`,
      't,x,y,z',
    );
    expect(relativeError([x[0], y[0], z[0]], [Math.sin(3), Math.sin(3), -2])).toBeLessThan(1e-9);
  });

  test('a kernel is not shifted to the clock of its table', () => {
    put('k.csv', 'lag,k\n0.1,1\n0.5,1\n1,1\n');
    const { stderr } = run(`solve "y = 1 + int(k(t - s)*y(s), s)" --forcing-file k.csv`);
    expect(stderr).toMatch(/kernel k starts at 0.1, not at the lag 0/);
  });

  test('a shortened flag is completed, and fit takes an equation with a leading minus', () => {
    expect(run(`solve "y' = -y" --tol 1e-6`).stderr).toMatch(/Did you mean --tolerance\?/);
    put('d.csv', `t,y\n${[0, 1, 2, 3].map((t) => `${t},${Math.exp(-t / 2)}`).join('\n')}`);
    const { stdout, stderr } = run(`fit d.csv "-y' = k*y" --start k=1 --y0 1`);
    expect(Number(/^k,([^,]+)/m.exec(stdout)?.[1]), stderr).toBeCloseTo(0.5, 6);
  });

  test('a blow-up is an error', () => {
    const { status, stdout, stderr } = run(`solve "y' = y^2" --y0 1 --t-end 2 --tolerance 1e-4`);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/t = (0\.99|1\b)/);
  });

  test.each([
    ['', /missing an equation/],
    [
      `"y'' = -k*y + c" "x' = y"`,
      /--set k=\.\.\.,c=\.\.\.; --y0 y=\.\.\.,y'=\.\.\.,x=\.\.\.; --t-end/,
    ],
    [`"y' = Sin(t)" --y0 1 --at 1`, /^Sin has no value; write sin if/],
    [`"Dy = -y" --y0 1 --at 1`, /^y has no value; write y' if/],
    [`"y'' = 1" --y0 1 --at 1`, /--y0 must be 2 numbers, y\(0\),y'\(0\); got 1/],
    [`"y' = 1" --y0 y=0,5 --at 1`, /--y0 gives y'\(0\), but the equations take y\(0\)/],
    [`"y' = 1" --y0 y=1,y=2 --at 1`, /gives y twice/],
    [`"y' = 1" --y0 1 --t-end 1 --at 2`, /--at 2 is outside/],
    [`"y' = 1" --y0 1 --at 1 --mass 1`, /--mass takes the place of an equation/],
    [`"y' = 1" --y0 1 --at 1 --sweep k=1,2`, /"k", which is in no equation/],
    [`"y' = 1" --y0 1 --forcing-file u.csv`, /needs a name without a value/],
    [`"y' = k" --y0 1 --at 1 --set k=0,5`, /one value for each name/],
    [`"y' = k" --y0 1 --at 1 --sweep k=0:1:0.1`, /first:step:last/],
    [`"y' = k" --y0 1 --at 1 --sweep k=1,2 --set k=1`, /no other value/],
    [`"y' = y^k" --y0 1 --at 1 --sweep k=2 --format qtt`, /^for "k=2": --format 'qtt' serves only/],
  ])('refuses %s', async (line, message) => {
    expect(await refusal(line)).toMatch(message);
  });

  test.each([
    [
      { cures: [raise('maxRank'), set('format', 'full')] },
      'a; raise --max-rank, or use --format full',
    ],
    [
      { cures: [set('maxStep'), set('estimate', false)] },
      'a; give --max-step, or use --no-estimate',
    ],
    [
      { cures: [raise('tolerance', 1e-3), noted(omit('steps'), ' then')] },
      'a; raise --tolerance to 1e-3, or leave --steps out then',
    ],
    [{ cures: [set('jacobian'), advise('smooth it')] }, 'a; smooth it'],
    [{ reason: 'tEnd must be small', option: 'tEnd' }, '--t-end must be small'],
    [{ reason: 'mass.csv: y0(0) is missing' }, 'mass.csv: y0(0) is missing'],
    [{ reason: `in "y' = tEnd*y0"`, cures: [lower('tEnd')] }, `in "y' = tEnd*y0"; lower --t-end`],
  ])('words %j for the command line', (remark, worded) => {
    const program = new Command();
    addSolveCommand(program);
    wordFor(program.commands[0]);
    expect(inCommandWords({ message: 'a', ...remark })).toBe(worded);
  });
});
