// Even cells, under a Fourier series, or a series of cosines or sines that mirrors at the walls.
import { cellPlaces } from '../../../problems/field.js';
import type { Line, LineKind, Modes } from './line.js';
import {
  diagonalStage,
  scaledRows,
  stageOf,
  transposed,
  type LineMap,
  type Stage,
} from './sparse.js';
import { fourierSums, mirroredSums, planned } from './transforms.js';

type WaveKind = Exclude<LineKind, 'gauss'>;

/** The periodic function through 1 at one of `count` points and 0 at the others, `offset` points away. */
function periodicSinc(offset: number, count: number): number {
  const d = offset - count * Math.round(offset / count);
  const nearest = Math.round(d);
  if (d === nearest) return d === 0 ? 1 : 0;
  const angle = (Math.PI * d) / count;
  const sine = (nearest % 2 ? -1 : 1) * Math.sin(Math.PI * (d - nearest));
  return sine / (count * (count % 2 ? Math.sin(angle) : Math.tan(angle)));
}

export class WaveLine implements Line {
  readonly places: Float64Array;

  constructor(
    readonly kind: WaveKind,
    private readonly size: number,
  ) {
    this.places = cellPlaces(size, kind === 'periodic');
  }

  weightsAt(place: number): Float64Array {
    const { kind, size } = this;
    const x = place * size;
    if (kind === 'periodic') return this.places.map((_, j) => periodicSinc(x - j, size));
    const sign = kind === 'cosine' ? 1 : -1;
    return this.places.map(
      (_, j) => periodicSinc(x - j - 0.5, 2 * size) + sign * periodicSinc(x + j + 0.5, 2 * size),
    );
  }

  toSeries(): LineMap {
    const { kind, size } = this;
    return planned(`${kind} analysis ${size}`, () =>
      scaledRows(this.sums(), (slot) => 1 / (size * this.meanSquare(slot))),
    );
  }

  fromSeries(count: number): LineMap {
    const { kind, size } = this;
    const resize = count === size ? [] : [diagonalStage(size, count, () => 1)];
    return [
      ...resize,
      ...planned(`${kind} synthesis ${size}`, () => this.sums().map(transposed).reverse()),
    ];
  }

  derivative(times: 1 | 2, length: number): LineMap {
    const { kind, size } = this;
    const rate = (slot: number): number => this.wavenumber(slot) / length;
    if (times === 2)
      return [
        ...scaledRows(this.toSeries(), (slot) => -(rate(slot) ** 2)),
        ...this.fromSeries(size),
      ];
    if (kind === 'periodic')
      return [
        ...this.toSeries(),
        ...scaledRows([this.quarterTurn()], rate),
        ...this.fromSeries(size),
      ];
    const slopes = stageOf(size, size, (slot, add) => {
      const source = kind === 'cosine' ? slot + 1 : slot - 1;
      if (source >= 0 && source < size) add(source, (source > slot ? -1 : 1) * rate(source));
    });
    const mirrored = new WaveLine(kind === 'cosine' ? 'sine' : 'cosine', size);
    return [...this.toSeries(), slopes, ...mirrored.fromSeries(size)];
  }

  /** On the amplitudes of a periodic line: the derivative of each wave, divided by its wavenumber. */
  quarterTurn(): Stage {
    return stageOf(this.size, this.size, (slot, add) => {
      if (slot === 0 || this.isSawtooth(slot)) return;
      if (slot % 2) add(slot + 1, 1);
      else add(slot - 1, -1);
    });
  }

  /** The first derivative of a sawtooth is 0 at every point, so dx(k*u_x) would never damp it. */
  modes(length: number, withSawtooth: boolean): Modes {
    const kept = (slot: number): number => (this.isSawtooth(slot) ? 0 : 1);
    return {
      forward: withSawtooth ? this.toSeries() : scaledRows(this.toSeries(), kept),
      backward: this.fromSeries(this.size),
      eigenvalues: this.places.map((_, slot) => (this.wavenumber(slot) / length) ** 2),
      close: [],
      lifts: [],
    };
  }

  private wavenumber(slot: number): number {
    if (this.kind === 'periodic') return 2 * Math.PI * Math.ceil(slot / 2);
    return Math.PI * (this.kind === 'sine' ? slot + 1 : slot);
  }

  /** Whether the wave changes its sign from each point to the next. */
  private isSawtooth(slot: number): boolean {
    const { kind, size } = this;
    return slot === size - 1 && (kind === 'sine' || (kind === 'periodic' && size % 2 === 0));
  }

  private meanSquare(slot: number): number {
    return this.wavenumber(slot) === 0 || this.isSawtooth(slot) ? 1 : 0.5;
  }

  private sums(): LineMap {
    const { kind, size } = this;
    return planned(`${kind} sums ${size}`, () =>
      kind === 'periodic' ? fourierSums(size) : mirroredSums(size, kind),
    );
  }
}
