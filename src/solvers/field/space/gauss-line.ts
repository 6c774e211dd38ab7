// A polynomial between two walls. The equation holds at the Gauss points, and the walls' conditions at
// the two ends. That converges like a Fourier series whatever the walls and the coefficients are, and
// makes the second derivative symmetric, so that waves neither grow nor lose mass.
import { gaussLegendre } from '../../../math/gauss.js';
import { legendreValues } from '../../../math/legendre.js';
import type { Walls } from '../../../problems/field.js';
import { interpolation, type Line, type Modes } from './line.js';
import { denseStage, diagonalStage, stageOf, type LineMap } from './sparse.js';
import { diagonalize } from './tridiagonal.js';
import { WaveLine } from './wave-line.js';

/** A series of cosines on these places is one of Chebyshev polynomials. */
export function chebyshevPlace(place: number): number {
  return Math.sin((Math.PI * place) / 2) ** 2;
}

/**
 * The inverse of the second derivative on [-1, 1], on normalized Legendre polynomials. Integrating P_k
 * twice gives P_(k-2), P_k and P_(k+2), and only P_0 and P_1 feel the walls. So the matrix is
 * tridiagonal in the order ..., 4, 2, 0, 1, 3, 5, ... Unlike the derivative's own matrix, it gives the
 * slow modes to round-off. Between two insulated walls the constant has no inverse, and gets 0.
 */
function inverseLaplacian(
  degrees: readonly number[],
  walls: Walls,
  length: number,
): Float64Array[] {
  const count = degrees.length;
  const [[a, b], [c, d]] = walls.map(({ value, slope }) => [value, (2 * slope) / length]);
  const insulated = a === 0 && c === 0;
  /** The line p + q·x that mends a polynomial with these values and slopes at -1 and 1. */
  const mending = (low: number, lowSlope: number, high: number, highSlope: number): number[] => {
    if (insulated) return [0, -highSlope];
    const [left, right] = [a * low + b * lowSlope, c * high + d * highSlope];
    const determinant = a * (c + d) - c * (b - a);
    return [(right * (b - a) - left * (c + d)) / determinant, (left * c - right * a) / determinant];
  };
  const [even, odd] = [mending(1 / 3, -1, 1 / 3, 1), mending(-1 / 15, 0.4, 1 / 15, 0.4)];
  const diagonal = Float64Array.from(degrees, (k) => {
    if (k < 2) return k === 0 ? even[0] : odd[1];
    // At the Gauss points, P_(count+1) is a multiple of P_(count-1).
    const folded = k === count - 1 ? count / ((count + 1) * (2 * k + 1) * (2 * k + 3)) : 0;
    return -2 / ((2 * k - 1) * (2 * k + 3)) - folded;
  });
  const beside = Float64Array.from(degrees.slice(1), (next, j) => {
    const k = Math.min(next, degrees[j]);
    if (k === 0 && insulated) return 0;
    if (next === 1) return even[1] / Math.sqrt(3);
    return 1 / ((2 * k + 3) * Math.sqrt((2 * k + 1) * (2 * k + 5)));
  });
  return [diagonal, beside];
}

export class GaussLine implements Line {
  readonly kind = 'gauss';
  readonly places: Float64Array;
  /** Of the Gauss rule; 0 at the ends. */
  private readonly weights: Float64Array;
  /** Of the barycentric formula. */
  private readonly leverage: Float64Array;

  constructor(private readonly size: number) {
    const { nodes, weights } = gaussLegendre(size - 2);
    this.places = Float64Array.of(0, ...nodes, 1);
    this.weights = Float64Array.of(0, ...weights, 0);
    this.leverage = this.places.map(
      (u, j) =>
        (j % 2 ? -1 : 1) * (u === 0 || u === 1 ? 1 : Math.sqrt(this.weights[j] / (u * (1 - u)))),
    );
  }

  weightsAt(place: number): Float64Array {
    const hit = this.places.findIndex((u) => Math.abs(u - place) < 1e-100);
    const terms = this.places.map((u, j) =>
      hit < 0 ? this.leverage[j] / (place - u) : +(j === hit),
    );
    const total = terms.reduce((sum, term) => sum + term);
    return terms.map((term) => term / total);
  }

  toSeries(): LineMap {
    const cosines = new WaveLine('cosine', this.size);
    return [...interpolation(this, cosines.places.map(chebyshevPlace)), ...cosines.toSeries()];
  }

  fromSeries(count: number): LineMap {
    const degrees = new Float64Array(Math.min(count, this.size));
    return [
      denseStage(this.size, count, (row) => {
        const angle = 2 * Math.asin(Math.sqrt(this.places[row]));
        return degrees.map((_, k) => Math.cos(k * angle));
      }),
    ];
  }

  derivative(times: 1 | 2, length: number): LineMap {
    return [denseStage(this.size, this.size, (row) => this.derivativeAt(row, times, length))];
  }

  /** Without walls every point is its own mode. */
  modes(length: number, walls: Walls | undefined): Modes {
    const { size, places, weights } = this;
    const eigenvalues = new Float64Array(size);
    if (!walls) {
      const scaled = (factor: number): LineMap => [diagonalStage(size, size, () => factor)];
      const root = Math.sqrt(size);
      return {
        forward: scaled(1 / root),
        backward: scaled(root),
        eigenvalues,
        close: [],
        lifts: [],
      };
    }
    const count = size - 2;
    const all = Array.from({ length: count }, (_, k) => k);
    const degrees = [...all.filter((k) => k % 2 === 0).reverse(), ...all.filter((k) => k % 2)];
    const legendre = Array.from(places, (u) => legendreValues(u, new Float64Array(count)));
    const vectors = degrees.map((k) => places.map((_, j) => Math.sqrt(2 * k + 1) * legendre[j][k]));
    const [diagonal, beside] = inverseLaplacian(degrees, walls, length);
    diagonalize(diagonal, beside, vectors);
    eigenvalues.set(
      diagonal.map((inverse) => (inverse === 0 ? 0 : 4 / (Math.abs(inverse) * length ** 2))),
    );
    const { close, lifts } = this.closure(length, walls);
    const amplitudes = new Float64Array(count);
    const forward = denseStage(size, size, (k) =>
      weights.map((w, j) => (k < count ? w * vectors[k][j] : 0)),
    );
    const inside = denseStage(size, size, (j) =>
      amplitudes.map((_, k) => (weights[j] ? vectors[k][j] : 0)),
    );
    return { forward: [forward], backward: [inside, ...close], eigenvalues, close, lifts };
  }

  /** Solves the two conditions for the two values at the walls. */
  private closure(length: number, walls: Walls): Pick<Modes, 'close' | 'lifts'> {
    const { size, places } = this;
    const last = size - 1;
    const [low, high] = [0, last].map((end, side) => {
      const { value, slope } = walls[side];
      return this.derivativeAt(end, 1, length).map((d, j) => slope * d + (j === end ? value : 0));
    });
    const determinant = low[0] * high[last] - low[last] * high[0];
    const lift = (first: number, final: number): Float64Array =>
      places.map((_, j) => (j === 0 ? first : j === last ? final : 0) / determinant);
    const lifts = [lift(high[last], -high[0]), lift(-low[last], low[0])];
    const stage = stageOf(size, size, (row, add) => {
      if (row > 0 && row < last) return add(row, 1);
      for (let j = 1; j < last; j++) add(j, -lifts[0][row] * low[j] - lifts[1][row] * high[j]);
    });
    return { close: [stage], lifts };
  }

  /** A row of the barycentric differentiation matrix. Its diagonal makes constants give 0 exactly. */
  private derivativeAt(i: number, times: 1 | 2, length: number): Float64Array {
    const { places, leverage } = this;
    const balanced = (row: Float64Array): Float64Array => {
      row[i] = 0;
      row[i] = -row.reduce((sum, entry) => sum + entry);
      return row;
    };
    const gaps = places.map((u) => (places[i] - u) * length);
    const first = balanced(gaps.map((gap, j) => leverage[j] / (leverage[i] * gap)));
    return times === 1 ? first : balanced(first.map((d, j) => 2 * d * (first[i] - 1 / gaps[j])));
  }
}
