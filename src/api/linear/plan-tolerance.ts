// The routes to a tolerance, and to an error estimate. Like plan.ts, it computes nothing.
import { MAX_FULL_LENGTH, MAX_STEPS } from '../../base/bits.js';
import type { ErrorCode } from '../../base/errors.js';
import type { LinearEquation } from '../../problems/equation.js';
import type { Reference } from '../estimate-error.js';
import { wantsGpu } from '../options.js';
import { GAVE_UP, type Choices, type Route } from '../plan.js';

export type ToleranceRoute = Route &
  (
    | { readonly grid: 'adaptive'; readonly maxIntervals?: number }
    /** Uniform grids in one format, from coarse to fine, until one meets the tolerance. */
    | {
        readonly grid: 'uniform';
        readonly format: 'full' | 'qtt';
        readonly sizes: readonly number[];
      }
  );

/** By about this many intervals the adaptive solver has taken as long as a checked solve in QTT. */
const INTERVAL_BUDGET = 20_000;
const INTERVALS_PER_BREAKPOINT = 100;
/** The first grid that cannot step over a pulse of tEnd / 50,000. */
const PULSE_STEPS = 2 ** 16;
const MAX_SUBSTITUTION_STEPS = 2 ** 16;
const FULL_SIZES = [10, 12, 14, 16, 18, 20, 22, 24, 25].map((bits) => 2 ** bits);
/** The cost hardly grows with the grid, so the first is fine enough for most equations. */
const QTT_SIZES = [2 ** 40, MAX_STEPS];
/** QTT-FFT, which Bini's methods need, takes seconds from 2^28 on. */
const SPECTRAL_SIZES = [16, 22, 28].map((bits) => 2 ** bits);

const REFERENCE_TOLERANCE = 1e-11;

function intervalBudget({ breakpoints }: LinearEquation): number {
  return INTERVAL_BUDGET + INTERVALS_PER_BREAKPOINT * breakpoints.length;
}

function adaptive(cures: readonly ErrorCode[], maxIntervals?: number): ToleranceRoute {
  return { name: 'the adaptive solver', device: 'cpu', cures, grid: 'adaptive', maxIntervals };
}

export function planTolerance(
  choices: Choices & { readonly convolution: 'direct' | 'fft'; readonly maxStep?: number },
  equation: LinearEquation,
): ToleranceRoute[] {
  const { format, method, convolution, maxStep = Infinity } = choices;
  const isBini = method === 'bini' || method === 'modified-bini';
  const sampled = equation.kind === 'volterra' || equation.forcing.kind !== 'constant';
  const fewest = Math.max(equation.tEnd / maxStep, sampled ? PULSE_STEPS : 0);
  const most = method === 'substitution' ? MAX_SUBSTITUTION_STEPS : MAX_STEPS;
  const uniform = (chosen: 'full' | 'qtt', cures: readonly ErrorCode[] = []): ToleranceRoute => {
    const inQtt = isBini || convolution === 'fft' ? SPECTRAL_SIZES : QTT_SIZES;
    return {
      name: `uniform grids in ${chosen === 'qtt' ? 'QTT' : 'full format'}`,
      device: 'cpu',
      cures,
      grid: 'uniform',
      format: chosen,
      sizes: (chosen === 'qtt' ? inQtt : FULL_SIZES).filter(
        (size) => size >= fewest && size <= most,
      ),
    };
  };
  if (format !== 'auto') return [uniform(format)];
  if (method === 'substitution' || isBini) return [uniform('full')];
  if (wantsGpu(choices)) return [uniform('full'), uniform('qtt', GAVE_UP)];
  if (method !== 'auto') return [uniform('qtt'), uniform('full', GAVE_UP)];
  return [
    adaptive([], intervalBudget(equation)),
    uniform('qtt', ['SIZE_LIMIT']),
    adaptive(GAVE_UP),
  ];
}

/** Solutions to measure a grid's error against, the best first. */
export function planReference(steps: number, equation: LinearEquation): Reference[] {
  const sampled = equation.forcing.kind === 'samples';
  const uniform = (size: number): Reference => ({ grid: 'uniform', steps: size });
  const closest: Reference = {
    grid: 'adaptive',
    tolerances: [REFERENCE_TOLERANCE],
    maxIntervals: intervalBudget(equation),
  };
  return [
    // Every sample is a kink, which the adaptive solver would have to resolve.
    ...(sampled ? [] : [closest]),
    ...(4 * steps <= (sampled ? MAX_FULL_LENGTH : MAX_STEPS) ? [uniform(4 * steps)] : []),
    ...(steps >= 4 ? [uniform(Math.floor(steps / 4))] : []),
  ];
}
