// A fitted formula as a curve. Its grid is t = 0 and the measured times.
import type { Curve } from '../base/curve.js';
import { advise } from '../base/cures.js';
import { VolterraError } from '../base/errors.js';
import { damaged, packDoubles, storedText, unpackDoubles } from '../base/stored.js';

/** `times` rise from 0. The formula is finite at all but perhaps the first, where it may be singular. */
export function formulaCurve(formula: (t: number) => number, times: Float64Array): Curve {
  return {
    steps: times.length - 1,
    tEnd: times[times.length - 1],
    bytes: times.byteLength,
    time: (j) => times[j],
    get: (j) => formula(times[j]),
    at: formula,
    toArray: () => times.map((t) => formula(t)),
    laplace() {
      throw new VolterraError('INVALID_ARGUMENT', 'a fitted formula has no laplace()', {
        cures: [advise('integrate the formula itself')],
      });
    },
    toJSON: () => ({
      kind: 'formula',
      times: packDoubles(times),
      first: String(formula(0)),
      values: packDoubles(times.subarray(1).map((t) => formula(t))),
    }),
  };
}

/** Code cannot be stored, so the copy knows the grid's values and no others. */
export function readFormulaCurve(data: Readonly<Record<string, unknown>>): Curve {
  const times = unpackDoubles('times', data.times);
  if (times[0] !== 0 || times.length < 2 || times.some((time, j) => time <= times[j - 1]))
    throw damaged('its times do not rise from 0');
  const later = unpackDoubles('values', data.values, times.length - 1);
  const first = Number(storedText('first', data.first));
  const values = new Map(Array.from(times, (time, j) => [time, j === 0 ? first : later[j - 1]]));
  return formulaCurve((t) => {
    const value = values.get(t);
    if (value !== undefined) return value;
    throw new VolterraError(
      'INVALID_ARGUMENT',
      `a stored formula keeps its values only at the measured times, and ${t} is none`,
      { cures: [advise('evaluate the formula with the fitted parameters')] },
    );
  }, times);
}
