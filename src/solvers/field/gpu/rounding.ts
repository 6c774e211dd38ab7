// From doubles to f32. Two passes check each other, which works only if they share no error. But both
// would round a start of 1 + 1e-9·sin(x) to 1, and agree that it stays flat. So passes take turns
// at leaning up and down by one rounding: whatever hangs on digits that f32 lacks then differs.
import { advise, ON_CPU } from '../../../base/cures.js';
import { VolterraError } from '../../../base/errors.js';
import { seededRandom } from '../../../base/random.js';
import { ROUNDOFF } from '../../../engines/gpu/numbers.js';

/** As in cells.wgsl. */
export const [NO_VALUE, LARGEST] = [2 ** 110, 2 ** 100];
const SMALLEST = 1 / LARGEST;

export function beyondF32(what: string, size: number): VolterraError {
  const reason = `${what} ${size.toExponential(0)} is beyond the f32 numbers of the GPU`;
  return new VolterraError('OVERFLOW', reason, {
    cures: [advise('state the problem in other units'), ON_CPU],
  });
}

/** Refuses a finite number that is too large. */
export function inRange(what: string, value: number): number {
  if (Math.abs(value) < LARGEST) return value;
  if (Number.isFinite(value)) throw beyondF32(`${what} of`, value);
  return NO_VALUE;
}

export class Rounding {
  /** 1, give or take one rounding. */
  readonly factor: number;
  private readonly lean: number;
  private readonly random: () => number;

  /** Without the number of a pass it rounds to the nearest. */
  constructor(pass?: number) {
    this.lean = pass === undefined ? 0 : (-1) ** pass * ROUNDOFF.single;
    this.factor = 1 + this.lean;
    this.random = seededRandom(1 + (pass ?? 0));
  }

  /** Each value leans by its own amount, which stirs every mode. */
  cells(values: Float64Array): Float32Array<ArrayBuffer> {
    const rounded = new Float32Array(values.length);
    for (let cell = 0; cell < values.length; cell++) {
      const value = this.floored(inRange('a start or a coefficient', values[cell]));
      rounded[cell] = value * (1 + this.lean * (0.5 + 1.5 * this.random()));
    }
    return rounded;
  }

  /** What is too small for f32 is 0 in one pass, and the smallest number in the next. */
  floored(value: number): number {
    if (Math.abs(value) >= SMALLEST || Number.isNaN(value)) return value;
    return this.lean > 0 ? Math.sign(value) * SMALLEST : 0;
  }
}
