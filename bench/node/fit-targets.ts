// The fit of a long record with no model and no start values, and of a typed formula.
import { fit, mittagLeffler, parseEquations } from 'volterra-qtt';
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

const MAXWELL = { V: 22073, W: 872070, a: 0.6748, b: 0.1101 };

/** Like a record of fish muscle: five decades of time and 1% of noise. The model is read as the command reads it. */
function formulaTrial(rows: number): Promise<Trial> {
  const { V, W, a, b } = MAXWELL;
  const t = Float64Array.from({ length: rows }, (_, j) => 0.014 * 7e4 ** (j / (rows - 1)));
  const y = t.map((time, j) => {
    const modulus = V * time ** -b * mittagLeffler((-V / W) * time ** (a - b), a - b, 1 - b);
    return modulus * (1 + 0.014 * Math.sin(j * j));
  });
  const equations = parseEquations('G = V*t^(-b)*mittagLeffler(-V/W*t^(a-b), a-b, 1-b)');
  return checkedTrial(
    () =>
      fit(
        {
          t,
          y,
          model: (parameters) => equations.problem({ parameters, tEnd: t[rows - 1] }).problem,
          start: { V: 1e4, W: 1e5, a: 0.5, b: 0.2 },
        },
        { weights: 'relative' },
      ),
    ({ parameters }) => {
      for (const [name, value] of Object.entries(MAXWELL))
        expectClose(name, parameters[name as keyof typeof MAXWELL] / value, 1, 0.05);
    },
  );
}

export const FIT_TARGETS: Target[] = [
  againstFftw('fit-7199-rows', 25, 20, () => fitTrial(7199)),
  againstFftw('fit-formula-566-rows', 10, 20, () => formulaTrial(566)),
];
