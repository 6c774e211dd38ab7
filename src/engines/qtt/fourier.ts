// The Fourier matrix has low rank once the input bits are reversed (Chen and Lindsey). At bond k
// the rest of the sum depends on the output bits so far only through u = (m mod 2^k) / 2^k, and
// smoothly, so interpolation in u gives the cores in closed form.
import type { Work } from '../../base/work.js';
import { applyOperator, WIDE_OVERSAMPLING, type SketchSettings } from './product.js';
import { norm, roundFrobenius } from './round-frobenius.js';
import { add, newCore, scale, type Core, type Train } from './train.js';

/** Chebyshev points that interpolate e^(2πiu) on [0, 1] to round-off. */
const NODES = 22;

let innerCore: Core | undefined;

function lagrangeWeights(nodes: readonly number[], u: number): number[] {
  if (nodes.includes(u)) return nodes.map((node) => (node === u ? 1 : 0));
  const terms = nodes.map(
    (node, b) => ((b % 2 ? -1 : 1) * (b % (NODES - 1) ? 1 : 0.5)) / (u - node),
  );
  const total = terms.reduce((sum, term) => sum + term);
  return terms.map((term) => term / total);
}

/** States are (real or imaginary, node). Slice 2τ + σ has output bit τ and input bit σ. */
function fourierCore(): Core {
  const nodes = Array.from(
    { length: NODES },
    (_, a) => Math.sin((Math.PI * a) / (2 * NODES - 2)) ** 2,
  );
  const size = 2 * NODES;
  const data = new Float64Array(size * 4 * size);
  nodes.forEach((node, a) => {
    for (let slice = 0; slice < 4; slice++) {
      const [output, input] = [slice >> 1, slice & 1];
      const sign = input && output ? -1 : 1;
      const [re, im] = [
        sign * Math.cos(Math.PI * input * node),
        -sign * Math.sin(Math.PI * input * node),
      ];
      lagrangeWeights(nodes, (node + output) / 2).forEach((weight, b) => {
        const [fromRe, fromIm] = [(4 * a + slice) * size + b, (4 * (NODES + a) + slice) * size + b];
        data[fromRe] = data[fromIm + NODES] = weight * re;
        data[fromRe + NODES] = weight * im;
        data[fromIm] = -weight * im;
      });
    }
  });
  return { left: size, right: size, data };
}

export type Part = 're' | 'im';

function fourierOperator(bits: number, part: Part, lowerHalf: boolean): Train {
  const inner = (innerCore ??= fourierCore());
  const cores = new Array<Core>(bits).fill(inner);
  cores[0] = { left: 1, right: inner.right, data: inner.data.subarray(0, 4 * inner.right) };
  const { left, right, data } = cores[bits - 1];
  const closed = Float64Array.from({ length: 4 * left }, (_, row) => {
    const start = row * right + (part === 're' ? 0 : NODES);
    return lowerHalf && row % 4 >= 2
      ? 0
      : data.subarray(start, start + NODES).reduce((sum, value) => sum + value);
  });
  cores[bits - 1] = { left, right: 1, data: closed };
  return cores;
}

function reverseBits(train: Train): Train {
  return train.toReversed().map(({ left, right, data }) => {
    const core = newCore(right, left);
    data.forEach((value, at) => {
      const row = Math.floor(at / right);
      core.data[(2 * (at % right) + (row % 2)) * left + (row >> 1)] = value;
    });
    return core;
  });
}

/** The round-off of the operator, relative to the root mean square of a spectrum. */
export const FOURIER_ROUNDOFF = 16 * Number.EPSILON;

export interface FourierSettings extends SketchSettings {
  /** The 2-norm of the whole input. By Parseval's theorem it is the root mean square of the spectrum. */
  readonly size: number;
  /** Leaves the entries from n/2 on zero. */
  readonly lowerHalf?: boolean;
}

/** One part of factor · Σ x(j) e^(-2πi jm/n), for a real x. Blocks are judged on average, as suits the 2-norm. */
export function fourierPart(
  x: Train,
  part: Part,
  factor: number,
  settings: FourierSettings,
): Work<Train> {
  const { size, lowerHalf = false } = settings;
  const noise = FOURIER_ROUNDOFF * Math.abs(factor) * size;
  const absolute = (t: number, bond: number): number =>
    Math.max(noise, settings.absolute?.(t, bond) ?? 0);
  // A part alone has structure that cancels in the result, so it may have higher ranks.
  const sketch = { ...settings, provisional: true, onAverage: true, absolute };
  return applyOperator(
    fourierOperator(x.length, part, lowerHalf),
    reverseBits(scale(x, factor)),
    sketch,
  );
}

/** The whole transform, with an error of `tolerance` in the 2-norm. */
export function* transformTrain(
  { re, im }: { re: Train; im?: Train },
  inverse: boolean,
  tolerance: number,
  maxRank: number,
): Work<{ re: Train; im: Train }> {
  const size = Math.hypot(yield* norm(re), im ? yield* norm(im) : 0);
  const n = 2 ** re.length;
  const [factor, turn] = inverse ? [1 / n, -1] : [1, 1];
  const absolute = (): number => (tolerance / 10) * factor * size;
  const settings = {
    tolerance: tolerance / 10,
    floor: 4 * Number.EPSILON,
    absolute,
    maxRank,
    oversampling: WIDE_OVERSAMPLING,
    size,
  };
  const reals = [yield* fourierPart(re, 're', factor, settings)];
  const imaginaries = [yield* fourierPart(re, 'im', turn * factor, settings)];
  if (im) {
    reals.push(yield* fourierPart(im, 'im', -turn * factor, settings));
    imaginaries.push(yield* fourierPart(im, 're', factor, settings));
  }
  const outputSize = factor * Math.sqrt(n) * size;
  return {
    re: yield* roundFrobenius(add(...reals), tolerance, maxRank, outputSize),
    im: yield* roundFrobenius(add(...imaginaries), tolerance, maxRank, outputSize),
  };
}
