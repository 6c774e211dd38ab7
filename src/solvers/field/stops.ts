// Why a pass ends early, or a result is in doubt.
import { advise, lower, raise, set, type Cure } from '../../base/cures.js';
import { VolterraError } from '../../base/errors.js';
import { shown } from '../../base/validate.js';
import { warning, type Warning } from '../../base/warnings.js';

const rounded = (error: number): string => error.toExponential(1);

export function backwardDiffusion(
  name: string,
  time: number,
  where: 'everywhere' | 'somewhere',
): VolterraError {
  const cures = [advise('check the sign of the highest derivative in space')];
  if (where === 'somewhere')
    cures.push(
      advise(`keep its coefficient above 0, also where ${name} undershoots at a sharp front`),
    );
  return new VolterraError(
    'NOT_CONVERGED',
    `the equation for ${name} has backward diffusion ${where} at t = ${shown(time)}: the shorter a wave, the faster it grows`,
    { cures },
  );
}

export function blowUp(name: string, time: number, size: number, isHuge: boolean): VolterraError {
  return new VolterraError(
    isHuge ? 'OVERFLOW' : 'NOT_CONVERGED',
    `${name} blows up near t = ${shown(time)}, where it has reached ${size.toPrecision(3)}`,
    { cures: [lower('tEnd')] },
  );
}

export type Obstacle = 'not finite' | 'iteration' | 'error';

export function stuck(time: number, obstacle: Obstacle): VolterraError {
  const [cause, cure] = {
    'not finite': [
      'the right side is not finite there',
      'keep it defined for all values that the solution may reach, as in sqrt(max(u, 0))',
    ],
    iteration: [
      'the iteration does not converge there, as when the solution blows up, the right side jumps with an unknown, or unknowns are coupled through their highest derivatives',
      'smooth the right side',
    ],
    error: ['the solution is singular there, or the right side jumps', 'smooth the right side'],
  }[obstacle];
  return new VolterraError(
    'NOT_CONVERGED',
    `the steps shrink to nothing at t = ${shown(time)}: ${cause}`,
    {
      cures: [advise(cure), lower('tEnd')],
    },
  );
}

export function tooManyIntervals(limit: number, time: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `the limit of ${limit} intervals is reached at t = ${shown(time)}`,
    {
      cures: [raise('tolerance'), lower('tEnd')],
    },
  );
}

export function disagreement(tolerance: number, error: number): VolterraError {
  return new VolterraError(
    'ACCURACY_LOST',
    `tolerance ${tolerance} cannot be met: the equation magnifies small errors, as a chaotic or unstable one does, and the two most accurate passes differ by ${rounded(error)}`,
    {
      option: 'tolerance',
      cures: [raise('tolerance'), lower('tEnd'), set('estimate', false)],
    },
  );
}

/** `place` says where the error is largest, or along which axes. */
export function unresolved(
  shape: readonly number[],
  place: string,
  error: number,
  cures: readonly Cure[],
): Warning {
  return warning(
    'UNRESOLVED',
    `a grid of ${shape.join(' × ')} does not hold the solution, which has a front, a thin layer, a corner or fine waves ${place}; the error there is about ${rounded(error)}`,
    cures,
  );
}

export function negligible(name: string): Warning {
  return warning(
    'UNVERIFIED',
    `${name} is so much smaller than another unknown that it may be round-off, and its own digits are not verified`,
    [advise(`use units in which ${name} is larger`)],
  );
}

export function cellStart(inTime: number, tail: number): Warning {
  return warning(
    'UNVERIFIED',
    `a start that is noise or an array exists on this grid only, so the error in space could not be checked on another; the error in time is about ${rounded(inTime)}, and the finest waves of the kept frames have a size of ${rounded(tail)}`,
  );
}

export function tooNarrow(name: string): Warning {
  return warning(
    'UNVERIFIED',
    `the start, a source or a coefficient of ${name} has a feature so narrow that both passes of the check may have missed it`,
    [advise('widen it'), advise('use a smaller domain')],
  );
}

export function tooManyKept(limit: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `the kept frames may hold at most ${limit} values in all`,
    {
      cures: [lower('times'), lower('cells')],
    },
  );
}

export function slowTransform(cells: number, fast: number): VolterraError {
  return new VolterraError(
    'SIZE_LIMIT',
    `cells of ${cells} have a prime factor too large for a fast transform`,
    {
      option: 'cells',
      cures: [raise('cells', fast)],
    },
  );
}

export function roughlyChecked(error: number): Warning {
  return warning(
    'UNVERIFIED',
    `the error is verified only to ${rounded(error)}: the grid seems to hold the solution, but the coarser one of the check does not, and a finer one passes the limits`,
    [raise('tolerance')],
  );
}

export function unchecked(time: number): Warning {
  return warning(
    'UNVERIFIED',
    `the frames after t = ${shown(time)} are not checked, since the other pass of the check failed there`,
  );
}
