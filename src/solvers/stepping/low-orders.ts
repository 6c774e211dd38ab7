// A problem as the uniform grids take it: a system of orders up to 1, with one term each.
import type { CheckedProblem, Equations } from '../../problems/nonlinear.js';
import { chainOrders } from '../../problems/order-chain.js';

export interface LowOrders {
  readonly equations: Equations;
  /** Where the problem's own unknowns stand among those of the chain. */
  readonly places: readonly number[];
}

export function withLowOrders(problem: CheckedProblem): LowOrders {
  const { scalar, tEnd, band } = problem;
  const [alphas, y0, coefficients, leading, starts, places]: number[][] = [[], [], [], [], [], []];
  for (const equation of problem.equations) {
    const orders = chainOrders(equation.terms.map(({ order }) => order));
    const coefficientOf = (order: number): number =>
      equation.terms.find((term) => term.order === order)?.coefficient ?? 0;
    starts.push(alphas.length);
    places.push(alphas.length + orders.indexOf(0));
    leading.push(coefficientOf(orders[orders.length - 1]));
    for (let k = 0; k + 1 < orders.length; k++) {
      alphas.push(orders[k + 1] - orders[k]);
      y0.push(equation.initial[orders[k]] ?? 0);
      coefficients.push(coefficientOf(orders[k]));
    }
  }
  starts.push(alphas.length);
  const chain = { alphas: Float64Array.from(alphas), y0: Float64Array.from(y0), tEnd };
  if (
    alphas.length === places.length &&
    leading.every((c, i) => c === 1 && coefficients[i] === 0)
  ) {
    return {
      equations: { ...chain, scalar, band, rhs: problem.rhs, jacobian: problem.jacobian },
      places,
    };
  }
  const [y, rates] = [new Float64Array(places.length), new Float64Array(places.length)];
  const rhs: Equations['rhs'] = (t, z, out) => {
    for (let i = 0; i < y.length; i++) y[i] = z[places[i]];
    problem.rhs(t, y, rates);
    for (let i = 0; i < y.length; i++) {
      const last = starts[i + 1] - 1;
      let rest = rates[i];
      for (let k = starts[i]; k <= last; k++) rest -= coefficients[k] * z[k];
      for (let k = starts[i]; k < last; k++) out[k] = z[k + 1];
      out[last] = rest / leading[i];
    }
  };
  // In a system, each unknown has become two at most.
  const last = alphas.length - 1;
  const wider = (width: number): number => Math.min(last, 2 * width + 1);
  const chainBand = band && !scalar ? ([wider(band[0]), wider(band[1])] as const) : undefined;
  return { equations: { ...chain, scalar: false, rhs, band: chainBand }, places };
}
