// Fields on the CPU: Allen-Cahn on a periodic square.
import { solveField, type Field } from 'volterra-qtt';
import reference from '../../test/fixtures/fields.json' with { type: 'json' };
import { expectClose, WrongResult } from '../checks.js';
import { ratioOfWarm, type Target } from '../targets.js';
import { threeDigits } from '../text.js';
import { checkedTrial, type Trial } from '../timing.js';
import { baselineTrial } from './baseline.js';
import { importLine, PEAK_BYTES, runModule } from './child.js';

const TOLERANCE = 1e-4;
/** A solve takes seconds, and the one that is checked warms it up. */
const ROUNDS = 3;

const ALLEN_CAHN = reference.problems.find(
  ({ name }) => name === 'allen-cahn',
) as (typeof reference.problems)[number];
const VALUES = {
  domain: { x: [0, 2 * Math.PI], y: [0, 2 * Math.PI] },
  boundary: 'periodic',
  tEnd: ALLEN_CAHN.tEnd,
} as const;

function checkAllenCahn({ u }: Record<string, Field>): void {
  if (u.info.warnings.length > 0) throw new WrongResult(u.info.warnings[0].message);
  ALLEN_CAHN.points.forEach((place, j) =>
    expectClose(
      `u at ${place.join(', ')}`,
      u.at(...place, VALUES.tEnd),
      ALLEN_CAHN.values.u[j],
      TOLERANCE,
    ),
  );
}

function allenCahnTrial(cells: number): Promise<Trial> {
  return checkedTrial(
    () => solveField(ALLEN_CAHN.equations, VALUES, { cells, device: 'cpu' }),
    checkAllenCahn,
  );
}

/** The peak memory that a decaying wave on 256 × 256 cells adds to a process of its own. */
function bytesUpTo(tEnd: number): number {
  const code = `${importLine('solveField', 'mittagLeffler')}
    const solve = (cells) => solveField('D^0.7 u = 0.1*lap(u); u(x, y, 0) = sin(x + y)',
      ${JSON.stringify({ ...VALUES, tEnd })}, { cells, times: [1, ${tEnd}], device: 'cpu' });
    await solve(16);
    const before = ${PEAK_BYTES};
    const { u } = await solve(256);
    console.log(JSON.stringify([${PEAK_BYTES} - before, u.at(1, 0, ${tEnd}), Math.sin(1) * mittagLeffler(-0.2 * ${tEnd} ** 0.7, 0.7)]));`;
  const [bytes, value, exact] = JSON.parse(runModule(code)) as number[];
  expectClose('the wave', value, exact, TOLERANCE);
  return bytes;
}

export function fieldTargets(): Target[] {
  return [
    {
      name: 'field-allen-cahn-256',
      unit: '× FFTW at 2^20',
      limit: 150,
      measure: async () => ratioOfWarm(await allenCahnTrial(256), await baselineTrial(20), ROUNDS),
    },
    {
      name: 'field-four-times-the-cells',
      unit: '× 256²',
      limit: 5,
      measure: async () => ratioOfWarm(await allenCahnTrial(512), await allenCahnTrial(256), 1),
    },
    {
      name: 'field-memory-long-times',
      unit: '× to t = 1e3',
      // The logarithm of tEnd doubles.
      limit: 2,
      measure() {
        const [short, long] = [1e3, 1e6].map(bytesUpTo);
        const detail = `${threeDigits(long / 2 ** 20)} MiB to t = 1e6 against ${threeDigits(short / 2 ** 20)} MiB`;
        return Promise.resolve({ value: long / short, detail });
      },
    },
  ];
}
