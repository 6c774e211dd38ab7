// The field that the benchmark times on both devices: the Allen-Cahn equation on a periodic square.
import { solveField, type Field, type FieldOptions, type Gpu } from 'volterra-qtt';
import { expectClose } from './checks.js';
import { checkedTrial, type Trial } from './timing.js';

const EQUATIONS = [
  'D^0.7 u = 0.04*lap(u) + u - u^3',
  'u(x, y, 0) = 0.4*sin(x)*cos(2*y) + 0.3*cos(2*x + y) + 0.05',
];
const SIDE = [0, 2 * Math.PI] as const;
const [T_END, TOLERANCE] = [1, 1e-4];

export async function solveAllenCahn(options: FieldOptions): Promise<Field> {
  const values = { domain: { x: SIDE, y: SIDE }, boundary: 'periodic', tEnd: T_END } as const;
  return (await solveField(EQUATIONS, values, options)).u;
}

let reference: Promise<Field> | undefined;

/** Against doubles at a finer tolerance. A grid that is too coarse must keep to the error that it states. */
export async function checkAllenCahn(u: Field): Promise<void> {
  const exact = await (reference ??= solveAllenCahn({ device: 'cpu', tolerance: TOLERANCE / 10 }));
  const allowed = Math.max(TOLERANCE, u.info.error ?? 0);
  for (const x of [0.4, 2.7, 5.9])
    expectClose(`u at x = ${x}`, u.at(x, 1, T_END), exact.at(x, 1, T_END), allowed);
}

/** `count` is a power of two. */
export function fieldTrial(
  count: number,
  device: Gpu | 'cpu',
  signal?: AbortSignal,
): Promise<Trial> {
  const rows = 2 ** Math.floor(Math.log2(count) / 2);
  return checkedTrial(
    () => solveAllenCahn({ cells: [count / rows, rows], times: [T_END], device, signal }),
    checkAllenCahn,
    ({ info }) => info.stats.kernelMs,
  );
}
