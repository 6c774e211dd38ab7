// Random linear problems with closed forms, from mild to stiff. `random` gives numbers in [0, 1).

export const terms = (...pairs) => pairs.map(([order, coefficient]) => ({ order, coefficient }));

export function seeded(seed) {
  let state = seed * 7919 + 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  for (let k = 0; k < 4; k++) random();
  return random;
}

function times(p, q) {
  const product = Array(p.length + q.length - 1).fill(0);
  p.forEach((a, i) => q.forEach((b, j) => (product[i + j] += a * b)));
  return product;
}

export function closedForms({ mittagLeffler, solve, solveMultiTerm, solveVolterra }, random) {
  const between = (low, high) => low + (high - low) * random();
  const decades = (low, high) => 10 ** between(low, high);
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const tEnd = decades(-2, 3);
  const reciprocalGamma = (x) => mittagLeffler(0, 1, x);
  /** t^(beta-1) E(mass · t^alpha) */
  const mode = (alpha, mass, beta) => (t) =>
    t < 0 ? 0 : t ** (beta - 1) * mittagLeffler(mass * t ** alpha, alpha, beta);
  const massFor = (alpha) =>
    random() < 0.15 ? (decades(-1, 1.7) / tEnd) ** alpha : -((decades(-1, 4.5) / tEnd) ** alpha);

  /** A damped wave and perhaps a real exponential: its polynomial, highest power first, and its derivatives. */
  function exponentials() {
    const omega = decades(0, 4) / tEnd;
    const decay = pick(0, omega * decades(-4, 0.5), between(-5, 5) / tEnd);
    const rate = pick(undefined, -decades(0, 4.5) / tEnd, between(0, 5) / tEnd);
    const [phase, wave] = [between(0, 7), pick(1, decades(-4, 0))];
    const [speed, angle] = [Math.hypot(decay, omega), Math.atan2(omega, -decay)];
    return {
      polynomial: times([1, 2 * decay, speed ** 2], rate === undefined ? [1] : [1, -rate]),
      derivative: (k, t) =>
        wave * speed ** k * Math.exp(-decay * t) * Math.cos(omega * t + phase + k * angle) +
        (rate === undefined ? 0 : rate ** k * Math.exp(rate * t)),
    };
  }

  /** The same ODE integrated from 0: y + the sum of c_k J^k y is a polynomial. */
  function integrated() {
    const { polynomial, derivative } = exponentials();
    const order = polynomial.length - 1;
    const weights = times(
      polynomial,
      polynomial.map((_, k) => derivative(k, 0)),
    ).slice(0, order);
    const series = (values, t) =>
      values.reduce((sum, value, k) => sum + value * t ** k * reciprocalGamma(k + 1), 0);
    return { polynomial, forcing: (t) => series(weights, t), exact: (t) => derivative(0, t) };
  }

  return {
    relaxation() {
      const alpha = pick(between(0.05, 1), between(1, 1.98), 1);
      const mass = massFor(alpha);
      const [y0, slope] = [pick(0, 1), alpha > 1 ? pick(0, between(-9, 9) / tEnd) : 0];
      const [level, power, start] = [
        mass * between(-2, 2),
        pick(0, 0, 1, between(0.5, 2)),
        pick(0, between(0, 0.8) * tEnd),
      ];
      const scale = level / tEnd ** power;
      const forcing =
        power + start === 0
          ? level
          : (t) => (t < start ? 0 : scale * (t - start) ** power * reciprocalGamma(power + 1));
      return {
        solver: solve,
        problem: { alpha, mass, forcing, y0: alpha > 1 ? [y0, slope] : y0, tEnd },
        exact: (t) =>
          y0 * mode(alpha, mass, 1)(t) +
          slope * mode(alpha, mass, 2)(t) +
          scale * mode(alpha, mass, alpha + power + 1)(t - start),
      };
    },
    ordinary() {
      const { polynomial, derivative } = exponentials();
      const [order, offset] = [polynomial.length - 1, pick(0, between(-2, 2))];
      const exact = (t) => offset + derivative(0, t);
      const y0 = polynomial.slice(1).map((_, k) => (k === 0 ? exact(0) : derivative(k, 0)));
      const problem = {
        terms: terms(...polynomial.map((c, k) => [order - k, c])),
        forcing: offset * polynomial[order],
        y0,
        tEnd,
      };
      return { solver: solveMultiTerm, problem, exact };
    },
    integralTerms() {
      const { polynomial, forcing, exact } = integrated();
      const problem = {
        terms: terms(...polynomial.map((c, k) => [0 - k, c])),
        forcing,
        y0: [],
        tEnd,
      };
      return { solver: solveMultiTerm, problem, exact };
    },
    /** (D^q - a)(D^q - b) y = a b from rest, by partial fractions. */
    commensurate() {
      const q = between(0.1, 1.5);
      const [a, b] = [massFor(q), massFor(q)];
      const problem = {
        terms: terms([2 * q, 1], [q, -a - b], [0, a * b]),
        forcing: a * b,
        y0: Array(Math.ceil(2 * q)).fill(0),
        tEnd,
      };
      const exact = (t) => (a * b * (mode(q, a, q + 1)(t) - mode(q, b, q + 1)(t))) / (a - b);
      return { solver: solveMultiTerm, problem, exact };
    },
    polynomialKernel() {
      const { polynomial, forcing, exact } = integrated();
      const [c1, c2, c3 = 0] = polynomial.slice(1);
      return {
        solver: solveVolterra,
        problem: { kernel: (t) => -c1 - c2 * t - (c3 * t * t) / 2, forcing, tEnd },
        exact,
      };
    },
    /** Abel's equation, with everything times e^(-rate · t). */
    temperedAbel() {
      const alpha = pick(between(0.1, 1), between(1, 1.9));
      const [mass, rate] = [massFor(alpha), pick(0, decades(-1, 2) / tEnd)];
      const scale = mass * reciprocalGamma(alpha);
      const kernel = (t) => scale * Math.exp(-rate * t) * t ** Math.max(0, alpha - 1);
      const problem = {
        kernel,
        singularity: Math.max(0, 1 - alpha),
        forcing: (t) => Math.exp(-rate * t),
        tEnd,
      };
      return {
        solver: solveVolterra,
        problem,
        exact: (t) => Math.exp(-rate * t) * mode(alpha, mass, 1)(t),
      };
    },
    /** A kernel that is constant on one stretch, which is not always listed. The solution is cos(omega · t). */
    window() {
      const width = tEnd * decades(-4, -0.5);
      const from = pick(0, between(0, 0.6) * tEnd);
      const [height, omega] = [between(-1, 0.9) / width, decades(-1, 1.7) / tEnd];
      const past = (t, lag) => Math.sin(omega * Math.max(0, t - lag)) / omega;
      const problem = {
        kernel: (t) => (t >= from && t < from + width ? height : 0),
        forcing: (t) => Math.cos(omega * t) - height * (past(t, from) - past(t, from + width)),
        breakpoints: pick([], [from, from + width]),
        tEnd,
      };
      return { solver: solveVolterra, problem, exact: (t) => Math.cos(omega * t) };
    },
  };
}

/** The largest error at the first grid points and at 200 others, relative to the largest value on the interval. */
export function gridError(solution, exact, tEnd) {
  const { steps } = solution;
  const places = Array.from({ length: 200 }, (_, k) => Math.ceil(((k * 0.618034) % 1) * steps));
  let [error, size] = [0, 0];
  for (const j of [...places, 1, 2, 3, 5, 8, 13, 40, 100, steps].filter((j) => j <= steps)) {
    const value = exact((j * tEnd) / steps);
    error = Math.max(error, Math.abs(solution.get(j) - value));
    size = Math.max(size, Math.abs(value));
  }
  for (let t = tEnd / steps, k = 0; k < 24; k++) size = Math.max(size, Math.abs(exact((t /= 1.6))));
  return error / size;
}

/** The like for a solution without a grid: over the interval, down to 1e-30 of it, and after each of `marks`. */
export function curveError(solution, exact, tEnd, marks = []) {
  const times = [0];
  for (let k = 0; k <= 100; k++) {
    times.push(((k * 0.618034) % 1) * tEnd, tEnd * 10 ** (-0.3 * k));
    for (const mark of marks) times.push(mark + 10 ** (-0.15 * k), mark + (k + 0.5) * 3e-5);
  }
  const values = times.map(exact);
  const errors = times.map((t, j) => Math.abs(solution.at(t) - values[j]));
  return Math.max(...errors) / Math.max(...values.map(Math.abs));
}
