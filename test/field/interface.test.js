import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Field, FieldError, mittagLeffler, solveField } from 'volterra-qtt';
import { expectFailure } from '../support/failure.js';

const LINE = { domain: { x: [0, 1] }, boundary: 'zero', tEnd: 0.5 };
const RING = { domain: { x: [0, 2 * Math.PI] }, boundary: 'periodic', tEnd: 1 };
const SQUARE = { domain: { x: [0, 1], y: [0, 2] }, boundary: 'insulated', tEnd: 0.5 };
const HEAT = 'D^0.7 u = u_xx';
const SINE = 'u(x, 0) = sin(pi*x)';
const codesOf = ({ info }) => info.warnings.map(({ code }) => code);
const meanOf = (frame) => frame.reduce((sum, u) => sum + u) / frame.length;

describe('the text and the values', () => {
  const exact = mittagLeffler(-(Math.PI ** 2) * 0.5 ** 0.7, 0.7);
  test.each([
    [
      ['D_t^{0.7} u(x, t) = u_{xx}(x, t)', 'u(x, 0) = sin(π·x)', 'u(0, t) = u(1, t) = 0'],
      { boundary: undefined },
    ],
    [`2*D^a u − dx(k*dx(u)) = 0; ${SINE}`, { parameters: { a: 0.7, k: 2 } }],
    [`D^0.7 u = -q_x; q = -u_x; ${SINE}`, { boundary: { x: 'zero' } }],
    [
      `D^0.7 u = k(x)*lap(u)*f; ${SINE}`,
      { parameters: { k: (x) => +(x < 2), f: { t: [0, 1], y: [1, 1] } } },
    ],
    ['D^0.7 u = -fraclap(u, 1)', { initial: (x) => Math.sin(Math.PI * x) }],
    [
      HEAT,
      {
        initial: {
          u: Float32Array.from({ length: 20 }, (_, j) => Math.sin((Math.PI * (j + 0.5)) / 20)),
        },
      },
    ],
  ])('%s', async (equations, values) => {
    const { u } = await solveField(equations, { ...LINE, ...values });
    expect(u.at(0.5, 0.5)).toBeCloseTo(exact, 4);
  });

  test.each([
    [
      [HEAT, SINE],
      { boundary: undefined },
      /the wall x = 0 has no condition for u; write one such as u\(0, t\) = 0/,
    ],
    [
      [HEAT, SINE, 'u(0, t) = 1'],
      { boundary: 'periodic' },
      /x = 1 has no condition.*cannot be periodic/,
    ],
    [[HEAT], {}, /u has no start/],
    [['D^1.5 u = u_xx', SINE], {}, /u_t has no start/],
    [[HEAT, SINE, 'u_t(x, 0) = 0'], {}, /only at an order above 1/],
    [[HEAT, SINE], { initial: 1 }, /has a start already/],
    [[HEAT, SINE, 'u(0.5, t) = 1'], {}, /the walls are at x = 0 and x = 1/],
    [[HEAT, SINE, 'u(0, t) = u(1, t)'], {}, /boundary: 'periodic'/],
    [[HEAT, SINE, 'u(0, t) = 0', 'u_x(0, t) = 0'], {}, /takes only one/],
    [[HEAT, SINE, 'u_x(0, t) = u(0, t)^2'], {}, /is linear in u/],
    [[HEAT, 'u(x, 1) = 0'], {}, /a start is at t = 0/],
    [[HEAT, 'u(0) = 1'], {}, /write u\(x, 0\) for the start/],
    [[HEAT, 'u(x, 0) = sqrt(x - 0.5)'], {}, /the start of u is NaN at x = /],
    [['D^2.5 u = u_xx', SINE], {}, /up to 2; got 2.5/],
    [['u_xx = 1'], {}, /no equation has a derivative in time/],
    [['u_t = u_yy', SINE], {}, /u_yy has no value; use only the domain's coordinates: x/],
    [['u_t = u_xxx', SINE], {}, /order 3 along x/],
    [['u_t = u_xxt', SINE], {}, /derivative in time/],
    [['u_t = u_xx + noise()', SINE], {}, /only in a start/],
    [['u_t = m_xx', 'm = u + m', SINE], {}, /m is defined by itself/],
    [['u_t = -fraclap(u, 0.5)', SINE, 'u(0, t) = 1'], {}, /fraclap takes only walls/],
    [[HEAT, SINE], { domain: { x: [1, 0] } }, /two rising numbers/],
    [[HEAT, SINE], { boundary: 'open' }, /boundary must be one of/],
    [[HEAT], { initial: [1, 2, NaN, 4] }, /initial.u\[2\]/],
  ])('refuses %j with %j', (equations, values, pattern) =>
    expectFailure(() => solveField(equations, { ...LINE, ...values }), 'INVALID_ARGUMENT', pattern),
  );

  test.each([
    [{ cells: 2048 }, 'SIZE_LIMIT', /2048 × 2048 pass the limit/],
    [{ cells: [4099, 4] }, 'SIZE_LIMIT', /raise cells to 4320/],
    [
      { cells: 1024, times: Array.from({ length: 200 }, (_, j) => j / 400) },
      'SIZE_LIMIT',
      /kept frames/,
    ],
    [{ cells: [8, 8, 8] }, 'INVALID_ARGUMENT', /one for each of x, y/],
    [{ times: [0.3, 0.2] }, 'INVALID_ARGUMENT', /later than 0.3/],
    [{ times: [1] }, 'INVALID_ARGUMENT', /from 0 to 0.5/],
    [{ tolerance: 1e-11 }, 'INVALID_ARGUMENT', /from 1e-10/],
    [{ steps: 10 }, 'INVALID_ARGUMENT', /unknown key/],
  ])('refuses the options %#', (options, code, pattern) =>
    expectFailure(
      () => solveField('u_t = lap(u)', { ...SQUARE, initial: 1 }, options),
      code,
      pattern,
    ),
  );

  test('walls that nothing feels are reported', async () => {
    const { v } = await solveField([HEAT, SINE, 'v_t = -v', 'v(x, 0) = 1', 'v(0, t) = 0'], LINE);
    expect(v.at(0, 0.5)).toBeCloseTo(Math.exp(-0.5), 4);
    expect(codesOf(v)).toEqual(['IGNORED_ARGUMENT']);
  });
});

describe('frames', () => {
  const PLATE = ['D^0.5 u = lap(u) + x*y', 'u(x, y, 0) = x*cos(pi*y)'];

  test('lie on even cells, with the last coordinate fastest, and reach onFrame once each', async () => {
    const [frames, fractions] = [[], []];
    const options = {
      cells: [21, 26],
      times: [0, 0.1, 0.5],
      tolerance: 1e-3,
      onFrame: (frame) => frames.push(frame),
      onProgress: (done) => fractions.push(done),
    };
    const { u } = await solveField(PLATE, SQUARE, options);
    expect([u.times, u.info.cells, u.coordinates]).toEqual([
      [0, 0.1, 0.5],
      [21, 26],
      ['x', 'y'],
    ]);
    expect(u.axes.y).toBe(u.axes[1]);
    expect(u.axes.y[3]).toBeCloseTo(7 / 26, 14);
    expect(u.frame(2)[5 * 26 + 3]).toBeCloseTo(u.at(u.axes.x[5], u.axes.y[3], 0.5), 12);
    expect(frames.map(({ index, t, values }) => [index, t, values.u])).toEqual(
      u.times.map((t, j) => [j, t, u.frame(j)]),
    );
    expect(fractions.at(-1)).toBe(1);
    await expectFailure(
      () => u.at(0.5, 0.5, 0.2),
      'INVALID_ARGUMENT',
      /not a kept time; the nearest is 0.1/,
    );
    await expectFailure(() => u.at(1.5, 0.5, 0.1), 'INVALID_ARGUMENT', /x must be from 0 to 1/);
  });

  test('a signal and a throwing callback stop the call', async () => {
    const stop = new AbortController();
    await expectFailure(
      () => solveField([HEAT, SINE], LINE, { signal: stop.signal, onFrame: () => stop.abort() }),
      'ABORTED',
      /signal/,
    );
    const onFrame = () => Promise.reject(new Error('full disk'));
    await expectFailure(
      () => solveField([HEAT, SINE], LINE, { onFrame }),
      'CALLBACK_FAILED',
      /onFrame threw: full disk/,
    );
  });

  test('noise is seeded, keeps its mean under Cahn-Hilliard, and says what was verified', async () => {
    const equations = ['D^0.8 u = lap(u^3 - u - 0.05*lap(u))', 'u(x, y, 0) = 0.2 + 0.1*noise()'];
    const solve = async (seed) =>
      (await solveField(equations, { ...SQUARE, tEnd: 0.1 }, { cells: [9, 14], seed })).u;
    const [u, same, other] = [await solve(1), await solve(1), await solve(2)];
    expect(same.frame(10)).toEqual(u.frame(10));
    expect(other.frame(0)).not.toEqual(u.frame(0));
    expect([Math.min(...u.frame(0)), Math.max(...u.frame(0))]).toEqual([
      expect.closeTo(0.1, 1),
      expect.closeTo(0.3, 1),
    ]);
    expect(meanOf(u.frame(10))).toBeCloseTo(meanOf(u.frame(0)), 12);
    expect(u.info.warnings.at(-1).message).toMatch(
      /error in space could not be checked.*error in time is about/,
    );
  });

  test('a nested array gives the cells, and the first frame', async () => {
    const initial = Array.from({ length: 8 }, (_, i) =>
      Array.from({ length: 10 }, (_, j) => i + j / 10),
    );
    const { u } = await solveField(
      ['u_t = lap(u)', 'u(0, y, t) = 1'],
      { ...SQUARE, initial },
      { estimate: false },
    );
    expect([u.info.cells, u.info.error, [...u.frame(0)]]).toEqual([
      [8, 10],
      undefined,
      initial.flat(),
    ]);
  });
});

describe('what cannot be solved', () => {
  const BURGERS = 'D^0.8 u = 0.05*u_xx - u*u_x; u(x, 0) = sin(x)';

  test('a front on too few cells gets a warning, and an honest error', async () => {
    const values = { ...RING, tEnd: 2 };
    const [{ u }, { u: right }] = [
      await solveField(BURGERS, values, { cells: 32 }),
      await solveField(BURGERS, values),
    ];
    const error = Math.max(
      ...Array.from(right.axes.x, (x) => Math.abs(u.at(x, 2) - right.at(x, 2))),
    );
    expect(u.info.warnings[0].message).toMatch(
      /a grid of 32 does not hold the solution, which has a front.* near x = (2.9|3.)/,
    );
    expect(u.info.error / error).toBeGreaterThan(1);
    expect(u.info.error / error).toBeLessThan(5);
    expect(codesOf((await solveField(BURGERS, values, { cells: 32, estimate: false })).u)).toEqual([
      'UNRESOLVED',
    ]);
  });

  test('a coefficient that jumps is blamed on the grid', async () => {
    const equations = 'D^0.7 u = dx((x < 0.3 ? 1 : 0.1)*u_x); u(x, 0) = 0; u(0, t) = 1';
    expect(codesOf((await solveField(equations, LINE, { cells: 24 })).u)).toEqual(['UNRESOLVED']);
  });

  test('a blow-up keeps the frames so far', async () => {
    const solve = () => solveField('u_t = u_xx + u^2', { ...RING, initial: 1, tEnd: 1.5 });
    const error = await expectFailure(solve, 'NOT_CONVERGED', /u blows up near t = (1|0.9999)/);
    expect(error).toBeInstanceOf(FieldError);
    expect(error.time).toBe(0.9);
    expect(Field.fromJSON(JSON.parse(JSON.stringify(error)).fields.u).at(1, 0.9)).toBeCloseTo(
      10,
      3,
    );
  });

  test.each([
    ['D^0.7 u = -u_xx', /backward diffusion everywhere at t = 0:/],
    ['u_t = (0.45 - t)*u_xx', /backward diffusion everywhere at t = 0.[45]/],
    ['u_t = u_xx - 10*sqrt(u)', /the right side is not finite/],
  ])('%s', (equation, pattern) =>
    expectFailure(
      () => solveField([equation, 'u(x, 0) = 2 + sin(x)'], RING),
      'NOT_CONVERGED',
      pattern,
    ),
  );
});

describe('a stored field', () => {
  const STORED = readFileSync(new URL('../fixtures/field-version-1.json', import.meta.url), 'utf8');

  test('of version 1 opens', () => {
    const u = Field.fromJSON(STORED);
    expect(u.at(0.3, 1, 0.5)).toBeCloseTo(
      Math.sin(0.15 * Math.PI) *
        Math.cos(1) *
        mittagLeffler(-(1 + Math.PI ** 2 / 4) * 0.5 ** 0.7, 0.7),
      4,
    );
    expect(u.toJSON()).toEqual(JSON.parse(STORED));
  });

  test('comes back from text and from a clone, with a start that jumps', async () => {
    const { u } = await solveField([HEAT, 'u(x, 0) = x < 0.4'], LINE, { cells: 16 });
    for (const copy of [Field.fromJSON(JSON.stringify(u)), Field.fromJSON(structuredClone(u))]) {
      expect([copy.info, copy.times, copy.frame(0), copy.frame(3), copy.at(0.123, 0.5)]).toEqual([
        u.info,
        u.times,
        u.frame(0),
        u.frame(3),
        u.at(0.123, 0.5),
      ]);
      expect(copy.at(0.1, 0)).toBeCloseTo(1, 12);
    }
  });

  test.each([
    [(json) => (json.field.axes[0].to = 2), /checksum/],
    [(json) => json.field.frames.pop(), /times holds/],
    [(json) => (json.field.axes[0].points = 1e9), /points of an axis/],
    [(json) => (json.version = 2), /format version 2/],
  ])('is refused once damaged: %#', (damage, pattern) => {
    const json = JSON.parse(STORED);
    damage(json);
    return expectFailure(() => Field.fromJSON(json), 'INVALID_DATA', pattern);
  });
});
