// WGSL promises neither a rounding mode nor an order of evaluation, and a driver may treat each
// pipeline differently. So every pipeline that a call uses also solves a small problem with a known
// answer, once for each device, and the call's results wait for that.
import { maxAbs } from '../../base/arrays.js';
import { bitsFor } from '../../base/bits.js';
import { expansionAt, HEAD_LENGTH, TERMS } from '../../base/expansion.js';
import { seededRandom } from '../../base/random.js';
import { sequenceOf } from '../../base/sequence.js';
import type { Core } from '../contractor.js';
import { Elementwise } from './elementwise.js';
import { GpuFft } from './fft.js';
import { planTransform, smallestPlanLike } from './fft-plan.js';
import { fillRows } from './fill.js';
import { exponentOf, ROUNDOFF } from './numbers.js';
import type { Pooled } from './pool.js';
import type { Recorder } from './recorder.js';
import { runSketches } from './sketch.js';
import { downloadRows, uploadRows } from './transfer.js';
import type { GpuVector } from './vector.js';
import { balance, runWalks } from './walk.js';
import { writeF32 } from './write-f32.js';

/** Long enough that a thread of an element-wise kernel takes several entries. */
const LENGTH = 256;
/** Any number with a full mantissa. */
const RATIO = -Math.SQRT1_2;

function noise(length: number, seed: number): Float64Array {
  const random = seededRandom(seed);
  return Float64Array.from({ length }, () => 2 * random() - 1);
}

function relativeError(actual: ArrayLike<number>, expected: Float64Array): number {
  return maxAbs(expected.map((value, j) => actual[j] - value)) / maxAbs(expected);
}

function upload(recorder: Recorder, values: Float64Array): Promise<GpuVector> {
  return uploadRows(recorder, [sequenceOf(values)], values.length);
}

async function errorOf(recorder: Recorder, x: GpuVector, expected: Float64Array): Promise<number> {
  return relativeError((await downloadRows(recorder, x, 1, x.length))[0], expected);
}

/** A kernel of three entries has a full spectrum, and a product that is cheap to sum. */
async function productError(recorder: Recorder, fft: GpuFft, n: number): Promise<number> {
  const [x, kernel, expected] = [noise(n, 1), new Float64Array(n), new Float64Array(2 * n)];
  for (const lag of new Set([0, Math.floor(n / 3), n - 1])) {
    kernel[lag] = RATIO + lag / (3 * n);
    x.forEach((value, j) => (expected[j + lag] += kernel[lag] * value));
  }
  const spectrum = fft.spectrum(await upload(recorder, kernel), 1);
  return errorOf(recorder, fft.convolve(spectrum, await upload(recorder, x), 1, 'both'), expected);
}

/** The inverse of 1 - r·z modulo z^n - 1 is a geometric series. */
async function circulantError(recorder: Recorder, fft: GpuFft, n: number): Promise<number> {
  const column = new Float64Array(n);
  column[0] = 1;
  column[1 % n] -= RATIO;
  const expected = column.map((_, j) => RATIO ** j / (1 - RATIO ** n));
  return errorOf(recorder, fft.invertCirculant(await upload(recorder, column), 1), expected);
}

/** By Gauss's sum, the transform of the chirp e^(iπj²/n) is √n e^(iπ/4) times its conjugate, for even n. */
async function transformError(_: Recorder, fft: GpuFft, n: number): Promise<number> {
  const angles = Float64Array.from({ length: n }, (_, j) => (Math.PI * ((j * j) % (2 * n))) / n);
  const [re, im] = [Math.cos, Math.sin].map((part) => angles.map((angle) => RATIO * part(angle)));
  const spectrum = await fft.transform({ re, im }, false);
  const phase = n === 1 ? 0 : Math.PI / 4;
  const expected = [Math.cos, Math.sin].flatMap((part) =>
    Array.from(angles, (angle) => RATIO * Math.sqrt(n) * part(phase - angle)),
  );
  return relativeError([...spectrum.re, ...spectrum.im], Float64Array.from(expected));
}

const FFT_TESTS = { product: productError, circulant: circulantError, transform: transformError };

/** A train of two cores, and its four entries. */
function smallTrain(seed: number, rank: number): [Core[], Float64Array] {
  const [low, high] = [0, 1].map((k) => noise(2 * rank, seed + k).map((value) => value + 2));
  const entries = new Float64Array(4).map((_, j) => {
    let sum = 0;
    for (let r = 0; r < rank; r++) sum += low[(j % 2) * rank + r] * high[2 * r + (j >> 1)];
    return sum;
  });
  const cores = [
    { left: 1, right: rank, data: low },
    { left: rank, right: 1, data: high },
  ];
  return [cores, entries];
}

/** The kernels with one pipeline each. A test gives its error relative to the largest entry. */
const KERNEL_TESTS = {
  async combine(recorder: Recorder): Promise<number> {
    const [x, y] = [noise(LENGTH, 1), noise(LENGTH, 2)];
    const sum = new Elementwise(recorder, 1).combine(
      [RATIO, await upload(recorder, x)],
      [Math.E, await upload(recorder, y)],
    );
    const expected = x.map((value, j) => RATIO * value + Math.E * y[j]);
    return errorOf(recorder, sum, expected);
  },

  async scaleByPowers(recorder: Recorder): Promise<number> {
    const [x, rate] = [noise(LENGTH, 1), RATIO / LENGTH];
    const scaled = new Elementwise(recorder, 1).scaleByPowers(await upload(recorder, x), rate);
    const expected = x.map((value, j) => value * Math.exp(rate * j));
    return errorOf(recorder, scaled, expected);
  },

  async fill(recorder: Recorder): Promise<number> {
    const expansion = {
      head: noise(HEAD_LENGTH, 1),
      coefficients: noise(2 * TERMS, 2).map((value, k) => value / 3 ** (k % TERMS)),
      modes: [{ re: RATIO, im: 0.3, rate: -1 / LENGTH, turns: 3 / 64, from: HEAD_LENGTH }],
    };
    const expected = new Float64Array(LENGTH).map((_, j) => expansionAt(expansion, j));
    const row = { ...expansion, count: LENGTH };
    return errorOf(recorder, fillRows(recorder, [row], LENGTH), expected);
  },

  async levelPeaks(recorder: Recorder): Promise<number> {
    const x = noise(LENGTH, 1).map(Math.fround);
    const [peaks] = await new Elementwise(recorder, 1).levelPeaks(await upload(recorder, x));
    const expected = peaks.map((_, slot) => maxAbs(x, Math.floor(2 ** (slot - 1)), 2 ** slot));
    return relativeError(peaks, expected);
  },

  async pick(recorder: Recorder): Promise<number> {
    const x = noise(LENGTH, 1);
    const indices = Array.from({ length: LENGTH / 2 }, (_, k) => (7 * k) % LENGTH);
    const picked = new Elementwise(recorder, 1).pick(await upload(recorder, x), indices);
    const expected = Float64Array.from(indices, (j) => x[j]);
    return errorOf(recorder, picked, expected);
  },

  /** Gives only the error in excess of the rounding to f32. */
  async writeF32(recorder: Recorder): Promise<number> {
    const [x, growth] = [noise(LENGTH, 1), RATIO / LENGTH];
    const [vector, target] = [await upload(recorder, x), recorder.zeros(4 * LENGTH)];
    const stretch = { row: 0, start: 0, end: LENGTH, growth, place: 0 };
    const expected = x.map((value, j) => value * Math.exp(growth * j));
    const [[exponent], error] = await Promise.all([
      writeF32(recorder, vector, [stretch], target.buffer),
      recorder.download([{ from: target, start: 0, count: LENGTH }], ([words]) =>
        relativeError(words, expected),
      ),
    ]);
    return exponent === exponentOf(maxAbs(expected)) ? error - ROUNDOFF.single : 1;
  },

  async sketch(recorder: Recorder): Promise<number> {
    const [[a, x], [b, y]] = [smallTrain(1, 11), smallTrain(3, 6)];
    const ones = { left: 1, right: 1, data: Float64Array.of(1, 1) };
    const job = { a, b, left: [ones, ones], right: [ones, ones] };
    const [[low, high]] = await runSketches(recorder, [job]);
    const z = x.map((value, j) => value * y[j]);
    const expected = Float64Array.of(z[0] + z[2], z[1] + z[3], z[0] + z[1], z[2] + z[3]);
    return relativeError([...low.data, ...high.data], expected);
  },

  async walk(recorder: Recorder): Promise<number> {
    const [cores, expected] = smallTrain(1, 11);
    const walk = { train: balance(cores), indices: [0], fixedBits: 0 };
    return relativeError((await runWalks(recorder, [walk]))[0], expected);
  },
};

export function testKernel(recorder: Recorder, name: keyof typeof KERNEL_TESTS): void {
  recorder.requireTest(name, KERNEL_TESTS[name]);
}

/** Tests the pipelines that an operation of this length runs, on a few thousand points at most. */
export function testFft(
  recorder: Recorder,
  roots: Pooled,
  name: keyof typeof FFT_TESTS,
  length: number,
): void {
  const passes = smallestPlanLike(
    planTransform(bitsFor(length), recorder.target, name === 'transform'),
  );
  const bits = passes.map((pass) => pass.passBits);
  const points = 2 ** bits.reduce((sum, count) => sum + count);
  recorder.requireTest(`${name} in passes of ${bits.join(', ')} levels`, (tester) =>
    FFT_TESTS[name](tester, new GpuFft(tester, roots, () => passes), points),
  );
}
