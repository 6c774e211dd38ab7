// Checks that share no algorithm with what is timed: plain sums, and exact solutions.
import { mittagLeffler, Qtt, toeplitzSystem, type Complex, type Solution } from 'volterra-qtt';

export interface Case {
  readonly alpha: number;
  readonly mass: number;
}

export class WrongResult extends Error {}

const HEAD = 256;
/** The loosest accuracy that an engine promises, relative to the largest entry. */
const LIMIT = 1e-9;

export function expectClose(what: string, got: number, wanted: number, allowed: number): void {
  if (Math.abs(got - wanted) <= allowed) return;
  throw new WrongResult(`${what} is ${got}, not ${wanted} to within ${allowed.toPrecision(2)}`);
}

/** With y0 = 1 and mass -1, this forcing would make the solution constant. */
export function problemOf({ alpha, mass }: Case): Case & Record<'forcing' | 'y0' | 'tEnd', number> {
  return { alpha, mass, forcing: 1, y0: 0, tEnd: 10 };
}

function substitute(column: ArrayLike<number>, rhs: (row: number) => number): number[] {
  const x: number[] = [];
  for (let row = 0; row < column.length; row++) {
    x.push(x.reduce((rest, value, k) => rest - column[row - k] * value, rhs(row)) / column[0]);
  }
  return x;
}

const peakOf = (values: number[]): number => Math.max(...values.map(Math.abs));

/** The first entries against substitution, and the last row of A b = e_0, which holds every entry. */
export function checkInverse<V extends Float64Array | Qtt>(column: V, inverse: V): void {
  const entry = (x: Float64Array | Qtt, j: number): number => (x instanceof Qtt ? x.get(j) : x[j]);
  const n = column.length;
  const start = Array.from({ length: Math.min(HEAD, n) }, (_, j) => entry(column, j));
  const head = substitute(start, (row) => Number(row === 0));
  const allowed = LIMIT * peakOf(head);
  head.forEach((value, j) => expectClose(`entry ${j}`, entry(inverse, j), value, allowed));

  let [lastRow, sum] = [0, 0];
  if (column instanceof Qtt) [lastRow, sum] = [column.reverse().dot(inverse as Qtt), column.sum()];
  else {
    for (let j = 0; j < n; j++) {
      lastRow += column[n - 1 - j] * entry(inverse, j);
      sum += column[j];
    }
  }
  // The entries below the diagonal have one sign.
  const norm = Math.abs(start[0]) + Math.abs(sum - start[0]);
  expectClose('the last row of the product', lastRow, 0, allowed * norm);
}

function exactValue({ alpha, mass }: Case, t: number): number {
  return t ** alpha * mittagLeffler(mass * t ** alpha, alpha, alpha + 1);
}

/** The first steps against substitution, and the last against the exact solution. */
export async function checkSolution(of: Case, y: Pick<Solution, 'steps' | 'get'>): Promise<void> {
  const problem = problemOf(of);
  const steps = Math.min(HEAD, y.steps);
  const plainly = async (tEnd: number): Promise<number[]> => {
    const { column, rhs } = await toeplitzSystem({ ...problem, tEnd }, { steps, format: 'full' });
    return substitute(column, (row) => rhs[row]);
  };
  const [head, coarse] = [
    await plainly((problem.tEnd * steps) / y.steps),
    await plainly(problem.tEnd),
  ];
  const peak = Math.max(peakOf(head), peakOf(coarse));
  head.forEach((value, j) => expectClose(`step ${j + 1}`, y.get(j + 1), value, LIMIT * peak));

  // The scheme's own error falls at least as fast as 1/n from that of the coarse grid.
  const exact = exactValue(of, problem.tEnd);
  const scheme = (4 * Math.abs(coarse[steps - 1] - exact) * steps) / y.steps;
  expectClose('the last step', y.get(y.steps), exact, scheme + (y.steps ** -1.5 + LIMIT) * peak);
}

/** A few frequencies against their defining sums. `limit` is relative to a typical entry. */
export function checkSpectrum(
  x: Complex<ArrayLike<number>>,
  spectrum: Complex<ArrayLike<number>>,
  limit: number,
): void {
  const n = x.re.length;
  for (const k of [1, Math.floor(n / 3), n - 2]) {
    let [re, im] = [0, 0];
    for (let j = 0; j < n; j++) {
      const angle = (-2 * Math.PI * ((j * k) % n)) / n;
      re += x.re[j] * Math.cos(angle) - x.im[j] * Math.sin(angle);
      im += x.re[j] * Math.sin(angle) + x.im[j] * Math.cos(angle);
    }
    expectClose(`frequency ${k}, real part,`, spectrum.re[k], re, limit * Math.sqrt(n));
    expectClose(`frequency ${k}, imaginary part,`, spectrum.im[k], im, limit * Math.sqrt(n));
  }
}
