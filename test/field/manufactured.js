// Seeded problems with known solutions, for any device. Each has `equations`, `values`, `exact` (for
// each unknown a function of the coordinates and the time) and a `name`.
import { seededRandom } from '../../src/base/random.js';
import { gamma } from '../../src/math/gamma.js';
import { mittagLeffler } from '../../src/math/mittag-leffler.js';

const NAMES = ['x', 'y', 'z'];
const ORDERS = [0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.99, 1, 1.05, 1.3, 1.6, 1.9, 2];

function dice(seed) {
  const random = seededRandom(seed);
  const pick = (list) => list[Math.floor(random() * list.length)];
  const between = (low, high) => Number((low + random() * (high - low)).toPrecision(3));
  return { pick, between };
}

/** A sum of t^power times a product of sines, as text with any derivatives, and as a function. */
function solution({ pick, between }, order, axes) {
  const powers = [0, pick([order, order, 2 * order, 2.5]), pick([order > 1 ? 1 : order + 1, 2, 3])];
  const terms = powers.map((power) => ({
    power: order > 1 && power !== 1 && power > 0 ? Math.max(power, order) : power,
    size: between(0.2, 0.6),
    waves: axes.map(({ length, walls }) => ({
      k: walls
        ? between(0.5, axes.length > 1 ? 5 : 12) / length
        : (2 * Math.PI * pick([1, 1, 2, 3])) / length,
      phase: between(0, 6),
    })),
  }));
  const inTime = ({ power }, by, tEnd) =>
    Number.isInteger(power) && power < by
      ? '0'
      : `${gamma(power + 1) / gamma(power + 1 - by) / tEnd ** power}*t^${power - by}`;
  return {
    /** `slopes` are the orders along the axes, and `by` that in time. */
    text: (tEnd, slopes = [], by = 0) =>
      terms
        .map((term) => {
          const waves = term.waves.map(({ k, phase }, axis) => {
            const m = slopes[axis] ?? 0;
            return `${k ** m}*sin(${k}*${NAMES[axis]} + ${phase + (m * Math.PI) / 2})`;
          });
          return [term.size, inTime(term, by, tEnd), ...waves].join('*');
        })
        .join(' + '),
    at: (tEnd, place, t) =>
      terms.reduce(
        (sum, { power, size, waves }) =>
          sum +
          waves.reduce(
            (all, { k, phase }, axis) => all * Math.sin(k * place[axis] + phase),
            size * (t / tEnd) ** power,
          ),
        0,
      ),
  };
}

/** Right sides, with # for the unknown and @ for the other one. `flux` is the diffusion of the exact solution. */
function rightSide({ pick, between }, axes, order) {
  const d = pick([1, 1, 0.1, 0.01]);
  const each = (term) => axes.map((axis, k) => term(NAMES[k], axis)).join(' + ');
  const swing = pick([0.5, 0.9]);
  const rate = (axis) => (2 * Math.PI) / axis.length;
  const [diffusion, expanded] = pick([
    [`${d}*lap(#)`, each((x) => `${d}*#${x}${x}`)],
    [`${d}*lap(#)`, each((x) => `${d}*#${x}${x}`)],
    [
      each((x, axis) => `d${x}(${d}*(1 + ${swing}*sin(${rate(axis)}*${x}))*#_${x})`),
      each(
        (x, axis) =>
          `${d}*((1 + ${swing}*sin(${rate(axis)}*${x}))*#${x}${x} + ${swing * rate(axis)}*cos(${rate(axis)}*${x})*#${x})`,
      ),
    ],
    [
      each((x) => `${d}*d${x}((1 + #^2)*#_${x})`),
      each((x) => `${d}*((1 + #^2)*#${x}${x} + 2*#*#${x}^2)`),
    ],
  ]);
  const stiff = order > 1 ? pick([1, 10]) : pick([1, 30, 1000]);
  const drift = order > 1 ? 0.2 * d : Math.min(2, 20 * d);
  const other = pick([
    '0',
    `-${stiff}*#`,
    `-${stiff}*#^3`,
    `-${stiff}*(exp(#) - 1)`,
    `-${stiff}*#*(2 + sin(${rate(axes[0])}*x))`,
    `-${between(0.2 * drift, drift)}*#_x`,
    `-${drift / 2}*#*#_x`,
    `-${stiff}*(# + #^3)`,
  ]);
  return {
    typed: `${diffusion} + ${other}`,
    expanded: `${expanded} + ${other.replaceAll('#_', '#')}`,
  };
}

function wallsOf(name, exact, axes, tEnd) {
  return axes.flatMap(({ from, length, walls }, axis) =>
    (walls ?? []).map((kind, side) => {
      const at = [...axes.map((_, k) => (k === axis ? from + side * length : NAMES[k])), 't'].join(
        ', ',
      );
      const [value, slope] = [`${name}(${at})`, `${name}_${NAMES[axis]}(${at})`];
      const [known, knownSlope] = [
        exact.text(tEnd),
        exact.text(
          tEnd,
          axes.map((_, k) => +(k === axis)),
        ),
      ];
      if (kind !== 'both')
        return kind === 'value' ? `${value} = ${known}` : `${slope} = ${knownSlope}`;
      return `${slope} + ${side ? 2 : -2}*${value} = ${knownSlope} + ${side ? 2 : -2}*(${known})`;
    }),
  );
}

/** Any order, wall, coefficient and reaction, with the source that makes a chosen solution exact. */
export function manufactured(seed, dimensions = [1, 1, 1, 2]) {
  const roll = dice(seed);
  const { pick } = roll;
  const kinds = ['value', 'value', 'slope', 'slope', 'both'];
  const axes = Array.from({ length: pick(dimensions) }, () => ({
    from: pick([0, 0, -1]),
    length: pick([1, 2, 5]),
    walls: pick([true, true, true, false]) ? [pick(kinds), pick(kinds)] : undefined,
  }));
  const orders = Array.from({ length: pick([1, 1, 1, 2]) }, () => pick(ORDERS));
  const tEnd = Math.max(...orders) > 1 ? pick([0.1, 1, 3]) : pick([0.01, 1, 1, 10, 1000]);
  const names = ['u', 'v'].slice(0, orders.length);
  const solutions = orders.map((order) => solution(roll, order, axes));
  const place = NAMES.slice(0, axes.length).join(', ');
  const equations = names.flatMap((name, k) => {
    const [order, exact, known] = [orders[k], solutions[k], name.toUpperCase()];
    const { typed, expanded } = rightSide(roll, axes, order);
    const coupling = names.length > 1 ? ` + ${k ? 0.5 : -0.5}*sin(@)` : '';
    const filled = (text, own, other) =>
      (text + coupling).replaceAll('#', own).replaceAll('@', other);
    const lower = pick([0, 0, 0, order / 2, order > 1 ? 1 : 0]);
    const inTime = [order, ...(lower ? [lower] : [])];
    const slopes = axes.flatMap((_, axis) =>
      [1, 2].map(
        (m) =>
          `${known}${NAMES[axis].repeat(m)} = ${exact.text(
            tEnd,
            axes.map((_, j) => (j === axis ? m : 0)),
          )}`,
      ),
    );
    return [
      `${inTime.map((by) => `D^${by} ${name}`).join(' + ')} = ${filled(typed, name, names[1 - k])} + F${name}`,
      `F${name} = ${inTime.map((by) => exact.text(tEnd, [], by)).join(' + ')} - (${filled(expanded, known, 'VU'[k])})`,
      `${known} = ${exact.text(tEnd)}`,
      ...slopes,
      `${name}(${place}, 0) = ${known}`,
      ...(order > 1 ? [`${name}_t(${place}, 0) = ${exact.text(tEnd, [], 1)}`] : []),
      ...wallsOf(name, exact, axes, tEnd),
    ];
  });
  return {
    name: `manufactured ${seed}: ${equations[0]}, ${axes.map(({ walls }) => walls?.join('-') ?? 'periodic')}, to ${tEnd}`,
    equations,
    values: {
      domain: Object.fromEntries(
        axes.map(({ from, length }, k) => [NAMES[k], [from, from + length]]),
      ),
      boundary: 'periodic',
      tEnd,
    },
    exact: Object.fromEntries(
      names.map((name, k) => [name, (...at) => solutions[k].at(tEnd, at, at.at(-1))]),
    ),
  };
}

/** A box, which may meet a wall and disagree with it, between any two plain walls; by its series. */
export function box(seed) {
  const { pick, between } = dice(seed);
  const order = pick(ORDERS.filter((one) => one <= 1.3));
  const [left, right] = [pick(['u', 'u_x']), pick(['u', 'u_x'])];
  const [a, b] = [pick([0, between(0.1, 0.4)]), pick([1, between(0.45, 0.9)])];
  const [d, decay, tEnd] = [pick([1, 0.1]), pick([0, 0, 3]), pick([0.1, 1, 30])];
  const phase = left === 'u' ? 0 : Math.PI / 2;
  const first = left !== right ? 0.5 : left === 'u' ? 1 : 0;
  const amplitudes = new Map();
  /** Past 100 times its scale, E(-z) is its asymptotic series. */
  const relaxed = (z) =>
    z < 1e4
      ? mittagLeffler(-z, order)
      : order === 1
        ? 0
        : 1 / (z * gamma(1 - order)) -
          (Number.isInteger(2 * order) ? 0 : 1 / (z * z * gamma(1 - 2 * order)));
  const amplitudesAt = (t) =>
    Array.from({ length: 6000 }, (_, j) => {
      const k = (first + j) * Math.PI;
      const share = k === 0 ? b - a : (2 * (Math.cos(k * a + phase) - Math.cos(k * b + phase))) / k;
      return share * relaxed((d * k * k + decay) * t ** order);
    });
  const u = (x, t) => {
    if (t === 0) return +(x >= a && x <= b);
    if (!amplitudes.has(t)) amplitudes.set(t, amplitudesAt(t));
    return amplitudes
      .get(t)
      .reduce((sum, size, j) => sum + size * Math.sin((first + j) * Math.PI * x + phase), 0);
  };
  const equations = [
    `D^${order} u = ${d}*u_xx - ${decay}*u`,
    `u(x, 0) = x >= ${a} && x <= ${b}`,
    `${left}(0, t) = 0`,
    `${right}(1, t) = 0`,
    ...(order > 1 ? ['u_t(x, 0) = 0'] : []),
  ];
  return {
    name: `box ${seed}: ${equations.join('; ')}, to ${tEnd}`,
    equations,
    values: { domain: { x: [0, 1] }, tEnd },
    exact: { u },
  };
}

/** The largest error at the kept times and at scattered places, walls included, relative to each unknown's largest value. */
export function trueError(fields, { values, exact }, count = 40) {
  const random = seededRandom(7);
  const intervals = Object.values(values.domain);
  const places = Array.from({ length: count }, (_, j) =>
    intervals.map(
      ([from, to], axis) =>
        from + (to - from) * (j < 2 ** intervals.length ? (j >> axis) & 1 : random()),
    ),
  );
  return Math.max(
    ...Object.entries(exact).map(([name, truth]) => {
      const field = fields[name];
      let [peak, error] = [0, 0];
      field.times.forEach((t, j) => {
        peak = field.frame(j).reduce((most, value) => Math.max(most, Math.abs(value)), peak);
        for (const place of places) {
          const value = truth(...place, t);
          [peak, error] = [
            Math.max(peak, Math.abs(value)),
            Math.max(error, Math.abs(field.at(...place, t) - value)),
          ];
        }
      });
      return error / peak;
    }),
  );
}
