import { INITIAL, type State } from './state.js';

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
  const all = new Map([...INITIAL.values, ...Object.entries(values)]);
  return { name, about, state: { ...INITIAL, ...texts, values: all } };
}

const RELAXATION = 'D^alpha y = mass*y';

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
    'Brusselator',
    'A chemical oscillator with memory. Lower alpha, and its cycle shrinks to a point.',
    {
      equations: 'D^alpha x = a - (b + 1)*x + x^2*y\nD^alpha y = b*x - x^2*y',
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

/** The preset whose problem this is, however it is solved or viewed. */
export function presetOf({ equations, tEnd, values }: State): Preset | undefined {
  return PRESETS.find(
    ({ state }) =>
      state.equations === equations &&
      state.tEnd === tEnd &&
      [...state.values].every(([name, text]) => values.get(name) === text),
  );
}
