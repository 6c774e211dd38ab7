import type { Work } from '../../base/work.js';
import { inPieces } from '../../engines/cpu/pieces.js';
import { resultArray } from '../../base/snapshots.js';
import type { Workspace } from '../../engines/cpu/workspace.js';
import { trapezoidScale } from '../../math/trapezoid-weights.js';
import { BandKernel } from './band-kernel.js';
import type { Band } from './memory.js';
import type { Rule } from './rules.js';

export interface Grid {
  readonly steps: number;
  readonly tEnd: number;
  readonly bands: readonly Band[];
}

interface Quadrature {
  readonly kernels: readonly BandKernel[];
  /** Entry n is the weight of the value at t = 0 in step n. */
  readonly firstWeights: Float64Array;
}

function* tabulate(
  space: Workspace,
  rule: Rule,
  alpha: number,
  { steps, tEnd, bands }: Grid,
): Work<Quadrature> {
  const scale = trapezoidScale(alpha, tEnd / steps);
  const firstWeights = resultArray(steps + 1);
  const kernels = [];
  for (const band of bands) {
    const firstAge = Math.max(1, band.from - band.spacing + 1);
    const weights = resultArray(Math.min(steps, band.to + band.spacing - 1) - firstAge + 1);
    yield* inPieces(weights.length, (from, count) => {
      for (let k = from, age = firstAge + from; k < from + count; k++, age++) {
        weights[k] = scale * rule.weight(alpha, band, age);
        firstWeights[age] += rule.firstWeight
          ? scale * rule.firstWeight(alpha, band, age)
          : weights[k];
      }
    });
    yield;
    kernels.push(new BandKernel(space, weights, firstAge, band.spacing));
  }
  return { kernels, firstWeights };
}

/** For each component and step, the fractional integral of the right-hand side over earlier steps. */
export class History {
  private constructor(
    private readonly quadratures: readonly Quadrature[],
    /** Entry n of a component is complete once step n - 1 has been added. */
    readonly sums: readonly Float64Array[],
  ) {}

  static *start(
    space: Workspace,
    rule: Rule,
    alphas: Float64Array,
    grid: Grid,
    firstRates: Float64Array,
  ): Work<History> {
    const byOrder = new Map<number, Quadrature>();
    const quadratures = [];
    const sums = [];
    for (const [i, alpha] of alphas.entries()) {
      const quadrature = byOrder.get(alpha) ?? (yield* tabulate(space, rule, alpha, grid));
      byOrder.set(alpha, quadrature);
      const sum = resultArray(grid.steps + 1);
      yield* inPieces(sum.length, (from, count) => {
        for (let n = from; n < from + count; n++)
          sum[n] = firstRates[i] * quadrature.firstWeights[n];
      });
      yield;
      quadratures.push(quadrature);
      sums.push(sum);
    }
    return new History(quadratures, sums);
  }

  addValues(step: number, rates: Float64Array): void {
    for (let i = 0; i < rates.length; i++) {
      for (const kernel of this.quadratures[i].kernels)
        kernel.addValue(step, rates[i], this.sums[i]);
    }
  }

  /**
   * After a damped step: corrects the later sums, since the integrand of the interval that ends at
   * `step` is now constant.
   */
  *flatten(step: number, pastRates: readonly Float64Array[]): Work {
    for (const [i, sum] of this.sums.entries()) {
      const { firstWeights } = this.quadratures[i];
      const jump = pastRates[i][step] - pastRates[i][step - 1];
      yield* inPieces(sum.length - 1 - step, (from, count) => {
        for (let k = from; k < from + count; k++) sum[step + 1 + k] += jump * firstWeights[k + 2];
      });
    }
  }

  *addBlock(step: number, pastRates: readonly Float64Array[]): Work {
    for (const [i, { kernels }] of this.quadratures.entries()) {
      if (i > 0) yield;
      for (const kernel of kernels) yield* kernel.addBlock(step, pastRates[i], this.sums[i]);
    }
  }
}
