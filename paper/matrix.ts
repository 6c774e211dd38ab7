// The paper's triangular Toeplitz matrix on [0, 10].
import { invertToeplitz, toeplitzSystem, type Qtt } from 'volterra-qtt';

/** The size of the decay and rank experiments. */
export const BITS = 28;

export async function firstColumn(alpha: number, mass: number, bits: number): Promise<Qtt> {
  const problem = { alpha, mass, y0: 1, tEnd: 10 };
  return (await toeplitzSystem(problem, { steps: 2 ** bits, format: 'qtt' })).column;
}

export async function columnAndInverse(
  alpha: number,
  mass: number,
): Promise<{ column: Qtt; inverse: Qtt }> {
  const column = await firstColumn(alpha, mass, BITS);
  return { column, inverse: await invertToeplitz(column, { device: 'cpu' }) };
}
