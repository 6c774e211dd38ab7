// Where `device: 'auto'` looks for a GPU. However fast a device is, the host must convert and move
// its data, and open it and compile its kernels. Together that has to cost under half of the CPU
// engine's time. The row gpu-auto of the benchmark holds these limits against a stub device.

export interface GpuWork {
  /** The steps of each problem, and the number of problems. */
  readonly steps: number;
  readonly rows: number;
  /** Whether all problems have the same forcing, and it is not a constant. */
  readonly sharesForcing: boolean;
  /** Whether the inverse has a closed form, so that a solve is one product at most. */
  readonly closedForm: boolean;
}

/**
 * With fewer steps, computing each problem's coefficients on the host costs too much. With fewer
 * problems, uploading their shared forcing does.
 */
export const [MIN_STEPS, MIN_ROWS] = [2 ** 16, 16];
/**
 * Opening a device and compiling its kernels takes a few seconds. The time saved on each value adds
 * up to that only from this many values on.
 */
export const MIN_VALUES = 2 ** 28;

/**
 * Reading a result back into fresh memory costs about half as much as one product on the CPU, and
 * an upload as much again. So only a batch that inverts its matrices, and uploads one forcing, can gain.
 */
export function gpuIsWorthwhile({ steps, rows, sharesForcing, closedForm }: GpuWork): boolean {
  const large = steps >= MIN_STEPS && rows >= MIN_ROWS && steps * rows >= MIN_VALUES;
  return large && sharesForcing && !closedForm;
}
