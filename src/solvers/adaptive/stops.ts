// Why a solve ends early, in words that name a cure.
import { VolterraError } from '../../base/errors.js';
import type { Curve } from '../../base/curve.js';
import type { Obstacle } from './stepper.js';

/** A solution this near to the largest double has overflowed in some product. */
const HUGE = 1e280;
/** Growth by this factor within the last millionth of the time is a blow-up. */
const BLOW_UP = 1.5;

export function tooManyIntervals(limit: { maxIntervals: number }, time: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `the limit of ${limit.maxIntervals} intervals is reached at t = ${time}; use a looser tolerance, a shorter tEnd or a larger maxStep, or give steps`,
  );
}

export function maxStepTooSmall(maxStep: number, limit: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `maxStep = ${maxStep} needs more than the limit of ${limit} intervals; use a larger one, and list narrow features in breakpoints`,
  );
}

/** No interval, however short, can follow `time`. */
export function stuck(
  time: number,
  obstacle: Obstacle | undefined,
  curves: readonly Curve[],
): VolterraError {
  const sizeAt = (t: number): number =>
    curves.reduce((size, curve) => Math.max(size, Math.abs(curve.at(t))), 0);
  const size = sizeAt(time);
  if (size > HUGE) {
    const message = `the solution passes the range of doubles near t = ${time}; use a shorter tEnd`;
    return new VolterraError('OVERFLOW', message);
  }
  if (size > BLOW_UP * sizeAt(time * (1 - 1e-6))) {
    const message = `the solution blows up near t = ${time}, where it has reached ${size.toPrecision(3)}; use a shorter tEnd`;
    return new VolterraError('NOT_CONVERGED', message);
  }
  const cause =
    obstacle === 'not finite'
      ? 'the right side is not finite there; keep it defined for the values that the solution reaches, or use a shorter tEnd'
      : 'the solution is singular there, or the right side is noisy or jumps with y; smooth the right side, or use a looser tolerance or a shorter tEnd';
  return new VolterraError('NOT_CONVERGED', `the steps shrink to nothing at t = ${time}: ${cause}`);
}

export function tooManyJumps(time: number): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    `the right side jumps again and again near t = ${time}, as round-off makes (1 - exp(-t)) / t do near 0; write it without cancellation, use a looser tolerance, or list real jumps in breakpoints`,
  );
}

export function unbounded(): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    'the solution grows without bound towards t = 0, because the right side is too singular there; like t^-p, it needs p below the order of the equation',
  );
}

export function disagreement(tolerance: number, error: number): VolterraError {
  const looser = error < 1e-3 ? `a tolerance of 1e${Math.ceil(Math.log10(2 * error))} or ` : '';
  return new VolterraError(
    'ACCURACY_LOST',
    `the tolerance ${tolerance} cannot be met up to tEnd: the equation magnifies small errors, as a chaotic or unstable one does, or its right side is noisy; the two most accurate solves differ by ${error.toPrecision(2)}; use ${looser}a shorter tEnd, or estimate: false for a trajectory whose error is controlled only step by step`,
  );
}
