// A look at a whole forcing before the march, which would not see a pulse between its nodes.
import { maxAbs } from '../../base/arrays.js';
import { lower, set } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import type { Work } from '../../base/work.js';
import { basisOf, type Basis } from '../../math/radau-basis.js';
import { legendreValues } from '../../math/legendre.js';
import { addProducts, dot } from '../../math/matrices.js';
import type { Interval } from './stepper.js';

/** A pulse as narrow as tEnd / 50,000 holds at least one sample. */
const SAMPLES = 2 ** 16;
/** Samples lie off the round times, where a formula such as sin(t - 1) / (t - 1) is undefined. */
const PHASE = Math.SQRT1_2;
const BATCH = 2 ** 12;
/** Interpolation to the middle of eight even points, from the inner pair outwards. */
const MIDPOINT = [1225 / 2048, -245 / 2048, 49 / 2048, -5 / 2048];
/** A polynomial is trusted to this many times its last coefficients. */
const TRUSTED_TAILS = 8;

/** How far sample k is from what its neighbours at odd multiples of `stride` predict. */
function surprise(samples: Float64Array, k: number, stride: number): number {
  if (k < 7 * stride || k + 7 * stride >= SAMPLES) return Infinity;
  let predicted = 0;
  for (let p = 0, away = stride; p < 4; p++, away += 2 * stride) {
    predicted += MIDPOINT[p] * (samples[k - away] + samples[k + away]);
  }
  return Math.abs(samples[k] - predicted);
}

/**
 * Keeps the samples that coarser ones do not predict, as an interpolating wavelet transform does.
 * These witnesses determine all the others, so an interval that agrees with them has missed nothing.
 */
export class Scan {
  private coefficients = new Float64Array(0);
  private polynomials = new Float64Array(0);

  private constructor(
    private readonly spacing: number,
    private readonly samples: Float64Array,
    /** For each sample, the first witness from there on. */
    private readonly nextWitness: Int32Array,
    private readonly tolerance: number,
  ) {}

  static *of(f: (t: number) => number, tEnd: number, tolerance: number): Work<Scan> {
    const spacing = tEnd / SAMPLES;
    const samples = new Float64Array(SAMPLES);
    for (let from = 0; from < SAMPLES; from += BATCH) {
      sample(f, spacing, samples, from);
      yield;
    }
    const share = Math.max(tolerance / 16, 16 * Number.EPSILON);
    return new Scan(spacing, samples, witnesses(samples, share), share);
  }

  /** Whether a sample shows something that the forcing's values at the interval's nodes do not. */
  contradicts({ origin, offset, width }: Interval, basis: Basis, values: Float64Array): boolean {
    const { spacing, samples, nextWitness } = this;
    // The nodes of so short an interval are closer than the samples.
    if (width < 2 * spacing) return false;
    const { size } = basis;
    if (this.coefficients.length !== size) {
      this.coefficients = new Float64Array(size);
      this.polynomials = new Float64Array(size);
    }
    const { coefficients, polynomials } = this;
    addProducts(coefficients.fill(0), 1, basis.toCoefficients, values, size);
    const start = origin + offset;
    const allowed = TRUSTED_TAILS * basis.tail(values, 0) + this.tolerance * maxAbs(values);
    for (
      let k = nextWitness[Math.ceil(start / spacing - PHASE)];
      k < SAMPLES;
      k = nextWitness[k + 1]
    ) {
      const u = ((k + PHASE) * spacing - start) / width;
      if (u >= 1) break;
      const expected = dot(legendreValues(u, polynomials), 0, coefficients, 0, size);
      if (u > 0 && Math.abs(samples[k] - expected) > allowed) return true;
    }
    return false;
  }
}

function sample(f: (t: number) => number, spacing: number, out: Float64Array, from: number): void {
  for (let k = from; k < from + BATCH; k++) out[k] = f((k + PHASE) * spacing);
}

function witnesses(samples: Float64Array, share: number): Int32Array {
  const next = new Int32Array(SAMPLES + 1).fill(SAMPLES);
  for (let k = SAMPLES - 1; k >= 0; k--) {
    const witness = k === 0 || surprise(samples, k, k & -k) > share * Math.abs(samples[k]);
    next[k] = witness ? k : next[k + 1];
  }
  return next;
}

/** The stretches of time on which the forcing's pace is measured, and the nodes that measure it. */
const [STRETCHES, PACE_NODES] = [8, 16];

/** Throws `SIZE_LIMIT` at once if the forcing alone, as a fast oscillation does, needs more intervals. */
export function checkPace(
  f: (t: number) => number,
  tEnd: number,
  tolerance: number,
  maxIntervals: number,
): void {
  const basis = basisOf(PACE_NODES);
  const values = new Float64Array(PACE_NODES);
  const resolves = (start: number, width: number): boolean => {
    for (let j = 0; j < PACE_NODES; j++) values[j] = f(start + basis.nodes[j] * width);
    // The floor is for a forcing with noise, such as that of a large argument's rounding.
    return basis.tail(values, 0) <= Math.max(tolerance, 1e-7) * maxAbs(values);
  };
  const stretch = tEnd / STRETCHES;
  let rough = 0;
  for (let k = 0; k < STRETCHES; k++) {
    // Two places, since one may hold a jump.
    const width = Math.min(stretch / 8, (2 * tEnd) / maxIntervals);
    if ([0.3, 0.8].every((place) => !resolves((k + place * PHASE) * stretch, width))) rough++;
  }
  if (rough <= STRETCHES / 2) return;
  throw new VolterraError(
    'SIZE_LIMIT',
    `the forcing varies too fast for ${maxIntervals} intervals`,
    { cures: [lower('tEnd'), set('steps')] },
  );
}
