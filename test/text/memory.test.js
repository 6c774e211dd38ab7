import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fit, mittagLeffler, parseEquations, Solution, solveEquations } from '../../src/index.js';
import { gamma } from '../../src/math/gamma.js';
import { relativeError } from '../support/plain.js';

const { problems } = JSON.parse(
  fs.readFileSync(new URL('../fixtures/typed-memory.json', import.meta.url)),
);
const { sin, cos, exp, sqrt, log, PI } = Math;
const TIMES = [0, 0.01, 0.37, 0.9, 1.5, 2];

async function expectSolution(text, exact, values = {}) {
  const solutions = await solveEquations(text, { tEnd: 2, ...values }, { tolerance: 1e-8 });
  for (const [name, f] of Object.entries(typeof exact === 'function' ? { y: exact } : exact))
    expect(relativeError(solutions[name].at(TIMES), TIMES.map(f)), name).toBeLessThan(1e-8);
}

test.each(problems)('the reference value of $equations', async ({ equations, t, values }) => {
  const solutions = await solveEquations(equations, { tEnd: t });
  expect(Object.keys(solutions)).toEqual(Object.keys(values));
  for (const [name, value] of Object.entries(values)) {
    const size = Math.max(...solutions[name].sample(101).y.map(Math.abs));
    expect(Math.abs(solutions[name].at(t) - value) / size).toBeLessThan(1e-10);
    const stored = Solution.fromJSON(JSON.parse(JSON.stringify(solutions[name])));
    expect(stored.at(t / 3)).toBe(solutions[name].at(t / 3));
  }
});

describe('what the text shows of an integral', () => {
  const stated = (text, parameters) => parseEquations(text).problem({ tEnd: 2, parameters });
  const integralsOf = (integral) =>
    stated(`y' = y^2 + ${integral}; y(0) = 1`).problem.integrals ?? [];

  test.each([
    ['int(exp(s - t)*y(s)^2, s)', 1],
    ['int(exp(-t)*exp(s)*y(s), s)', 1],
    ['int(exp(y(s) - (t - s)^2), s)', 1],
    ['int(t*cos(2*t - 2*s + 1)*s*y(s)/(1 + y(t)^2), s)', 1],
    ['int((t + s)*log(t - s)*y(s), s)', 2],
    ['int(exp(-s^2)*y(t - s), s)', 1],
    ['int(exp(-s)*y(t - s), s, 1, 2)', 1],
    ['int((s > t - 1)*y(s), s)', 1],
    ['int(y(s), s, max(0, t - 1), t)', 1],
    ['int((1 - exp(t + s))*y(s), s)', 0],
    ['int(sin(t + s)*y(s), s) + int(sin(y(t) - y(s)), s)', 0],
    ['int(y(s)^3/sqrt(4*(t - s)), s)', 0],
  ])('%s needs %i convolutions and no general integral', (integral, count) =>
    expect(integralsOf(integral).map((one) => 'kernel' in one)).toEqual(Array(count).fill(true)),
  );

  test.each([
    ['exp(s - t)/sqrt(t - s)', 0.5],
    ['(t - s)^(-1/3)*mittagLeffler(-(t - s)^0.7, 0.7)', 1 / 3],
    ['1/sqrt(sinh(t - s))', 0.5],
    ['(1 - exp(s - t))/(t - s)^1.25', 0.25],
    ['log(t - s)', 0],
    ['log(t - s)/sqrt(t - s)', 0.5],
    ['exp(s*t)/(t - s)^0.123456789', 0.123456789],
    ['1/sqrt(t^2 - s^2)', 0.5],
    ['(sqrt(t) - sqrt(s))/(t - s)', 0],
  ])('%s has the singularity %f', (kernel, singularity) =>
    expect(integralsOf(`int(${kernel}*y(s), s)`)).toMatchObject([
      { singularity: expect.closeTo(singularity, 13) },
    ]),
  );

  test.each([
    'y = 1 + int(exp(s - t)*y(s), s)',
    '2*y - int(y(s)/sqrt(t - s), s) = t',
    'y + I^0.5 y = int(sin(s)*y(t - s), s) + 1',
    'int(cos(t - s)*y(s), s) = t',
    'I^0.6 y = t',
  ])('%s goes to solveVolterra', (text) => expect(stated(text).solver).toBe('solveVolterra'));

  test('and so reaches QTT', async () => {
    const text = 'y = 1 + int(exp(s - t)*y(s), s)';
    const { y } = await solveEquations(text, { tEnd: 2 }, { steps: 2 ** 10, format: 'qtt' });
    expect([y.info.format, y.at(2)]).toEqual(['qtt', expect.closeTo(3, 4)]);
  });
});

describe('exact solutions', () => {
  const ramp = { t: [0, 1, 3], y: [0, 1, 1] };
  const after = (t, start, f) => (t > start ? f(t - start) : 0);
  const relaxation = (t) => mittagLeffler(-sqrt(t), 0.5);

  test.each([
    ["y' = -int(k(t - s)*y(s), s); y(0) = 1", cos, { parameters: { k: () => 1 } }],
    ["y' = -int(k(t - s)*y(s), s); y(0) = 1", cos, { parameters: { k: { t: [0, 2], y: [1, 1] } } }],
    ['y = t - int(k(t - s)*y(s), s)', sin, { parameters: { k: { t: [0, 5], y: [0, 5] } } }],
    ['y = t - int(k(t - s)*y(s), s)', sin, { parameters: { k: 't' } }],
    ['y = t - int(K(t, s)*y(s), s)', sin, { parameters: { K: (t, s) => t - s } }],
    ["y' = 1 - int(y, t); y(0) = 0", sin],
    ["y' + int(exp(s - t)*y'(s), s) = 2 - exp(-t); y(0) = 0", (t) => t],
    [
      "y = int(exp(s - t)*u'(s), s)",
      (t) => 1 - exp(-t) - after(t, 1, (x) => 1 - exp(-x)),
      { parameters: { u: ramp } },
    ],
  ])('a kernel: %s', expectSolution);

  test.each([
    ['int(sin(t - s)*y(s), s) = 1 - cos(t)', () => 1],
    ['int((t - s)*y(s), s) = t^3', (t) => 6 * t],
    ['int(exp(s*(t - s))*y(s), s) = int(exp(s*(t - s))*cos(s), s)', cos],
    ['int(exp(s - t)*exp(y(s)), s) = t', (t) => log(1 + t)],
    ['I^0.5 (exp(y)) = 2*sqrt(t/pi) + t^1.5/gamma(2.5)', (t) => log(1 + t)],
    ['int(y(s)/sqrt(t - s), s) = t', (t) => (2 * sqrt(t)) / PI],
    ["int(exp(s - t)*y'(s), s) = 1 - y + t; y(0) = 1", (t) => t + exp(-t / 2)],
    ["x' = y; I^1 y = sin(t); x(0) = 1", { x: (t) => 1 + sin(t), y: cos }],
  ])('the first kind: %s', expectSolution);

  test.each([
    ["y' = -y(t - pi/2)", sin, { past: 'sin(t)' }],
    [
      "y' = -w*y(t - pi/2/w); y(0) = 1",
      (t) => cos(2 * t),
      { past: 'cos(w*t)', parameters: { w: 2 } },
    ],
    ["y'' = y'(t - 1.5*pi); y'(0) = 1", sin, { past: 'sin(t)' }],
    ["x' = y(t - pi); y' = x", { x: cos, y: sin }, { past: { x: cos, y: sin } }],
    ["y' = y(t - 1); y(0) = 1", (t) => 1 + after(t, 1, (x) => x), { past: 0 }],
    ["y' = y(t - d); y(0) = 1", exp, { parameters: { d: 0 } }],
    ["y' = y(t/2)^2; y(0) = 1", exp],
    ["y' = y(0) - 2*y; y(0) = 2", (t) => 1 + exp(-2 * t)],
    ["y' = -int(y(s), s, t - pi, t)/2", sin, { past: 'sin(t)' }],
    ["h' = 1i*h(t - 2*pi)", { 'h.re': cos, 'h.im': sin }, { past: 'exp(1i*t)' }],
  ])('a delay: %s', expectSolution);

  test.each([
    ["x' = -n; n = 2*x; x(0) = 1", { x: (t) => exp(-2 * t), n: (t) => 2 * exp(-2 * t) }],
    ['v = i + I^0.5 i', { i: relaxation }, { parameters: { v: 1 } }],
    ["v = i + I^0.5 i; v' = 0; v(0) = 1", { i: relaxation }],
    ['y = 1 - I^1 (y^2)', (t) => 1 / (1 + t)],
    ['y = 1 - t*I^1 y + t*sin(t) + cos(t) - 1', cos],
    ["x' = y; y^3 + y = x^3 + x; x(0) = 1", { x: exp, y: exp }],
    ["z' = -2*y; z = y^2; z(0) = 9; y(0) = 1", { y: (t) => 3 - t }],
    ['1e-12*(y^3 + y) = 1e-12*(t^3 + t)', (t) => t],
    ["x' = a; a + b = 2*x; a - b = 0; x(0) = 1", { x: exp, b: exp }],
  ])('no derivative: %s', expectSolution);

  const rampResponse = (t) => t * mittagLeffler(-sqrt(t), 0.5, 2);
  const maxwell = 'y + D^0.5 y = D^0.5 u; y(0) = 0';
  test.each([
    [maxwell, (t) => rampResponse(t) - after(t, 1, rampResponse), { parameters: { u: ramp } }],
    [
      maxwell,
      (t) => rampResponse(t) - after(t, 1, rampResponse),
      { parameters: { u: 'min(t, 1)' } },
    ],
    [maxwell, rampResponse, { parameters: { u: (t) => 5 + t } }],
    [maxwell, (t) => after(t, 1, relaxation), { parameters: { u: 'step(t - 1)' } }],
    [
      "u' = y + y'; y(0) = 0",
      (t) => after(t, 1, (x) => exp(-x)),
      { parameters: { u: { t: [0, 1, 1, 2], y: [0, 0, 1, 1] } } },
    ],
    [
      "y'' + 2*y' + y = u'' + u'; y(0) = 0; y'(0) = 1",
      (t) => 1 - exp(-t) - after(t, 1, (x) => 1 - exp(-x)),
      { parameters: { u: ramp } },
    ],
    ['y = D^0.5 u', (t) => (sqrt(t) - after(t, 1, sqrt)) / gamma(1.5), { parameters: { u: ramp } }],
    ['y = D^0.5 (sqrt(t) + t^2)', (t) => gamma(1.5) + (2 * t ** 1.5) / gamma(2.5)],
    [
      "y' = u(t - 1)*(t > 1); y(0) = 0",
      (t) => after(t, 1, (x) => (x * x) / 2),
      { parameters: { u: ramp } },
    ],
  ])('an input: %s', expectSolution);
});

test.each([
  ["y' = y(t - y); y(0) = 1", /character 6 .*depends on an unknown/],
  ["y' = y(2*t); y(0) = 1", /character 6 .*looks ahead/],
  ["y' = y(t - sin(3*t)); y(0) = 1", /character 6 .*looks ahead/],
  ['y = 1 + int(y(s), s, 0, 1)', /character 9 .*looks ahead/],
  ['y = 1 + int(y(s), s, 0, y)', /character 25 .*without unknowns/],
  ['y = 1 + int(y(s), s, 0)', /int\(f, s, from, to\)/],
  ['y = 1 + int(y, s)', /character 13 .*write y\(s\) or y\(t\)/],
  ['y = 1 + int(y(s)/(t - s), s)', /character 9 .*infinite/],
  ['y = 1 + int(y(s)*y(t - s), s)', /all at t - s/],
  ['y = 1 + int(int(y(r), r), s)', /do not nest/],
  ['int(exp(s - t)*y(s), s) = 1', /no bounded solution/],
  ['int(sin(t - s)*y(s), s) = t', /no bounded solution/],
  ['I^0.5 (y^3 + y) = 1', /no bounded solution/],
  ['I^0.5 y = 1', /bounded/],
  ['y = D^0.5 u', /input jumps/, { parameters: { u: 'step(t - 1)' } }],
  ['y = D^0.5 u', /has no formula/, { parameters: { u: sin } }],
  ["y' = u(t - 1); y(0) = 0", /"u" is read at -/, { parameters: { u: { t: [0, 2], y: [0, 1] } } }],
  ["y' = k(t - 1); y(0) = 0", /k is not a function/, { parameters: { k: 2 } }],
  ['D^0.5 y = -y; y(0) = 1', /no equation reads an earlier value/, { past: 1 }],
  ["y' = y(t - 1)", /past names "x"/, { past: { x: 1 } }],
])('%s is refused', async (text, message, values = {}) => {
  await expect(solveEquations(text, { tEnd: 2, ...values })).rejects.toThrow(message);
});

test('fit finds a delay and the rate of a kernel', async () => {
  const t = [0.5, 1, 1.5, 2, 2.5, 3];
  const cases = [
    ["y' = -y(t - c)", { past: 'sin(t)' }, t.map(sin), PI / 2],
    ['y = 1 + int(exp(-c*(t - s))*y(s), s)', {}, t.map((time) => 1 + time), 1],
  ];
  for (const [text, values, y, exact] of cases) {
    const equations = parseEquations(text);
    const model = (parameters) => equations.problem({ ...values, tEnd: 3, parameters }).problem;
    const { parameters } = await fit({ t, y, model, start: { c: 1.3 } }, { tolerance: 1e-5 });
    expect(parameters.c).toBeCloseTo(exact, 4);
  }
});
