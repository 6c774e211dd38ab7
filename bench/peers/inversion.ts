// One column, inverted by this library, by FFTW and by fft.js.
import type FFT from 'fft.js';
import { invertToeplitz } from 'volterra-qtt';
import { COLOURS } from '../cases.js';
import { checkInverse, expectClose } from '../checks.js';
import type { ChartPlan, CurvePlan } from '../curves.js';
import { Unavailable } from '../targets.js';
import { bestOfFive, checkedTrial, type Trial } from '../timing.js';

/** One run of bench/fftw-inverse.c: its best time of five, and the last entry of its inverse. */
export type Fftw = (n: number) => Promise<{ ms: number; last: number }>;

/** Past this, FFTW plans for a very long time. */
const LARGEST = 2 ** 22;

function baselineColumn(n: number): Float64Array {
  return new Float64Array(n).map((_, p) => (p === 0 ? 1 : 1 / Math.sqrt(p * n)));
}

const invertOnCpu = (column: Float64Array): Promise<Float64Array> =>
  invertToeplitz(column, { device: 'cpu' });

export function columnTrial(
  n: number,
  invert: (column: Float64Array) => Float64Array | Promise<Float64Array> = invertOnCpu,
): Promise<Trial> {
  const column = baselineColumn(n);
  return checkedTrial(
    () => invert(column),
    (inverse) => checkInverse(column, inverse),
  );
}

/** Like the baseline, it writes to memory that it has used before. */
export function columnTrialWithOut(n: number): Promise<Trial> {
  const out = new Float64Array(n);
  return columnTrial(n, (column) => invertToeplitz(column, { device: 'cpu', out }));
}

export async function fftwTrial(fftw: Fftw, n: number): Promise<Trial> {
  const { last } = await fftw(n);
  const ours = (await invertOnCpu(baselineColumn(n)))[n - 1];
  expectClose("FFTW's last entry", last, ours, 1e-6 * Math.abs(ours));
  return () => fftw(n);
}

/** The baseline's algorithm, with plans and buffers made beforehand. fft.js has no real inverse transform. */
function fftJsInverter(Plan: typeof FFT, n: number): (column: Float64Array) => Float64Array {
  const plans = Array.from({ length: Math.log2(n) - 1 }, (_, k) => new Plan(4 * 2 ** k));
  const x = new Float64Array(n);
  const [known, spectrum, product] = [0, 1, 2].map(() => new Float64Array(2 * n));
  const timesKnown = (plan: FFT, signal: Float64Array): void => {
    plan.realTransform(spectrum, signal);
    for (let k = 0; k <= plan.size; k += 2) {
      const re = spectrum[k] * known[k] - spectrum[k + 1] * known[k + 1];
      spectrum[k + 1] = spectrum[k] * known[k + 1] + spectrum[k + 1] * known[k];
      spectrum[k] = re;
    }
    plan.completeSpectrum(spectrum);
    plan.inverseTransform(product.subarray(0, 2 * plan.size), spectrum);
  };
  return (column) => {
    const inverse = new Float64Array(n);
    inverse.set([1 / column[0], -column[1] / column[0] ** 2]);
    for (const plan of plans) {
      const { size } = plan;
      plan.realTransform(known, inverse);
      timesKnown(plan, column);
      x.fill(0, 0, size / 2);
      for (let k = size / 2; k < size; k++) x[k] = product[2 * k];
      timesKnown(plan, x);
      for (let k = size / 2; k < size; k++) inverse[k] = -product[2 * k];
    }
    return inverse;
  };
}

/** A peer that is missing is named in `leftOut`. */
export async function planInversionPeers(
  openFftw: () => Promise<Fftw>,
  leftOut: string[],
): Promise<ChartPlan> {
  const curves: CurvePlan[] = [];
  const add = (label: string, colour: number, prepare: CurvePlan['prepare']): void => {
    curves.push({ label, colour, linear: true, largest: LARGEST, prepare });
  };
  add('CPU full', COLOURS['cpu-full'], async (n) => bestOfFive(await columnTrial(n)));
  try {
    const fftw = await openFftw();
    add('FFTW', COLOURS.peer, (n) => fftwTrial(fftw, n));
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    leftOut.push(error.message);
  }
  const fftJs = await import('fft.js').catch(() => undefined);
  if (!fftJs) leftOut.push('fft.js is not installed; run `npm install fft.js`');
  else
    add('fft.js', COLOURS['second-peer'], async (n) =>
      bestOfFive(await columnTrial(n, fftJsInverter(fftJs.default, n))),
    );
  return {
    title: "Inversion of the baseline's column, each run the best of five",
    curves,
    rivals: [],
  };
}
