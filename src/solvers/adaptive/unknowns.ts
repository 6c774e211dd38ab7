import { LeftSide, type Response } from './left-side.js';
import { legendreValues } from '../../math/legendre.js';
import { addProducts, dot } from '../../math/matrices.js';
import type { Interval, Scheme } from './stepper.js';
import type { System } from '../../problems/system.js';

/** The left sides of a system, with all values in one array, unknown after unknown. */
export class Unknowns {
  /** For each unknown: its left side, and its place among those that share it. */
  readonly sides: LeftSide[] = [];
  readonly places: number[] = [];
  readonly highest: Float64Array;
  readonly y: Float64Array;
  readonly sum: Float64Array;
  private readonly groups: { side: LeftSide; members: number[] }[];
  /** For `highest` on the first interval: 0, or y(0) where that is y itself. */
  private readonly firstGuess: readonly number[];
  /** The latest accepted interval: its width, and the Legendre coefficients of `highest`. */
  private lastWidth = 0;
  private readonly coefficients: Float64Array;
  /** Row j: the Legendre polynomials of that interval at node j of the next. */
  private readonly beyond: Float64Array[];

  constructor(
    { equations, tEnd }: System,
    private readonly scheme: Scheme,
  ) {
    const byTerms = new Map<unknown, number[]>();
    equations.forEach(({ terms }, i) => {
      const key = terms.map(({ order, coefficient }) => `${order} ${coefficient}`).join();
      if (!byTerms.get(key)?.push(i)) byTerms.set(key, [i]);
    });
    this.groups = Array.from(byTerms.values(), (members) => {
      const side = new LeftSide(
        members.map((i) => equations[i]),
        scheme,
        tEnd,
      );
      members.forEach((i, place) => ([this.sides[i], this.places[i]] = [side, place]));
      return { side, members };
    });
    const { size } = scheme.basis;
    const allocate = (): Float64Array => new Float64Array(equations.length * size);
    const only = this.groups.length === 1 ? this.groups[0].side : undefined;
    this.highest = only?.highest ?? allocate();
    this.y = only?.y ?? allocate();
    this.sum = only?.sum ?? allocate();
    this.firstGuess = equations.map(({ initial }, i) => (this.sides[i].order > 0 ? 0 : initial[0]));
    this.coefficients = allocate();
    this.beyond = Array.from({ length: size }, () => new Float64Array(size));
  }

  get alike(): boolean {
    return this.groups.length === 1;
  }

  /** Fills `out` with a number for each unknown that depends on its left side alone. */
  spread(out: Float64Array, of: (side: LeftSide) => number): void {
    for (const { side, members } of this.groups) {
      const value = of(side);
      for (const i of members) out[i] = value;
    }
  }

  responses(width: number): Response[] {
    return this.sides.map((side) => side.response(width));
  }

  /** Sums up the past, and guesses `highest`. */
  begin(interval: Interval): void {
    const { size } = this.scheme.basis;
    for (const { side } of this.groups) side.begin(interval);
    if (this.lastWidth > 0) this.extrapolate(interval);
    else this.firstGuess.forEach((value, i) => this.highest.fill(value, i * size, (i + 1) * size));
    this.integrate();
  }

  /** Beyond its interval a Legendre series is only asymptotic, so it is cut at its smallest terms. */
  private extrapolate({ width, offset }: Interval): void {
    const { coefficients, beyond, highest } = this;
    const { size, nodes } = this.scheme.basis;
    const ratio = offset > 0 ? width / this.lastWidth : 0;
    for (let j = 0; j < size; j++) legendreValues(1 + ratio * nodes[j], beyond[j]);
    const far = beyond[size - 1];
    for (let at = 0; at < highest.length; at += size) {
      let terms = 1;
      let least = Infinity;
      for (let n = 1; n < size - 1; n++) {
        const next =
          Math.abs(coefficients[at + n]) * far[n] + Math.abs(coefficients[at + n + 1]) * far[n + 1];
        if (next >= least) continue;
        terms = n;
        least = next;
      }
      for (let j = 0; j < size; j++) highest[at + j] = dot(beyond[j], 0, coefficients, at, terms);
    }
  }

  /** Computes `y` and `sum` from `highest`. */
  integrate(): void {
    if (this.alike) return this.groups[0].side.integrate();
    const { size } = this.scheme.basis;
    for (const { side, members } of this.groups) {
      for (let place = 0; place < members.length; place++) {
        const at = members[place] * size;
        for (let j = 0; j < size; j++) side.highest[place * size + j] = this.highest[at + j];
      }
      side.integrate();
      for (let place = 0; place < members.length; place++) {
        for (let j = 0, at = members[place] * size; j < size; j++) {
          this.y[at + j] = side.y[place * size + j];
          this.sum[at + j] = side.sum[place * size + j];
        }
      }
    }
  }

  accept(width: number): void {
    const { size, toCoefficients } = this.scheme.basis;
    for (const { side } of this.groups) side.accept();
    addProducts(this.coefficients.fill(0), 1, toCoefficients, this.highest, size);
    this.lastWidth = width;
  }
}
