// A short pulse in a source or at a wall could fall between all nodes of a long interval, where no
// error estimate would see it.
import type { Expression } from '../../formula/expression.js';
import { functionOfTime } from '../../formula/program.js';
import { PHASE, scanOf, type Scan } from '../../math/scan.js';

const SAMPLES = 2 ** 13;

export class Pulses {
  private readonly scans: Scan[];

  constructor(formulas: readonly Expression[], tEnd: number) {
    this.scans = formulas.map((formula) => scanOf(functionOfTime(formula), tEnd, SAMPLES));
  }

  /** Whether a formula leaves the range of its values at the nodes by more than half that range. */
  missedBy(from: number, times: Float64Array, tolerance: number): boolean {
    const to = times[times.length - 1];
    return this.scans.some((scan) => {
      const { f, spacing, values } = scan;
      if (to - from < 2 * spacing) return false;
      const seen = [values[Math.ceil(from / spacing - PHASE)], ...times.map((t) => f(t))];
      const [least, most] = [Math.min(...seen), Math.max(...seen)];
      const margin = (most - least) / 2 + tolerance * Math.max(most, -least);
      return (
        scan.find(from, to, (_, value) => value > most + margin || value < least - margin) !==
        undefined
      );
    });
  }
}
