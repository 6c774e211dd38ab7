import { initialOf, type State } from './state.js';

export interface Preset {
  readonly name: string;
  readonly about: string;
  readonly state: State;
}

function preset(
  name: string,
  about: string,
  texts: Partial<State> = {},
  values: Record<string, string> = {},
): Preset {
  const initial = initialOf(texts.view ?? null);
  const all = new Map([...initial.values, ...Object.entries(values)]);
  return { name, about, state: { ...initial, ...texts, values: all } };
}

const RELAXATION = 'D^alpha y = mass*y';
const BRUSSELATOR = 'D^alpha x = a - (b + 1)*x + x^2*y\nD^alpha y = b*x - x^2*y';

export const PRESETS: readonly Preset[] = [
  preset(
    'Paper: forcing t^0.75',
    'From the method’s paper, on a trillion steps. Zoom in to see each one.',
  ),
  preset(
    'Paper: constant forcing',
    'A fractional system creeps to its rest like a power of t, far more slowly than an exponential.',
    { equations: `${RELAXATION} + f` },
    { alpha: '0.5', f: '1', 'y(0)': '0' },
  ),
  preset(
    'Stiff relaxation',
    'Nearly all happens in the first millionth of the time, and one grid holds both scales.',
    { equations: RELAXATION, time: 'log', sweepFrom: '0.4', sweepTo: '1.6' },
    { mass: '-1e5' },
  ),
  preset(
    'Damped oscillation',
    'An order between 1 and 2 swings and dies away, with no term for friction.',
    { equations: RELAXATION, tEnd: '30', steps: '2^16', sweepFrom: '1', sweepTo: '1.95' },
    { alpha: '1.8' },
  ),
  preset(
    'Square wave',
    'The solver finds the jumps in the text by itself.',
    { equations: `${RELAXATION} + sign(sin(w*t))`, grid: 'tolerance' },
    { alpha: '0.6', w: '2', 'y(0)': '0' },
  ),
  preset(
    'Fast forcing',
    'A million radians of forcing still compress to kilobytes. Zoom in to see the waves.',
    { equations: `${RELAXATION} + w^alpha*sin(w*t)`, swept: 'w', sweepFrom: '1', sweepTo: '4' },
    { w: '1e5' },
  ),
  preset(
    'Bagley-Torvik',
    'A plate on a spring in a viscous fluid, pushed for one second.',
    {
      equations: "y'' + c*D^1.5 y + k*y = 8*(t <= 1)",
      tEnd: '30',
      grid: 'tolerance',
      swept: 'c',
      sweepFrom: '0.1',
      sweepTo: '2',
    },
    { c: '0.5', k: '0.5', 'y(0)': '0', "y'(0)": '0' },
  ),
  preset(
    'Delay: Mackey-Glass',
    'Blood cells are made in answer to their number a time tau ago. Before t = 0, y is y(0).',
    {
      equations: 'D^alpha y = 2*y(t - tau)/(1 + y(t - tau)^10) - y',
      tEnd: '40',
      grid: 'tolerance',
      swept: 'tau',
      sweepFrom: '0.5',
      sweepTo: '2',
    },
    { alpha: '0.9', tau: '1.5', 'y(0)': '0.5' },
  ),
  preset(
    'Kernel: a population and its waste',
    'Volterra’s model: growth is checked by waste, which fades as the kernel k does.',
    {
      equations: 'D^alpha n = n*(1 - c*n - int(k(t - s)*n(s), s))',
      tEnd: '40',
      grid: 'tolerance',
      sweepFrom: '0.5',
      sweepTo: '1',
    },
    { alpha: '0.9', c: '0.1', k: 'exp(-t/10)', 'n(0)': '0.05' },
  ),
  preset(
    'Bifurcations: Duffing',
    'A driven double well. Less friction m doubles its period, on to chaos.',
    {
      view: 'sweep',
      diagram: 'bifurcation',
      equations: 'D^alpha x = y\nD^alpha y = x - x^3 - m*y + 0.6*sin(t)',
      tEnd: '200',
      grid: 'tolerance',
      tolerance: '1e-6',
      swept: 'm',
      sweepFrom: '0.1',
      sweepTo: '0.9',
    },
    { alpha: '0.95', m: '0.8', 'x(0)': '0', 'y(0)': '0' },
  ),
  preset(
    'Plane: where the Brusselator swings',
    'The lower the order, the larger b must be for a lasting cycle.',
    {
      view: 'sweep',
      diagram: 'plane',
      measure: 'highest',
      equations: BRUSSELATOR,
      tEnd: '40',
      grid: 'tolerance',
      sweepFrom: '0.6',
      sweepTo: '1',
      second: 'b',
      secondFrom: '1.5',
      secondTo: '4',
    },
    { a: '1', b: '3', 'x(0)': '1.2', 'y(0)': '2.8' },
  ),
  preset(
    'Brusselator',
    'A chemical oscillator with memory. Lower alpha, and its cycle shrinks to a point.',
    {
      equations: BRUSSELATOR,
      tEnd: '60',
      grid: 'tolerance',
      sweepFrom: '0.5',
      sweepTo: '1',
    },
    { a: '1', b: '3', 'x(0)': '1.2', 'y(0)': '2.8' },
  ),
  preset(
    'Lorenz attractor',
    'Chaos: errors grow until no solver knows where on the attractor it is. The page says when.',
    {
      equations: 'D^alpha x = 10*(y - x)\nD^alpha y = x*(rho - z) - y\nD^alpha z = x*y - 8/3*z',
      tEnd: '50',
      grid: 'tolerance',
      tolerance: '1e-6',
      across: 'x',
      up: 'z',
      swept: 'rho',
      sweepFrom: '1',
      sweepTo: '20',
    },
    { alpha: '0.995', rho: '28', 'x(0)': '1', 'y(0)': '1', 'z(0)': '20' },
  ),
];

export const FIELD_PRESETS: readonly Preset[] = [
  preset(
    'Allen-Cahn from noise',
    'Noise parts into two phases, whose borders then straighten. A lower alpha slows them down.',
    { view: 'field' },
  ),
  preset(
    'Gray-Scott',
    'One chemical feeds on another, and both spread. Two drops grow into a maze.',
    {
      view: 'field',
      equations: [
        'D^alpha u = lap(u)/5 - u*v^2 + f*(1 - u)',
        'D^alpha v = lap(v)/10 + u*v^2 - (f + k)*v',
        'u(x, y, 0) = 1',
        'v(x, y, 0) = exp(-((x - 4)^2 + 2*(y - 3)^2)/16)/2 + exp(-((x + 9)^2 + (y + 8)^2)/9)/2',
      ].join('\n'),
      domain: 'x = -28:28, y = -28:28',
      tEnd: '2000',
      drawn: 'v',
    },
    { alpha: '0.95', f: '0.037', k: '0.06' },
  ),
  preset(
    'Heated rod at three orders',
    'The left end is held at 1. The lower the order, the sooner heat gets in, and the later the rod is full.',
    {
      view: 'field',
      equations: ['ua', 'vb', 'wc']
        .map(([u, order]) => `D^${order} ${u} = ${u}_xx\n${u}(x, 0) = 0; ${u}(0, t) = 1`)
        .join('\n'),
      domain: 'x = 0:1',
      boundary: 'insulated',
      tEnd: '1',
      tolerance: '1e-3',
    },
    { a: '0.4', b: '0.7', c: '1' },
  ),
];

export const presetsFor = (view: string): readonly Preset[] =>
  view === 'field' ? FIELD_PRESETS : PRESETS;

/** The preset whose problem this is, however it is solved or viewed. */
export function presetOf({ view, equations, tEnd, values }: State): Preset | undefined {
  return presetsFor(view).find(
    ({ state }) =>
      state.equations === equations &&
      state.tEnd === tEnd &&
      [...state.values].every(([name, text]) => values.get(name) === text),
  );
}
