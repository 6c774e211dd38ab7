// Seeded random problems for the contour method. Each search takes a source of random numbers,
// solves one problem, and gives its error in units of what the manual allows.
import gamma from '@stdlib/math-base-special-gamma';
import { mittagLeffler, solve } from 'volterra-qtt';
import { expansionAt } from '../../src/base/expansion.js';
import { responses } from '../../src/solvers/contour/responses.js';
import { twinSolve } from './twin.js';

const pick = (random, choices) => choices[Math.floor(random() * choices.length)];
const logUniform = (random, from, to) => from * (to / from) ** random();

function anyEquation(random, steps) {
  const alpha = pick(random, [
    0.02 + 0.98 * random(),
    0.02 + 0.98 * random(),
    logUniform(random, 1e-4, 0.1),
    1 - logUniform(random, 1e-12, 0.1),
    1,
    1 + logUniform(random, 1e-9, 0.1),
    1 + 0.999 * random(),
  ]);
  const tEnd = logUniform(random, 1e-3, 1e3);
  const grows = random() < 0.2;
  // How many e-foldings or radians the interval holds, or else the stiffness.
  const pace = logUniform(random, 1e-3, Math.min(grows ? 400 : 3000, 0.5 * steps));
  const size = grows || alpha > 1 ? pace ** alpha : logUniform(random, 1e-6, 1e15);
  const mass = random() < 0.03 ? 0 : ((grows ? 1 : -1) * size) / tEnd ** alpha;
  const start = () => pick(random, [0, 1, 4 * random() - 2]);
  return { alpha, mass, tEnd, y0: alpha > 1 ? [start(), start() / tEnd] : start() };
}

function anyForcing(random, { tEnd, mass }, steps) {
  const size = pick(random, [1, Math.abs(mass) || 1]);
  const [power, rate, place] = [
    4 * random(),
    logUniform(random, 1, Math.min(steps, 3e3)),
    random(),
  ];
  const width = logUniform(random, 1 / steps, 0.3);
  const shape = pick(random, [
    undefined,
    (x) => x ** power,
    (x) => Math.sin(rate * x),
    (x) => Math.cos(rate * x) + Math.sin(0.37 * rate * x),
    (x) => Math.sign(Math.sin(5 * power * x + 1)),
    (x) => Math.abs(x - place) ** 0.5,
    (x) => (x >= place && x < place + width ? 1 : 0),
    (x) => 1 + (x >= place && x < place + width ? 1e-6 : 0),
    (x) => Math.exp(-rate * x),
  ]);
  const breakpoints = [place, Math.min(1, place + width)].map((x) => x * tEnd);
  return shape
    ? { forcing: (t) => size * shape(t / tEnd), breakpoints }
    : { forcing: size * power };
}

function anyEngine(random) {
  return { format: 'qtt', tolerance: pick(random, [1e-6, 1e-9, 1e-10, 1e-12]) };
}

/** Relative to the largest value, or where a solution can grow, to ten times the largest so far. */
function errorOf(actual, expected, { alpha, mass }) {
  const canGrow = alpha > 1 || mass > 0;
  const largest = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  let [size, worst] = [canGrow ? 1e-30 * largest * (mass <= 0) : largest, 0];
  expected.forEach((value, j) => {
    size = Math.max(size, Math.abs(value));
    if (actual[j] !== value) worst = Math.max(worst, Math.abs(actual[j] - value) / size);
  });
  return canGrow ? worst / 10 : worst;
}

async function outcome(problem, options, errorOfSolution) {
  const y = await solve(problem, options);
  const share = errorOfSolution(y) / (options.tolerance ?? 1e-10);
  return { problem, options, method: y.info.method, fallback: y.info.fallback, share };
}

/** Every value on a short grid, against the twin. */
export function againstTwin(random) {
  const steps = Math.round(logUniform(random, 4, 1200));
  const equation = anyEquation(random, steps);
  const problem = { ...equation, ...anyForcing(random, equation, steps) };
  const options = { steps, ...pick(random, [{ format: 'full' }, anyEngine(random)]) };
  return outcome(problem, options, (y) => errorOf(y.toArray(), twinSolve(problem, steps), problem));
}

/** Every value of a train, against full format, which the twin vouches for. */
export async function againstFullFormat(random) {
  const steps = Math.round(logUniform(random, 5e3, 1e5));
  const equation = anyEquation(random, steps);
  const problem = { ...equation, ...anyForcing(random, equation, steps) };
  const expected = (await solve(problem, { steps, format: 'full' })).toArray();
  const options = { steps, ...anyEngine(random) };
  return outcome(problem, options, (y) => errorOf(y.toArray(), expected, problem));
}

/** A power as forcing on a grid so fine that the true solution is the discrete one. */
export function againstMittagLeffler(random) {
  const steps = Math.round(logUniform(random, 2 ** 47, 2 ** 50));
  const equation = anyEquation(random, 60);
  const { alpha, mass, tEnd } = equation;
  const [start, slope = 0] = [equation.y0].flat();
  const power = pick(random, [0, 0, 0.5 + 2 * random()]);
  const problem = { ...equation, forcing: power === 0 ? 1 : (t) => t ** power };
  const exact = (t) => {
    const z = mass * t ** alpha;
    const forced = gamma(power + 1) * t ** (alpha + power);
    return (
      start * mittagLeffler(z, alpha) +
      slope * t * mittagLeffler(z, alpha, 2) +
      forced * mittagLeffler(z, alpha, alpha + power + 1)
    );
  };
  const places = [0, ...Array.from({ length: 12 }, (_, k) => (k + 1) / 12)];
  const indices = places.map((x) => Math.floor(x * steps));
  const options = { steps, format: 'qtt', tolerance: pick(random, [1e-9, 1e-11]) };
  return outcome(problem, options, (y) =>
    errorOf(
      indices.map((j) => y.get(j)),
      indices.map((j) => exact((j / steps) * tEnd)),
      problem,
    ),
  );
}

/**
 * Jumps and lone spikes of all sizes on a long grid, right beside them. The rule is linear and the
 * same at every step, so the solution is a sum of shifted copies of the response to one jump.
 */
export function besideJumps(random, engine = {}) {
  const steps = Math.round(logUniform(random, 2 ** 22, 2 ** 46));
  const alpha = pick(random, [0.01 + 0.99 * random(), 0.3 * random() + 0.01]);
  const mass = -logUniform(random, 1e-2, 1e14);
  const jumps = Array.from({ length: 3 }, () => {
    const [at, size] = [Math.ceil(random() * (steps - 9)), logUniform(random, 1e-9, 1)];
    return [[at, size], ...(random() < 0.5 ? [[at + pick(random, [1, 5]), -size]] : [])];
  }).flat();
  const problem = {
    alpha,
    mass: mass / steps ** alpha,
    y0: 0,
    tEnd: steps,
    forcing: (t) => jumps.reduce((sum, [at, size]) => (t > at - 0.5 ? sum + size : sum), 1),
    breakpoints: jumps.map(([at]) => at),
  };
  const [constant, start] = [true, false].map(
    (constant) =>
      responses({ ...problem, initial: [0] }, { first: 1, constant }, { step: 1, steps }).rest,
  );
  const jumpResponse = (j) => (j < 0 ? 0 : expansionAt(constant, j) - expansionAt(start, j));
  const exact = (n) =>
    jumps.reduce(
      (sum, [at, size]) => sum + size * jumpResponse(n - at),
      expansionAt(constant, n - 1),
    );
  const offsets = [-1, 0, 1, 2, 5, 40, 1e3, 1e5];
  const indices = [steps, ...jumps.flatMap(([at]) => offsets.map((k) => at + k))].filter(
    (n) => n > 0 && n <= steps,
  );
  return outcome(problem, { steps, ...anyEngine(random), ...engine }, (y) =>
    errorOf(
      indices.map((n) => y.get(n)),
      indices.map(exact),
      problem,
    ),
  );
}

/** The sum of (x + 2πk)^-β over k ≥ 0, with the tail by the midpoint rule and its first correction. */
function halfLattice(x, beta) {
  const edge = x + 2 * Math.PI * 499.5;
  let sum = edge ** (1 - beta) / (2 * Math.PI * (beta - 1));
  sum -= (2 * Math.PI * beta * edge ** (-beta - 1)) / 24;
  for (let k = 499; k >= 0; k--) sum += (x + 2 * Math.PI * k) ** -beta;
  return sum;
}

/** Tones of a few steps' period on a long grid, against the rule's frequency response. */
export function underFastTones(random) {
  const steps = Math.round(logUniform(random, 2 ** 42, 2 ** 48));
  const [alpha, mass] = [0.4 + 0.6 * random(), -logUniform(random, 0.05, 3)];
  const tones = Array.from({ length: pick(random, [1, 2, 4]) }, () => {
    const period = Math.round(logUniform(random, 3, 3000));
    const [size, angle] = [logUniform(random, 1e-6, 1), (2 * Math.PI) / period];
    const [up, down] = [angle, 2 * Math.PI - angle].map((x) => halfLattice(x, alpha + 2));
    const [scale, turn] = [4 * Math.sin(angle / 2) ** 2, (Math.PI * alpha) / 2];
    const [re, im] = [scale * Math.cos(turn) * (up + down), scale * Math.sin(turn) * (down - up)];
    // The weights respond with K = re + i · im, and the solution with K / (1 - mass · K).
    const gain = Math.hypot(re, im) / Math.hypot(1 - mass * re, mass * im);
    const lag = Math.atan2(im, re) - Math.atan2(-mass * im, 1 - mass * re);
    return { size, gain, lag, phase: (n) => angle * (Math.round(n) % period) };
  });
  const sum = (term) => tones.reduce((total, tone) => total + tone.size * term(tone), 0);
  const forcing = (t) => sum(({ phase }) => Math.sin(phase(t)));
  const problem = { alpha, mass, y0: 0, tEnd: steps, forcing };
  const indices = Array.from({ length: 100 }, () => Math.floor(steps * (0.1 + 0.9 * random())));
  return outcome(problem, { steps, ...anyEngine(random) }, (y) =>
    errorOf(
      indices.map((n) => y.get(n)),
      indices.map((n) => sum(({ gain, lag, phase }) => gain * Math.sin(phase(n) + lag))),
      problem,
    ),
  );
}
