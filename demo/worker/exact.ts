import { mittagLeffler, parseFormula, type Problem } from 'volterra-qtt';
import { TIMES } from '../problem/read.js';

const gamma = parseFormula('gamma(t)');
/** Shares of tEnd at which a forcing must agree with a power, and how closely. */
const PROBES = [1e-6, 0.013, 0.29, 0.61, 0.87];
const AGREEMENT = 1e-13;

/** The c and p of a forcing c·t^p. The text must hold t once only: t + exp(-1e9*(t - 3)^2) would pass every probe. */
function powerOf({ forcing = 0, tEnd, breakpoints }: Problem, text: string): number[] | undefined {
  if (typeof forcing === 'number') return [forcing, 0];
  if (typeof forcing !== 'function' || breakpoints || text.match(TIMES)?.length !== 1)
    return undefined;
  const power = Number((Math.log2(forcing(tEnd) / forcing(tEnd / 256)) / 8).toPrecision(15));
  const factor = forcing(tEnd) / tEnd ** power;
  const agrees = (t: number): boolean =>
    Math.abs(forcing(t) / (factor * t ** power) - 1) < AGREEMENT;
  return power > 0 && PROBES.every((share) => agrees(share * tEnd)) ? [factor, power] : undefined;
}

/** The exact solution, where the forcing is a constant or c·t^p. `text` holds all that was typed for it. */
export function exactSolution(problem: Problem, text: string): ((t: number) => number) | undefined {
  const found = powerOf(problem, text);
  if (!found) return undefined;
  const [{ alpha, mass, y0 }, [factor, power]] = [problem, found];
  const [first, slope = 0] = typeof y0 === 'number' ? [y0] : Array.from(y0);
  return (t) => {
    const term = (weight: number, beta: number): number =>
      weight && weight * t ** (beta - 1) * mittagLeffler(mass * t ** alpha, alpha, beta);
    return term(first, 1) + term(slope, 2) + term(factor * gamma(power + 1), alpha + power + 1);
  };
}
