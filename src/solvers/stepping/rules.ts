// Product rules on one band of ages. Like the weights they build on, they leave out the factor
// h^α / Γ(α + 2), so a weight is α (α + 1) times the integral of s^(α-1) against a node's shape.
import { interiorWeight, startWeight } from '../../math/trapezoid-weights.js';
import type { Band } from './memory.js';

/** The weight of a node that is `age` steps old. */
type Weight = (alpha: number, band: Band, age: number) => number;

export interface Rule {
  readonly weight: Weight;
  /** For the node at t = 0, where that differs. */
  readonly firstWeight?: Weight;
}

/** (α + 1) (far^α - near^α), without the cancellation of that form. */
function flatWeight(alpha: number, near: number, far: number): number {
  return -(alpha + 1) * far ** alpha * Math.expm1(alpha * Math.log1p((near - far) / far));
}

/** The side of a node's hat that falls from 1 at `age` to 0 at `foot`, cut to the band. */
function slopeWeight(alpha: number, band: Band, age: number, foot: number): number {
  const near = Math.max(band.from, Math.min(age, foot));
  const far = Math.min(band.to, Math.max(age, foot));
  if (far <= near) return 0;
  const width = far - near;
  const rising = (width === 1 ? 1 : width ** alpha) * startWeight(alpha, far / width);
  const falling = near === foot ? 0 : flatWeight(alpha, near, far) - rising;
  return (rising * (far - foot) + falling * (near - foot)) / (age - foot);
}

/** Piecewise linear. */
export const TRAPEZOID: Rule = {
  weight(alpha, band, age) {
    const { from, to, spacing } = band;
    if (age - spacing < from || age + spacing > to) {
      return (
        slopeWeight(alpha, band, age, age - spacing) + slopeWeight(alpha, band, age, age + spacing)
      );
    }
    return (spacing === 1 ? 1 : spacing ** alpha) * interiorWeight(alpha, age / spacing);
  },
  firstWeight: (alpha, band, age) => slopeWeight(alpha, band, age, age - band.spacing),
};

/** Each value holds until the next node, so the rule is explicit. */
export const RECTANGLE: Rule = {
  weight(alpha, { from, to, spacing }, age) {
    const near = Math.max(from, age - spacing);
    const far = Math.min(to, age);
    return far > near ? flatWeight(alpha, near, far) : 0;
  },
};
