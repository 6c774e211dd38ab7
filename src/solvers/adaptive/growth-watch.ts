import { maxAbs } from '../../base/arrays.js';
import type { Basis } from '../../math/radau-basis.js';
import type { System } from '../../problems/system.js';
import type { CoupledMatrix } from './coupled-matrix.js';
import { mustResolveAll, oscillationEscapes, resolvedRate } from './growth.js';
import type { Linearization } from './linearization.js';
import type { Scales } from './scales.js';
import type { Interval, Obstacle } from './stepper.js';
import type { Unknowns } from './unknowns.js';

/** The most unknowns whose eigenvalues cost no more than the interval does. */
const MAX_SPECTRUM = 16;

/** Looks in a system's Jacobian for a mode that grows too fast for the interval (see growth.ts). */
export class GrowthWatch {
  /** Each left side's factor on e^(rate · t): at the fastest rate that is resolved, and at an infinite one. */
  private readonly symbols: Float64Array;
  private readonly limits: Float64Array;
  private readonly signs: Float64Array;
  private readonly hasOrderZero: boolean;

  constructor(
    private readonly system: System,
    private readonly basis: Basis,
    private readonly unknowns: Unknowns,
    private readonly linearization: Linearization,
  ) {
    const { sides } = unknowns;
    this.symbols = new Float64Array(sides.length);
    this.limits = Float64Array.from(sides, (side) =>
      side.order > 0 ? Infinity : Math.abs(side.leading),
    );
    this.signs = Float64Array.from(sides, ({ sign }) => sign);
    this.hasOrderZero = sides.some(({ order }) => order === 0);
  }

  check(
    interval: Interval,
    { sizes, latest }: Scales,
    coupled?: CoupledMatrix,
  ): Obstacle | undefined {
    const { linearization, symbols, signs, limits } = this;
    const rate = resolvedRate(this.basis, interval.width);
    this.unknowns.spread(symbols, (side) => side.symbol(rate));
    if (maxAbs(this.unknowns.highest) === 0) return undefined;
    let resolved = true;
    for (let i = 0; i < symbols.length; i++) {
      if (symbols[i] <= 0) return 'unresolved';
      resolved &&= limits[i] < Infinity || linearization.rowSum(i, sizes) < symbols[i] * sizes[i];
    }
    const withMemory = coupled?.jacobianAt(rate * interval.width);
    if (resolved && !withMemory && !this.hasOrderZero) return undefined;
    // The determinant changes sign at the rate of each real mode, so it must have the sign that it has beyond all.
    const { sign, trace } = linearization.characteristic(symbols, signs, latest, withMemory);
    const beyond = this.hasOrderZero ? linearization.characteristic(limits, signs, latest).sign : 1;
    if (sign * beyond < 0 || (trace <= 0 && !this.hasOrderZero)) return 'unresolved';
    if (resolved) return undefined;
    if (mustResolveAll(interval, this.system.tEnd)) return 'stiff start';
    return this.passesOverOscillation(rate, sizes) ? 'unresolved' : undefined;
  }

  /** A growing oscillation takes the eigenvalues to find, which only a small system of one order affords. */
  private passesOverOscillation(rate: number, sizes: Float64Array): boolean {
    const { equations, tEnd } = this.system;
    const { terms } = equations[0];
    if (!this.unknowns.alike || terms.length > 1 || equations.length > MAX_SPECTRUM) return false;
    const [{ order, coefficient }] = terms;
    // No eigenvalue is above the largest row sum, and that of one equation is real.
    const fast = Math.abs(coefficient) * (2 * rate) ** order;
    const mayBeFast = sizes.some((size, i) => this.linearization.rowSum(i, sizes) > fast * size);
    if (sizes.length === 1 || !mayBeFast) return false;
    const eigenvalues = this.linearization.eigenvalues(sizes);
    return eigenvalues.some(([re, im]) =>
      oscillationEscapes(re / coefficient, im / coefficient, order, rate, tEnd),
    );
  }
}
