// Anderson's mixing. With the steps g = iterate + correction and their corrections f, the next iterate
// is g - Σ γ_j Δg_j, where the γ make f - Σ γ_j Δf_j least. On a linear problem that is GMRES.
import { Lu } from '../../../math/lu.js';
import type { Iteration } from '../backend.js';
import type { Arena } from './arena.js';

/** A stack's place in the arena. */
export interface Span {
  readonly address: number;
  readonly bytes: number;
}

/** Small grids afford a long history, which stiff reactions and advection need. */
const [LEAST_DEPTH, MOST_DEPTH, HISTORY_BYTES] = [3, 40, 2 ** 24];
/** Added to the diagonal of the scaled normal equations, which are often nearly singular. */
const RIDGE = 1e-13;
const DIVERGED = 1e15;

/** One address for each stack. */
type Vector = readonly number[];

export class Anderson implements Iteration {
  rounds = 0;
  residual = Infinity;
  private weights: readonly number[] = [];
  private readonly depth: number;
  /** Rings of depth + 1 entries: the newest holds g and f themselves, and the others differences. */
  private readonly steps: Vector[] = [];
  private readonly changes: Vector[] = [];
  /** The products Δf_i · Δf_j and Δf_i · f, by place in the ring. */
  private readonly gram: Float64Array[];
  private readonly projections: Float64Array;

  constructor(
    private readonly arena: Arena,
    private readonly iterates: readonly Span[],
    private readonly corrections: Vector,
  ) {
    const bytes = iterates.reduce((all, span) => all + span.bytes, 0);
    this.depth = Math.max(
      LEAST_DEPTH,
      Math.min(MOST_DEPTH, Math.floor(HISTORY_BYTES / (2 * bytes))),
    );
    this.projections = new Float64Array(this.depth + 1);
    this.gram = Array.from(this.projections, () => this.projections.slice());
  }

  restart(weights: readonly number[]): void {
    this.weights = weights;
    this.rounds = 0;
    this.residual = Infinity;
  }

  run(count: number, correct: () => void): void {
    const isOver = (): boolean => !(this.residual > 1 && this.residual < DIVERGED);
    const iterates = this.iterates.map(({ address }) => address);
    for (let k = 0; k < count && (this.rounds === 0 || !isOver()); k++) {
      correct();
      this.residual = Math.sqrt(this.dot(this.corrections, this.corrections));
      this.addScaled(iterates, iterates, this.corrections, 1);
      if (!isOver()) this.mix(iterates);
      this.rounds++;
    }
  }

  private mix(iterates: Vector): void {
    const { steps, changes, corrections, gram, projections, rounds, depth } = this;
    const placeOf = (round: number): number => round % (depth + 1);
    const [newest, latest] = [placeOf(rounds), placeOf(rounds - 1)];
    const places = Array.from({ length: Math.min(rounds, depth) }, (_, j) =>
      placeOf(rounds - 1 - j),
    );
    for (const [ring, value] of [
      [steps, iterates],
      [changes, corrections],
    ] as const) {
      ring[newest] ??= this.iterates.map(({ bytes }) => this.arena.allocate(bytes));
      this.addScaled(ring[newest], value, value, 0);
      if (rounds > 0) this.addScaled(ring[latest], ring[latest], value, -1);
    }
    if (rounds === 0) return;
    for (const place of places) {
      gram[place][latest] = gram[latest][place] = this.dot(changes[place], changes[latest]);
      projections[place] -= gram[place][latest];
    }
    projections[latest] = this.dot(changes[latest], corrections);
    this.shares(places).forEach((share, j) =>
      this.addScaled(iterates, iterates, steps[places[j]], -share),
    );
  }

  private shares(places: readonly number[]): Float64Array {
    const scales = places.map((place) => 1 / (Math.sqrt(this.gram[place][place]) || 1));
    const lu = new Lu(places.length);
    for (let i = 0; i < places.length; i++) {
      for (let j = 0; j < places.length; j++)
        lu.re[lu.index(i, j)] = scales[i] * scales[j] * this.gram[places[i]][places[j]];
      lu.re[lu.index(i, i)] += RIDGE;
    }
    const shares = Float64Array.from(places, (place, i) => scales[i] * this.projections[place]);
    lu.factor();
    lu.solve(shares);
    return shares.map((share, i) => share * scales[i]);
  }

  private dot(a: Vector, b: Vector): number {
    return this.iterates.reduce(
      (sum, { bytes }, k) =>
        sum + this.weights[k] * (this.weights[k] * this.arena.kernels.dot(a[k], b[k], bytes)),
      0,
    );
  }

  private addScaled(out: Vector, a: Vector, b: Vector, weight: number): void {
    this.iterates.forEach(({ bytes }, k) =>
      this.arena.kernels.addScaled(out[k], a[k], b[k], bytes, weight),
    );
  }
}
