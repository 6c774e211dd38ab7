// Sources and wall values in time, on a fine scan. A short pulse could fall between all nodes of a long
// interval, where no error estimate would see it.
import { isKnown, isOperation, type Expression } from '../../formula/expression.js';
import { functionOfTime } from '../../formula/program.js';
import { isSpatial, type FieldProblem } from '../../problems/field.js';

const SAMPLES = 4096;

interface Scan {
  readonly at: (t: number) => number;
  readonly values: Float64Array;
}

function formulasInTime(part: Expression): Expression[] {
  if (isSpatial(part)) return formulasInTime(part.operand);
  if (!isOperation(part)) return [];
  return isKnown(part) ? [part] : part.operands.flatMap(formulasInTime);
}

export class Pulses {
  private readonly scans: Scan[];
  private readonly spacing: number;

  constructor({ unknowns, tEnd }: FieldProblem) {
    const spacing = (this.spacing = tEnd / SAMPLES);
    const all = unknowns.flatMap(({ rate, walls }) => [
      rate,
      ...walls.flatMap((pair) => pair ?? []).map(({ data }) => data),
    ]);
    this.scans = [...new Set(all.flatMap(formulasInTime))].map((formula) => {
      const at = functionOfTime(formula);
      return { at, values: new Float64Array(SAMPLES).map((_, j) => at((j + 0.5) * spacing)) };
    });
  }

  /** Whether a formula leaves the range of its values at the nodes by more than that range. */
  missedBy(from: number, width: number, nodes: Float64Array, tolerance: number): boolean {
    const [first, last] = [from + nodes[0] * width, from + width].map((t) =>
      Math.ceil(t / this.spacing - 0.5),
    );
    if (last - first < 2) return false;
    return this.scans.some(({ at, values }) => {
      const seen = [
        values[Math.ceil(from / this.spacing - 0.5)],
        ...nodes.map((node) => at(from + node * width)),
      ];
      const [least, most] = [Math.min(...seen), Math.max(...seen)];
      const margin = (most - least) / 2 + tolerance * Math.max(most, -least);
      return values
        .subarray(Math.ceil(from / this.spacing - 0.5), last)
        .some((value) => value > most + margin || value < least - margin);
    });
  }
}
