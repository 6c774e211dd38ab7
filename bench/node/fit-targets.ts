// The fit of a long record, with no model and no start values.
import { fit, mittagLeffler } from 'volterra-qtt';
import { expectClose } from '../checks.js';
import type { Target } from '../targets.js';
import { checkedTrial, type Trial } from '../timing.js';
import { againstFftw } from './baseline.js';

const TRUTH = { alpha: 0.2, mass: -1.9, forcing: -87e3, y0: 670e3 };

/** Like a rheometer's record of polystyrene: ten rows a second at first, two hours in all, and 1% of noise. */
function fitTrial(rows: number): Promise<Trial> {
  const { alpha, mass, forcing, y0 } = TRUTH;
  const t = Float64Array.from({ length: rows }, (_, j) => 0.2 + 0.1 * j + 6500 * (j / rows) ** 4);
  const y = t.map((time, j) => {
    const relaxed = (y0 + forcing / mass) * mittagLeffler(mass * time ** alpha, alpha);
    return (relaxed - forcing / mass) * (1 + 0.014 * Math.sin(j * j));
  });
  return checkedTrial(
    () => fit({ t, y }),
    ({ parameters }) => {
      for (const [name, value] of Object.entries(TRUTH))
        expectClose(name, parameters[name] / value, 1, 0.1);
    },
  );
}

export const FIT_TARGETS: Target[] = [againstFftw('fit-7199-rows', 25, 20, () => fitTrial(7199))];
