// Random problems with a chosen solution. Their forcing comes from a quadrature of its own.
import { solveNonlinear, solveVolterra } from 'volterra-qtt';
import { seededRandom } from '../../src/base/random.js';
import { gamma } from '../../src/math/gamma.js';

const { abs, cos, exp, log, max, min, sin, sqrt, tanh } = Math;

/** The tanh-sinh rule on [0, 1]: each point's distances from both ends, and its weight. */
const POINTS = Array.from({ length: 161 }, (_, k) => {
  const u = (k - 80) / 16;
  const v = (Math.PI / 2) * Math.sinh(u);
  const [left, right] = [1 / (1 + exp(-2 * v)), 1 / (1 + exp(2 * v))];
  return [left, right, (Math.PI / 16) * Math.cosh(u) * left * right];
});

/** The integral of f(s, t - s) over s from `from` to `to`, split at the `cuts`. */
export function quadrature(f, t, from, to, cuts = []) {
  const edges = [from, ...cuts.filter((s) => s > from && s < to).sort((a, b) => a - b), to];
  let sum = 0;
  for (let k = 1; k < edges.length; k++) {
    const [a, b] = [edges[k - 1], edges[k]];
    for (const [left, right, weight] of b > a ? POINTS : []) {
      const lag = t - b + right * (b - a);
      if (lag > 0) sum += weight * (b - a) * f(a + left * (b - a), lag);
    }
  }
  return sum;
}

function remembered(f) {
  const known = new Map();
  return (t) => known.get(t) ?? known.set(t, f(t)).get(t);
}

class Dice {
  constructor(seed) {
    this.random = seededRandom(seed);
  }
  between = (low, high) => low + (high - low) * this.random();
  oneOf = (...choices) => choices[Math.floor(this.random() * choices.length)];
}

/** c0 + c1 x^p + c2 x^2 + c3 x^3 with x = t / tEnd, and its Caputo derivatives. Before 0 it is a wave. */
function drawSolution(dice, alpha, tEnd) {
  const start = dice.oneOf(0, 1, -0.5);
  const lowest = alpha > 1 ? alpha : max(alpha, 0.3);
  const terms = [dice.oneOf(lowest, lowest + 0.37, 2), 2, 3].map((p) => [p, dice.between(-1, 1)]);
  const derivative = (order) => (t) =>
    terms.reduce(
      (sum, [p, c]) => sum + (c * gamma(p + 1) * (t / tEnd) ** (p - order)) / gamma(p + 1 - order),
      0,
    ) /
    tEnd ** order;
  const past = dice.oneOf(undefined, 0.3, (t) => cos((3 * t) / tEnd));
  const before = (t) => (typeof past === 'function' ? past(t) : (past ?? start));
  const y = (t) =>
    t < 0 ? before(t) : terms.reduce((sum, [p, c]) => sum + c * (t / tEnd) ** p, start);
  return { start, past, y, left: alpha === 0 ? y : derivative(alpha) };
}

/** A kernel whose integral is about 1, and the lags of its corners. */
function drawKernel(dice, tEnd) {
  const scale = tEnd * dice.oneOf(1, 0.3, 0.05);
  const edge = tEnd * dice.between(0.1, 0.9);
  const t = [0, 0.3 * edge, edge, edge, tEnd];
  const rows = { t, y: [1, 0.5, 0.8, -0.2, 0.1].map((value) => value / tEnd) };
  const lines = (lag) => {
    const j = lag < t[1] ? 0 : lag < edge ? 1 : 3;
    return rows.y[j] + ((rows.y[j + 1] - rows.y[j]) * (lag - t[j])) / (t[j + 1] - t[j]);
  };
  const [name, kernel, singularity = 0, stated = kernel] = dice.oneOf(
    ['exp', (lag) => exp(-lag / scale) / scale],
    ['wave', (lag) => cos((5 * lag) / tEnd) / tEnd],
    ['tail', (lag) => 1 / scale / (1 + lag / scale) ** 2],
    ['late', (lag) => ((lag / scale) ** 3 * exp(-lag / scale)) / scale / 6],
    ['log', (lag) => log(lag / tEnd) / tEnd],
    ['root', (lag) => (1 + sqrt(lag / tEnd)) / tEnd / 2],
    ['abel', (lag) => exp(-lag / tEnd) / sqrt(tEnd) / 2, 0.5],
    ['power', () => 0.3 / tEnd ** 0.3, 0.7, 0.3 / tEnd ** 0.3],
    ['jump', (lag) => (lag < edge ? 1 : 0.25) / tEnd],
    ['record', lines, 0, rows],
    ['singular record', lines, 0.25, rows],
  );
  const lags = [edge, 0.3 * edge, scale, 4 * scale];
  return { name, kernel, stated, singularity, lags, edge };
}

/** One integral or delay: how it is stated, and its value along the solution y. */
function drawTerm(dice, y, tEnd) {
  const kind = dice.oneOf('kernel', 'kernel', 'window', 'general', 'limits', 'delay', 'moving');
  if (kind === 'delay' || kind === 'moving') {
    const lag = tEnd * dice.oneOf(1e-4, 0.013, 0.25, 0.4, 1.5);
    const delay =
      kind === 'delay'
        ? lag
        : dice.oneOf(
            (t) => t / 2,
            (t) => lag * (1 + 0.3 * sin((2 * t) / tEnd)),
            (t) => t - (t * t) / tEnd / 2,
          );
    const value = (t) => y(t - (kind === 'delay' ? lag : delay(t)));
    return { name: `${kind} ${lag / tEnd}`, delay, value };
  }
  const { name, kernel, stated, singularity, lags, edge } = drawKernel(dice, tEnd);
  const of = dice.oneOf(
    (s, v) => v,
    (s, v) => tanh(v),
    (s, v) => sin(s / tEnd + v),
  );
  const general = kind === 'general' || kind === 'limits';
  const factor = general ? (t, s) => cos((t * s) / tEnd ** 2) : () => 1;
  const window = kind === 'window' ? [dice.oneOf(0, 0.4 * edge), edge] : undefined;
  const [from, to] =
    kind === 'limits'
      ? dice.oneOf([(t) => t / 2], [(t) => t - edge], [() => 0, (t) => 0.7 * t])
      : window
        ? [(t) => t - window[1], (t) => t - window[0]]
        : [];
  const value = (t) =>
    quadrature(
      (s, lag) => kernel(lag) * lag ** -singularity * factor(t, s) * of(s, y(s)),
      t,
      from?.(t) ?? 0,
      to?.(t) ?? t,
      [0, ...lags.map((lag) => t - lag)],
    );
  const integral = general
    ? { integrand: (t, s, v) => kernel(t - s) * factor(t, s) * of(s, v), singularity, from, to }
    : { kernel: stated, of, singularity, window };
  return { name: `${kind} ${name}`, integral, value };
}

function nonlinearCase(dice, tEnd) {
  const alpha = dice.oneOf(0, 0, 0.4, 0.75, 1, 1, 1.5, 2);
  const { start, past, y, left } = drawSolution(dice, alpha, tEnd);
  const terms = Array.from({ length: dice.oneOf(1, 1, 2) }, () => drawTerm(dice, y, tEnd));
  const integrals = terms.filter(({ integral }) => integral);
  const delays = terms.filter(({ delay }) => delay);
  const weights = terms.map(() => dice.between(-1, 1) * (alpha === 0 ? 0.45 : 2));
  const damping = dice.oneOf(0, 1, alpha > 1 ? 10 : 1e4);
  const right = (v, values) =>
    values.reduce((sum, value, k) => sum + weights[k] * value, -damping * (v + v ** 3 / 9)) /
    tEnd ** alpha;
  const along = (t) => [...integrals, ...delays].map(({ value }) => value(t));
  const forcing = remembered((t) => left(t) - right(y(t), along(t)));
  const problem = {
    alpha,
    y0: start,
    ...(alpha > 1 && { dy0: 0 }),
    integrals: integrals.map(({ integral }) => integral),
    delays: delays.map(({ delay }) => delay),
    past: past ?? (alpha === 0 ? start : undefined),
    rhs: (t, v, memory) => forcing(t) + right(v, [...memory.integrals, ...memory.delayed]),
    tEnd,
  };
  const name = `order ${alpha}, damping ${damping}: ${terms.map((term) => term.name).join(' and ')}`;
  return { name, y, solve: (options) => solveNonlinear(problem, options) };
}

function linearCase(dice, tEnd) {
  const kind = dice.oneOf('first', 'second');
  let drawn;
  do drawn = drawKernel(dice, tEnd);
  while (kind === 'first' && /late|log|jump|record/.test(drawn.name));
  const { name, kernel, stated, singularity, lags } = drawn;
  const { y } = drawSolution(dice, 0, tEnd);
  const integrand = (s, lag) => kernel(lag) * lag ** -singularity * y(s);
  // A table of the integral would be rough; a cubic and a power are exact, and cheap enough to scan.
  const integral = (t) =>
    quadrature(
      integrand,
      t,
      0,
      t,
      lags.map((lag) => t - lag),
    );
  const forcing = remembered(kind === 'first' ? integral : (t) => y(t) - integral(t));
  const problem = {
    kind,
    kernel: typeof stated === 'number' ? kernel : stated,
    singularity,
    forcing,
    tEnd,
  };
  return { name: `${kind} kind: ${name}`, y, solve: (options) => solveVolterra(problem, options) };
}

/** Solves one problem, and says whether the result is right, refused or wrong. */
export async function tryCase(seed, linear = false) {
  const dice = new Dice(seed);
  const tEnd = dice.oneOf(1e-3, 1, 7.3, 500);
  const tolerance = dice.oneOf(1e-10, 1e-10, 1e-7, 1e-4);
  const { name, y, solve } = (linear ? linearCase : nonlinearCase)(dice, tEnd);
  const label = `seed ${seed}, tEnd ${tEnd}, tolerance ${tolerance}, ${name}`;
  let found;
  try {
    found = await solve({ tolerance, signal: globalThis.SIGNAL?.() });
  } catch (error) {
    if (error.name !== 'VolterraError' && error.name !== 'NonlinearError') throw error;
    return { label, outcome: 'refused', detail: error.message };
  }
  const shares = Array.from({ length: 200 }, (_, k) =>
    k < 30 ? 10 ** -k : min(1, (k - 30) / 168.7),
  );
  const times = shares.map((share) => share * tEnd);
  const error =
    max(...times.map((t) => abs(found.at(t) - y(t)))) / max(...times.map((t) => abs(y(t))));
  return {
    label,
    outcome: error <= tolerance ? 'right' : 'wrong',
    detail: `${error} in ${found.steps}`,
  };
}
