import { mittagLeffler, parseFormula, type Problem } from 'volterra-qtt';

const gamma = parseFormula('gamma(t)');
const POWER = /^(?:(-?[\d.]+)\*)?t(?:(?:\^|\*\*)([\d.]+))?$/;

/** The exact solution, where the forcing is a constant or is written as c*t^p. */
export function exactSolution(
  { alpha, mass, forcing, y0 }: Problem,
  formula: string,
): ((t: number) => number) | undefined {
  const match = POWER.exec(formula.replace(/\s/g, ''));
  if (typeof forcing !== 'number' && !match) return undefined;
  const [factor, power] =
    typeof forcing === 'number' ? [forcing, 0] : [Number(match?.[1] ?? 1), Number(match?.[2] ?? 1)];
  const first = typeof y0 === 'number' ? y0 : y0[0];
  return (t) => {
    const z = mass * t ** alpha;
    const response = t ** (alpha + power) * mittagLeffler(z, alpha, alpha + power + 1);
    return first * mittagLeffler(z, alpha) + factor * gamma(power + 1) * response;
  };
}
