import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { mittagLeffler } from 'volterra-qtt';
import { relativeError } from '../support/plain.js';
import { columns, cwd, get, linesOf, put, refusal, result, run } from './command-support.js';

const HEAT = '"u_t = u_xx" --domain x=0:1 --t-end 1';
const ROD = `${HEAT} --y0 1 --boundary zero`;

describe('solve --domain', () => {
  test('a heated rod gives its series, and a profile for each time', () => {
    const { t, x, u, stderr } = result(
      'solve "D^0.7 u = u_xx" "u(x,0) = 0" "u(0,t) = 1" "u_x(1,t) = 0" --domain x=0:1 --t-end 1 --plot u.svg',
      't,x,u',
    );
    expect([...new Set(t)]).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]);
    const waves = Array.from({ length: 200 }, (_, n) => (n + 0.5) * Math.PI);
    const weights = waves.map((k) => (2 / k) * mittagLeffler(-k * k, 0.7));
    const exact = (place) => weights.reduce((sum, w, n) => sum - w * Math.sin(waves[n] * place), 1);
    const last = t.indexOf(1);
    expect(relativeError(u.slice(last), x.slice(last).map(exact))).toBeLessThan(1e-4);
    expect(stderr).toMatch(/^\d+ cells, device cpu, estimated error \d\.\de-[5-9];/);
    expect(new Set(linesOf(get('u.svg')).map(({ colour }) => colour)).size).toBe(11);
  });

  test('each coordinate has its own walls and cells, and each unknown its heat maps', () => {
    const { t, x, y, u, v } = result(
      'solve "u_t = k*lap(u)" "v_tt = 2" "u(x,y,0) = cos(x)*sin(y)" --y0 v=1,3 --set k=0.5 --domain x=0:2*pi --domain y=0:pi --boundary y=zero,x=periodic --cells 16x20 --at 1,0.5 --plot u.svg',
      't,x,y,u,v',
    );
    expect([t[0], ...[t, x, y].map((list) => new Set(list).size)]).toEqual([0.5, 2, 16, 20]);
    const exact = t.map((time, j) => Math.exp(-time) * Math.cos(x[j]) * Math.sin(y[j]));
    expect(relativeError(u, exact)).toBeLessThan(1e-4);
    expect(
      relativeError(
        v,
        t.map((time) => 1 + 3 * time + time ** 2),
      ),
    ).toBeLessThan(1e-4);
    expect(get('u.svg').match(/[uv] at t = [\d.]+/g)).toHaveLength(4);
  });

  test('a blow-up keeps its frames, beside an old file', () => {
    put('u.csv', 'old');
    const { status, stderr } = run(
      'solve "u_t = u_xx + u^2" --y0 1 --domain x=0:1 --boundary periodic --at 0.5,2 --tolerance 1e-2 --out u.csv --plot u.svg',
    );
    expect([status, get('u.csv')]).toEqual([1, 'old']);
    expect(stderr).toMatch(
      /blows up.*--t-end \(the frames up to t = 0.5 are in u.partial.csv and u.svg\)\n$/,
    );
    const { u } = columns(get('u.partial.csv'), 't,x,u');
    expect(
      relativeError(
        u,
        u.map(() => 2),
      ),
    ).toBeLessThan(1e-2);
    expect(fs.readdirSync(cwd).sort()).toEqual(['u.csv', 'u.partial.csv', 'u.svg']);
  });

  test.each([
    [
      `"D^0.5 u = u_xx" --y0 1 --t-end 1`,
      /^u_xx belongs to a field.*--domain x=0:1; if it is a param/,
    ],
    [`"u_t = lap(u)" "u(x, y, 0) = x" --t-end 1`, /--domain x=0:1,y=0:1$/],
    [`"u_t = -dx(u)"`, /--domain x=0:1$/],
    [`"x' = v_x" "v_x' = -k_x*x" --at 1`, /^missing --set k_x/],
    [`"u' = u_x" --set u_x=1 --y0 1`, /^missing --t-end/],
    [`${HEAT} --boundary zero`, /^u has no start; write u\(x, 0\) = …, or give --y0$/],
    [`${HEAT} --y0 1`, /or give --boundary$/],
    [`${HEAT} --y0 w=1`, /^--y0 names "w"/],
    [`${HEAT} --y0 1,2`, /^--y0 must name the starts/],
    [`${HEAT} --y0 1 "u(0,t) = u(1,t)"`, /use --boundary periodic/],
    [`${HEAT} --y0 1 --boundary open`, /^--boundary must be .*periodic/],
    [`${HEAT} --y0 1 --boundary y=zero`, /^--boundary names y, but --domain has x/],
    [`${ROD} --cells 8,8`, /^--cells takes one value, or one for each of x/],
    [`${ROD} --cells 1e6`, /^--cells .*; lower --cells$/],
    [`${ROD} --domain y=1:0`, /^--domain takes each coordinate/],
    [`${ROD} --domain y=0:1 --cells x=8`, /^--cells lacks a count for y/],
    [`${ROD} --samples 20000`, /^--samples may have at most .*; lower --samples$/],
    [`${ROD} --samples all`, /^--samples must be a number/],
    [`${ROD} --at 2`, /^--at 2 is outside/],
    [`${ROD} --seed 0.5`, /^--seed must be/],
    [`${ROD} --tolerance 1e-8 --device gpu`, /raise --tolerance to 1e-5, or use --device cpu/],
    [`${ROD} --steps 10`, /^--steps does not apply to a field/],
    [`${ROD} --sweep k=1,2`, /^--sweep does not apply to a field/],
    [`${ROD} --forcing-file f.csv`, /use --table/],
    [`${ROD} --slice x=0 --plot u.svg`, /three coordinates/],
    [`"y' = 1" --y0 1 --at 1 --cells 8`, /^--cells needs --domain/],
  ])('refuses %s', async (line, message) => expect(await refusal(line)).toMatch(message));
});
