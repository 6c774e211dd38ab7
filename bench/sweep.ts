// The sweep that the benchmark times: Brusselators on both sides of their Hopf bifurcation.
import { solveNonlinear, solveSweep, type Gpu, type SweepResult } from 'volterra-qtt';
import { expectClose } from './checks.js';
import { checkedTrial, type Trial } from './timing.js';

const EQUATIONS = ['D^0.9 x = 1 - (b + 1)*x + x^2*y', 'D^0.9 y = b*x - x^2*y'];
const [Y0, T_END, TOLERANCE] = [{ x: 1.2, y: 2.8 }, 50, 1e-4];

export async function sweepTrial(
  members: number,
  device: Gpu | 'cpu',
  signal?: AbortSignal,
): Promise<Trial> {
  const b = Float64Array.from({ length: members }, (_, j) => 1.5 + (2 * j) / members);
  const check = async ({ values, info }: SweepResult): Promise<void> => {
    expectClose('the number of members in doubt', info.failed + info.unverified, 0, 0);
    // A few members end on a steep front, where f32 cannot verify them. Their time on the CPU counts.
    if (device !== 'cpu') expectClose('the share on the CPU', info.cpuMembers / members, 0, 0.05);
    for (const j of [0, members >> 1, members - 1]) {
      const [x] = await solveNonlinear({
        alpha: 0.9,
        rhs: (_, [u, v]) => [1 - (b[j] + 1) * u + u * u * v, b[j] * u - u * u * v],
        y0: [Y0.x, Y0.y],
        tEnd: T_END,
      });
      const size = Math.max(...x.toArray());
      expectClose(`x of member ${j}`, values.x[j], x.at(T_END), TOLERANCE * size);
    }
  };
  return checkedTrial(
    () => solveSweep(EQUATIONS, { y0: Y0, tEnd: T_END, sweep: { b } }, { device, signal }),
    check,
    ({ info }) => info.stats?.kernelMs,
  );
}
