// Typed equations with memory, each with a forcing that makes a chosen cubic its solution.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { solveEquations, VolterraError } from '../../src/index.js';
import { gamma } from '../../src/math/gamma.js';
import { relativeError } from '../support/plain.js';

const { sin, cos, exp, sqrt, log, cosh, sinh, max, PI } = Math;
const RUNS = process.env.ALL_CASES ? 70 : 4;

/** The tanh-sinh rule on [0, 1]: each node's distance from 1, and its weight. */
const RULE = Array.from({ length: 91 }, (_, j) => {
  const x = (j - 45) / 10;
  const u = (PI / 2) * sinh(x);
  return [1 / (1 + exp(2 * u)), ((PI / 4) * cosh(x)) / cosh(u) ** 2 / 10];
});

/** `f` also gets the distance from the upper limit, with all its digits. */
function quadrature(f, from, to) {
  let total = 0;
  for (const [share, weight] of RULE) {
    const gap = (to - from) * share;
    if (gap > 0) total += weight * f(max(from, to - gap), gap);
  }
  return (to - from) * total;
}

/** An integral as typed, and its value for a function y. */
function integral(integrand, f, limits = '', from = () => 0, to = (t) => t) {
  const value = (t, y) => quadrature((s, gap) => f(t - to(t) + gap, y(s), s, t, y), from(t), to(t));
  return { text: `int(${integrand}, s${limits})`, value };
}

const delay = (time, f) => ({ text: `y(${time})`, value: (t, y) => y(f(t)) });

const TERMS = [
  integral('exp(s - t)*y(s)', (lag, y) => exp(-lag) * y),
  integral('cos(3*(t - s))*sin(y(s))', (lag, y) => cos(3 * lag) * sin(y)),
  integral('exp(-(t - s)^2)*y(s)', (lag, y) => exp(-lag * lag) * y),
  integral('y(s)/(1 + t - s)^2', (lag, y) => y / (1 + lag) ** 2),
  integral('cos(y(s))/sqrt(t - s)/2', (lag, y) => cos(y) / sqrt(lag) / 2),
  integral(
    'exp(-2*t + 2*s)*(t - s)^-0.7*y(s)/4',
    (lag, y) => (exp(-2 * lag) * lag ** -0.7 * y) / 4,
  ),
  integral('log(t - s)*y(s)', (lag, y) => log(lag) * y),
  integral('log(t - s)/(t - s)^0.3*y(s)/3', (lag, y) => ((log(lag) / lag ** 0.3) * y) / 3),
  integral('exp(-sqrt(t - s))*y(s)', (lag, y) => exp(-sqrt(lag)) * y),
  integral('(1 - exp(s - t))/(t - s)*y(s)', (lag, y) => (-Math.expm1(-lag) / lag) * y),
  integral('sin(t)*exp(-t + s/2)*y(s)', (lag, y, s, t) => sin(t) * exp(s / 2 - t) * y),
  integral('(t - 2*s)*y(s)/3', (lag, y, s, t) => ((t - 2 * s) * y) / 3),
  integral('sin(t + s)*y(s)', (lag, y, s, t) => sin(t + s) * y),
  integral('sin(y(t) - y(s))', (lag, y, s, t, of) => sin(of(t) - y)),
  integral('exp(-s)*y(t - s)', (lag, y) => exp(-lag) * y),
  integral('sin(t*s + y(s))', (lag, y, s, t) => sin(t * s + y)),
  integral('cos(t*s)*y(s)/sqrt(t - s)/2', (lag, y, s, t) => (cos(t * s) * y) / sqrt(lag) / 2),
  integral('y(s)/sqrt((1 + t)^2 - (1 + s)^2)', (lag, y, s, t) => y / sqrt(lag * (2 + t + s))),
  integral('log(t - s)*cos(t*s)*y(s)', (lag, y, s, t) => log(lag) * cos(t * s) * y),
  integral('exp(s - t)*y(s/2)', (lag, y, s, t, of) => exp(-lag) * of(s / 2)),
  integral(
    'y(s)',
    (lag, y) => y,
    ', t - 0.7, t',
    (t) => t - 0.7,
  ),
  integral(
    'exp(s - t)*y(s)',
    (lag, y) => exp(-lag) * y,
    ', t - 1.3, t - 0.4',
    (t) => t - 1.3,
    (t) => t - 0.4,
  ),
  integral(
    'y(s)/sqrt(t - s)/2',
    (lag, y) => y / sqrt(lag) / 2,
    ', t - 0.5, t',
    (t) => t - 0.5,
  ),
  integral(
    'cos(t - s)*y(s)',
    (lag, y) => cos(lag) * y,
    ', max(0, t - 0.8), t',
    (t) => max(0, t - 0.8),
  ),
  integral(
    'sin(y(s))',
    (lag, y) => sin(y),
    ', t/2, t',
    (t) => t / 2,
  ),
  integral(
    'y(s)',
    (lag, y) => y,
    ', 0, t/2',
    () => 0,
    (t) => t / 2,
  ),
  {
    ...integral(
      '',
      (lag, y) => y,
      '',
      (t) => t / 2,
    ),
    text: 'int((s > t/2)*y(s), s)',
  },
  {
    ...integral(
      '',
      (lag, y) => y,
      '',
      (t) => max(0, t - 0.8),
    ),
    text: 'int((s > t - 0.8)*y(s), s)',
  },
  delay('t - 0.6', (t) => t - 0.6),
  delay('t - 0.003', (t) => t - 0.003),
  delay('0.7*t', (t) => 0.7 * t),
  delay('t - 0.5 - sin(t)/4', (t) => t - 0.5 - sin(t) / 4),
];

const problem = fc.record({
  order: fc.constantFrom(0, 0.4, 0.8, 1, 1.5, 2),
  cubic: fc.array(fc.constantFrom(-1, -0.5, 0.3, 1), { minLength: 4, maxLength: 4 }),
  terms: fc.array(fc.tuple(fc.constantFrom(-0.45, -0.2, 0.3), fc.constantFrom(...TERMS)), {
    minLength: 1,
    maxLength: 2,
  }),
  tEnd: fc.constantFrom(0.5, 1.7, 3),
  tolerance: fc.constantFrom(1e-5, 1e-8, 1e-10),
});

function stated({ order, cubic, terms, tEnd }) {
  const derivative = (q) => (t) =>
    cubic.reduce((sum, c, k) => sum + (k < q ? 0 : (c * t ** (k - q)) / gamma(k + 1 - q)), 0);
  const exact = (t) => cubic[0] + t * (cubic[1] + (t / 2) * (cubic[2] + (t / 3) * cubic[3]));
  const memory = terms.map(([c, { text }]) => ` + ${c}*${text}`).join('');
  const conditions = cubic.slice(0, Math.ceil(order)).map((c, k) => `y${"'".repeat(k)}(0) = ${c}`);
  const f = (t) =>
    terms.reduce((sum, [c, term]) => sum - c * term.value(t, exact), derivative(order)(t));
  const text = [`${order ? `D^${order} ` : ''}y = f${memory}`, ...conditions].join('; ');
  return { text, exact, values: { tEnd, parameters: { f }, past: exact } };
}

test(
  'no typed problem with memory is quietly wrong, and nearly all are solved',
  { timeout: 600_000 },
  async () => {
    const refused = [];
    for (const drawn of fc.sample(problem, RUNS)) {
      const { text, exact, values } = stated(drawn);
      const { tEnd, tolerance } = drawn;
      const label = `${text} to ${tEnd} at ${tolerance}`;
      try {
        const { y } = await solveEquations(text, values, { tolerance });
        const times = Array.from({ length: 41 }, (_, j) => (j / 40) * tEnd);
        expect.soft(relativeError(y.at(times), times.map(exact)), label).toBeLessThan(tolerance);
      } catch (error) {
        if (!(error instanceof VolterraError)) throw error;
        refused.push(`${label}: ${error.message}`);
      }
    }
    expect(refused.length, refused.join('\n')).toBeLessThanOrEqual(0.02 * RUNS);
  },
);
