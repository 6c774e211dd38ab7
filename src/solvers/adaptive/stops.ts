// Why a solve ends early, in words that name a cure.
import { advise, lower, noted, raise, set, type Cure } from '../../base/cures.js';
import { shown } from '../../base/validate.js';
import { VolterraError } from '../../base/errors.js';
import { warning, type Warning } from '../../base/warnings.js';
import type { Curve } from '../../base/curve.js';
import type { Obstacle } from './stepper.js';

/** A solution this near to the largest double has overflowed in some product. */
const HUGE = 1e280;
/** Growth by this factor within the last millionth of the time is a blow-up. */
const BLOW_UP = 1.5;

export function tooManyIntervals(limit: { maxIntervals: number }, time: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `the limit of ${limit.maxIntervals} intervals is reached at t = ${shown(time)}`,
    { cures: [raise('tolerance'), lower('tEnd'), raise('maxStep'), set('steps')] },
  );
}

export function maxStepTooSmall(maxStep: number, limit: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `maxStep = ${maxStep} needs more than the limit of ${limit} intervals`,
    {
      option: 'maxStep',
      cures: [raise('maxStep'), noted(set('breakpoints'), ' at narrow features in its place')],
    },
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
    const message = `the solution passes the range of doubles near t = ${shown(time)}`;
    return new VolterraError('OVERFLOW', message, { cures: [lower('tEnd')] });
  }
  if (size > BLOW_UP * Math.max(sizeAt(time * (1 - 1e-6)), sizeAt(time / 2), sizeAt(0))) {
    const message = `the solution blows up near t = ${shown(time)}, where it has reached ${size.toPrecision(3)}`;
    return new VolterraError('NOT_CONVERGED', message, { cures: [lower('tEnd')] });
  }
  const stop = (cause: string, ...cures: Cure[]): VolterraError =>
    new VolterraError(
      'NOT_CONVERGED',
      `the steps shrink to nothing at t = ${shown(time)}: ${cause}`,
      { cures: [...cures, lower('tEnd')] },
    );
  return obstacle === 'not finite'
    ? stop(
        'the right side is not finite there',
        advise('keep it defined for the values that the solution reaches'),
      )
    : stop(
        'the solution is singular there, or the right side is noisy',
        advise('smooth the right side'),
        raise('tolerance'),
      );
}

export function sticks(time: number): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    `the solution sticks at t = ${shown(time)}: the right side jumps with y there and pushes it back from both sides, as dry friction does at rest`,
    { cures: [advise('smooth the jump, as tanh(v / 0.001) does for sign(v)'), lower('tEnd')] },
  );
}

export function tooManySwitches(time: number): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    `a condition switches ever faster near t = ${shown(time)}, where the solution chatters or sticks`,
    { cures: [advise('smooth the jump, as tanh(v / 0.001) does for sign(v)'), lower('tEnd')] },
  );
}

export function tooManyJumps(time: number): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    `the right side jumps again and again near t = ${shown(time)}, as round-off makes (1 - exp(-t)) / t do near 0`,
    {
      cures: [
        advise('write it without cancellation'),
        raise('tolerance'),
        noted(set('breakpoints'), ' at real jumps'),
      ],
    },
  );
}

export function unbounded(): VolterraError {
  return new VolterraError(
    'NOT_CONVERGED',
    'the solution grows without bound towards t = 0, because the right side is too singular there; like t^-p, it needs p below the order of the equation',
  );
}

function toleranceFor(error: number): Cure[] {
  return error < 1e-3 ? [raise('tolerance', Number(`1e${Math.ceil(Math.log10(2 * error))}`))] : [];
}

/** For a result that misses the default tolerance. */
export function lessAccurate(tolerance: number, error: number): Warning {
  return warning(
    'UNVERIFIED',
    `the error is about ${error.toExponential(0)}, above the default of ${tolerance}: the equation magnifies round-off, or its right side is noisy`,
    toleranceFor(error),
  );
}

export function doubtfulTiming(
  tolerance: number,
  error: number,
  fronts: { first: number; duration: number },
): Warning {
  return warning(
    'UNVERIFIED',
    `the timing of a steep front is in doubt, first near t = ${shown(fronts.first)}: for a time of ${fronts.duration.toExponential(0)} in all the error may reach ${error.toExponential(0)}, and elsewhere it is within ${tolerance}`,
  );
}

export function disagreement(tolerance: number, error: number): VolterraError {
  return new VolterraError(
    'ACCURACY_LOST',
    `the tolerance ${tolerance} cannot be met up to the end: the equation magnifies small errors, as a chaotic or unstable one does, or its right side is noisy; the two most accurate solves differ by ${error.toPrecision(2)}`,
    {
      cures: [
        ...toleranceFor(error),
        lower('tEnd'),
        noted(
          set('estimate', false),
          ' for a trajectory whose error is controlled only step by step',
        ),
      ],
    },
  );
}
