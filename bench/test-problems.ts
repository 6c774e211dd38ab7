// Standard test problems from the literature, stated directly and without Jacobians.
import {
  mittagLeffler,
  solveNonlinear,
  type NonlinearMultiTermProblem,
  type NonlinearOptions,
  type NonlinearProblem,
  type NonlinearSystem,
  type Solution,
  type Term,
} from 'volterra-qtt';
import reference from '../test/fixtures/test-problems.json' with { type: 'json' };

export type StatedProblem = NonlinearProblem | NonlinearMultiTermProblem | NonlinearSystem;

export interface TestProblem {
  readonly name: string;
  readonly problem: StatedProblem;
  /** The true solution at some times, one number a component. */
  readonly values: readonly { readonly t: number; readonly y: readonly number[] }[];
  /** How many decimals of `values` to trust. */
  readonly digits: number;
}

const gamma = (x: number): number => 1 / mittagLeffler(0, 1, x);

const termsOf = (...pairs: [order: number, coefficient: number][]): Term[] =>
  pairs.map(([order, coefficient]) => ({ order, coefficient }));

/** Its solution is t^8 - 3 t^(4 + alpha/2) + 9/4 t^alpha. */
function diethelmFordFreed(alpha: number): NonlinearProblem {
  const a = 40320 / gamma(9 - alpha);
  const b = (3 * gamma(5 + alpha / 2)) / gamma(5 - alpha / 2);
  const c = 2.25 * gamma(alpha + 1);
  const rhs = (t: number, y: number): number => {
    const root = t ** (alpha / 2);
    const fourth = t * t * t * t;
    const base = 1.5 * root - fourth;
    const forcing = a * t ** (8 - alpha) - b * t ** (4 - alpha / 2) + c + base * base * base;
    return forcing - Math.abs(y) * Math.sqrt(Math.abs(y));
  };
  return { alpha, rhs, y0: 0, dy0: 0, tEnd: 1 };
}

function brusselator(_: number, y: Float64Array): number[] {
  const reaction = y[0] * y[0] * y[1];
  return [1 - 4 * y[0] + reaction, 3 * y[0] - reaction];
}

/** Its solution is sin t + cos t. */
export function longInterval(tEnd: number): NonlinearMultiTermProblem {
  const terms = termsOf([3, 1], [2.5, 1], [2, 1], [1, 4], [0.5, 1], [0, 4]);
  return { terms, rhs: (t) => 6 * Math.cos(t), y0: [1, 1, -1], tEnd };
}

/** D^0.5 y = cos t - y from 1. Unlike in `longInterval`, no terms cancel, and the start fades only like 1 / √t. */
export function longMemory(tEnd: number): NonlinearProblem {
  return { alpha: 0.5, rhs: (t, y) => Math.cos(t) - y, y0: 1, tEnd };
}

/** Its solution to 1e-12 from t = 5000 on: the start's share, the steady oscillation, and the leading term of the rest. */
export function longMemoryAt(t: number): number {
  const steady = (Math.cos(t) + (Math.SQRT2 - 1) * Math.sin(t)) / 2;
  return mittagLeffler(-Math.sqrt(t), 0.5) + steady - 0.75 / (Math.sqrt(Math.PI) * t ** 2.5);
}

/** D^0.5 u = u_xx on [0, 1], from 4 x (1 - x), by central differences at `size` inner points. */
export function subdiffusion(size: number): NonlinearSystem {
  const rates = new Float64Array(size);
  const rhs = (_: number, u: Float64Array): Float64Array => {
    for (let j = 0; j < size; j++) {
      const left = j > 0 ? u[j - 1] : 0;
      const right = j + 1 < size ? u[j + 1] : 0;
      rates[j] = (size + 1) * (size + 1) * (left - 2 * u[j] + right);
    }
    return rates;
  };
  const y0 = rates.map((_, j) => (4 * (j + 1) * (size - j)) / (size + 1) ** 2);
  return { alpha: 0.5, rhs, y0, tEnd: 1 };
}

/** The exact solution of `subdiffusion(size)` at point j, from its sine series. */
export function subdiffusionAt(size: number, j: number, t: number): number {
  const angle = Math.PI / (size + 1);
  let sum = 0;
  for (let k = 1; k <= size; k += 2) {
    const sine = Math.sin((k * angle) / 2);
    const amplitude = (4 * Math.cos((k * angle) / 2)) / ((size + 1) * sine) ** 3;
    const decay = mittagLeffler(-4 * ((size + 1) * sine) ** 2 * Math.sqrt(t), 0.5);
    sum += amplitude * decay * Math.sin(k * (j + 1) * angle);
  }
  return sum;
}

export function testProblems(): TestProblem[] {
  const problems: Record<string, StatedProblem> = {
    'diethelm-ford-freed-0.5': diethelmFordFreed(0.5),
    relaxation: { alpha: 0.6, rhs: (_: number, y: number) => -10 * y, y0: 1, tEnd: 5 },
    'stiff-pair': {
      alpha: 0.5,
      rhs: (_: number, y: Float64Array) => [-50 * y[0], -49 * y[0] - y[1]],
      y0: [2, 3],
      tEnd: 20,
    },
    brusselator: { alpha: 0.7, rhs: brusselator, y0: [1.2, 2.8], tEnd: 100 },
    'brusselator-two-orders': {
      alpha: [1.3, 0.8],
      rhs: brusselator,
      y0: [1.2, 2.8],
      dy0: [1, 0],
      tEnd: 220,
    },
    lorenz: {
      alpha: 0.99,
      rhs: (_: number, y: Float64Array) => [
        10 * (y[1] - y[0]),
        y[0] * (28 - y[2]) - y[1],
        y[0] * y[1] - (8 / 3) * y[2],
      ],
      y0: [1, 1, 1],
      tEnd: 5,
    },
    'diethelm-ford-freed-1.25': diethelmFordFreed(1.25),
    'nonlinear-multi-term': {
      terms: termsOf([2, 1], [1.5, 2], [0, 0.5]),
      rhs: (t: number, y: number) => t * t - Math.abs(y) * Math.sqrt(Math.abs(y)),
      y0: [0, 0],
      tEnd: 5,
    },
    'bagley-torvik': {
      terms: termsOf([2, 1], [1.5, 1], [0, 1]),
      rhs: (t: number) => (t <= 1 ? 8 : 0),
      y0: [0, 0],
      tEnd: 30,
    },
    'long-interval': longInterval(5000),
    subdiffusion: subdiffusion(63),
  };
  return reference.cases.map(({ name, values, digits }) => ({
    name,
    problem: problems[name],
    values,
    digits,
  }));
}

/** One solution a component, whatever the problem's form. */
export async function solveStated(
  problem: StatedProblem,
  options?: NonlinearOptions,
): Promise<Solution[]> {
  return [await solveNonlinear(problem as NonlinearSystem, options)].flat();
}

/** The largest error at the known values, relative to each component's largest value. */
export function trueError({ values }: TestProblem, solutions: readonly Solution[]): number {
  const errors = solutions.map((solution, i) => {
    const size = solution.toArray().reduce((most, y) => Math.max(most, Math.abs(y)), 0);
    return Math.max(...values.map(({ t, y }) => Math.abs(solution.at(t) - y[i]))) / size;
  });
  return Math.max(...errors);
}
