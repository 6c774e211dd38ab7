import { damaged, unpackDoubles } from '../../base/stored.js';
import { Piecewise } from './curve.js';

const MAX_TERMS = 64;

/** The curve whose `toJSON()` gave this data. */
export function readPiecewise(data: Readonly<Record<string, unknown>>): Piecewise {
  const [first] = unpackDoubles('first', data.first, 1);
  const widths = unpackDoubles('widths', data.widths);
  const steps = widths.length;
  const times = unpackDoubles('times', data.times, steps + 1);
  const shifts = unpackDoubles('shifts', data.shifts, steps);
  const coefficients = unpackDoubles('coefficients', data.coefficients, steps ? undefined : 0);
  const terms = coefficients.length / steps;
  if (steps > 0 && !(Number.isInteger(terms) && terms >= 2 && terms <= MAX_TERMS)) {
    throw damaged(`${coefficients.length} coefficients do not fit ${steps} intervals`);
  }
  if (times[0] !== 0) throw damaged('times does not start at 0');
  for (let j = 0; j < steps; j++) {
    const [length, slack] = [times[j + 1] - times[j], 8 * Number.EPSILON * times[j + 1]];
    if (!(length > 0)) throw damaged(`times does not rise at entry ${j + 1}`);
    if (widths[j] <= 0 || Math.abs(widths[j] - length) > slack || Math.abs(shifts[j]) > slack) {
      throw damaged(`the width or shift of interval ${j} does not match its times`);
    }
  }
  return new Piecewise({ times, shifts, widths }, first, coefficients);
}
