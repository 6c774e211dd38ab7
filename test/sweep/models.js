// Models for sweeps, each with the ranges of its parameters. `a` is an order.
import { seededRandom } from '../../src/base/random.js';

const model = (text, y0, tEnd, ranges, peaks) => ({ text, y0, tEnd, ranges, peaks });
const ORDERS = [0.3, 1];

export const MODELS = {
  brusselator: model(
    'D^a x = 1 - (b + 1)*x + x^2*y; D^a y = b*x - x^2*y',
    { x: 1.2, y: 2.8 },
    50,
    { a: ORDERS, b: [1.5, 4] },
    'x',
  ),
  lorenz: model(
    'D^a x = 10*(y - x); D^a y = x*(r - z) - y; D^a z = x*y - 8/3*z',
    { x: 1, y: 1, z: 1 },
    6,
    { a: ORDERS, r: [5, 35] },
  ),
  chua: model(
    'D^a x = p*(y - x + 5/7*x + 3/14*(abs(x + 1) - abs(x - 1))); D^a y = x - y + z; D^a z = -14.3*y',
    { x: 0.7, y: 0, z: 0 },
    20,
    { a: ORDERS, p: [7, 11] },
  ),
  duffing: model(
    'D^a x = y; D^b y = x - x^3 - m*y + 0.6*sin(t)',
    { x: 0, y: 0 },
    40,
    { a: ORDERS, b: ORDERS, m: [0.1, 0.9] },
    'x',
  ),
  sir: model(
    'D^a S = -b*S*I/1e7; D^a I = b*S*I/1e7 - I/7; D^a R = I/7; I(0) = c',
    { S: 1e7, R: 0 },
    300,
    { a: ORDERS, b: [0.1, 1], c: [1, 100] },
  ),
  stiff: model('D^a x = -10^k*(x - y^2); D^a y = x - y - y^2', { x: 0, y: 1 }, 10, {
    a: ORDERS,
    k: [1, 4],
  }),
  blowUp: model('D^a y = k*y^2', 1, 1, { a: ORDERS, k: [-1, 1.5] }),
  pendulum: model(
    'D^(1 + a) y + m*D^0.5 y + sin(y) = 0',
    [2, 0],
    30,
    { a: ORDERS, m: [0, 0.5] },
    'y',
  ),
  doses: model(
    'D^a y = -k*y/(1 + y) + 10*(mod(t, 6) < w)',
    0,
    60,
    { a: ORDERS, k: [0.5, 3], w: [0.05, 2] },
    'y',
  ),
  pulse: model('D^a y = 1 - y^2 + exp(-((t - c)/0.03)^2)', 1, 100, { a: ORDERS, c: [80, 99] }, 'y'),
  threshold: model("x'' = -x; D^a U = max(x - c, 0)", { x: [0, 1], U: 0 }, 19, {
    a: ORDERS,
    c: [0.9, 0.9995],
  }),
  rectifier: model('D^a v = 10^k*max(12*sin(100*pi*t) - v, 0) - v', 0, 0.06, {
    a: [0.8, 1],
    k: [2, 4],
  }),
  returning: model('D^a y = (t < c ? 1 : -1)*y*(1 - y)', 0.5, 40, { a: [0.95, 1], c: [5, 30] }),
  unstable: model('D^a x = y; D^a y = m*(2 - x^2)*y - x + 1; x(0) = 1 + 10^k', { y: 0 }, 100, {
    a: [0.9, 1],
    m: [0.1, 1],
    k: [-10, -2],
  }),
  riccati: model('D^a h = -(u^2 + 1i*u)/2 + (-0.2i*u - 0.3)*h + 0.045*h^2', 0, 1, {
    a: [0.5, 0.7],
    u: [0.1, 100],
  }),
  predator: model(
    'D^a x = x*(1 - x/K) - x*y/(1 + x); D^a y = x*y/(1 + x) - 0.2*y',
    { x: 1, y: 1 },
    100,
    { a: [0.8, 1], K: [1, 10] },
    'x',
  ),
  friction: model("D^a x = v; v' = -x - m*v*abs(v) - 0.01*sign(v)", { x: 3, v: 0 }, 20, {
    a: [0.95, 1],
    m: [0, 0.3],
  }),
  bistable: model(
    'D^a x = 10^k*(x - x^3 - y); D^a y = -10^k*y*x^2/2 + 0.2*sin(t); x(0) = c',
    { y: 0.5 },
    10,
    { a: ORDERS, k: [0, 4], c: [0, 1.5] },
  ),
  barrier: model('D^a y = -y^2/(10^k + y^2)', 1, 6, { a: ORDERS, k: [-10, -1] }),
  ring: model(
    Array.from({ length: 8 }, (_, i) => `D^a x${i} = b/(1 + x${(i + 7) % 8}^n) - x${i}`).join(';'),
    Object.fromEntries(Array.from({ length: 8 }, (_, i) => [`x${i}`, 0.1 + 0.3 * i])),
    30,
    { a: ORDERS, b: [1, 10], n: [1.5, 4] },
  ),
};

/** Seeded members. Every fourth has its orders at the top of their range. */
export function problemOf({ y0, tEnd, ranges }, count, seed = 1) {
  const random = seededRandom(seed);
  const lists = Object.entries(ranges).map(([name, range]) => {
    const [low, high] = range;
    const isOrder = name === 'a' || range === ORDERS;
    const valueOf = (_, j) => (isOrder && j % 4 === 0 ? high : low + (high - low) * random());
    return [name, Array.from({ length: count }, valueOf)];
  });
  return { y0, tEnd, sweep: Object.fromEntries(lists) };
}
