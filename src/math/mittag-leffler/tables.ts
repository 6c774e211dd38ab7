// What depends on α and β alone is kept between calls. An entry is the same whenever it is computed,
// so a result does not depend on the calls before it.
import { Coefficients } from './coefficients.js';

/** A formula or a fit alternates between a few pairs of α and β. */
const KEPT = 16;

export interface Tables {
  readonly alpha: number;
  readonly beta: number;
  readonly aboutZero: Coefficients;
  readonly aboutInfinity: Coefficients;
  /** The nodes of real-contour.ts, by line and integrand. */
  readonly nodes: Map<number, number[]>;
  /** The coefficients of long-series.ts. */
  readonly longCoefficients: bigint[];
}

const recent: Tables[] = [];

export function tablesOf(alpha: number, beta: number): Tables {
  for (const tables of recent) if (tables.alpha === alpha && tables.beta === beta) return tables;
  const tables = {
    alpha,
    beta,
    aboutZero: new Coefficients(alpha, beta, 1),
    aboutInfinity: new Coefficients(alpha, beta, -1),
    nodes: new Map<number, number[]>(),
    longCoefficients: [],
  };
  if (recent.unshift(tables) > KEPT) recent.pop();
  return tables;
}
