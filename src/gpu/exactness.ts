import { VolterraError } from '../base/errors.js';
import { Task } from '../base/task.js';
import type { DeviceContext } from './context.js';
import { workgroupThreads } from './limits.js';
import { joinInto, splitInto } from './numbers.js';
import { Recorder } from './recorder.js';

const PAIRS = 256;
const LAYOUT = { precision: 'double' } as const;

/** Full mantissas of both signs, within a factor of 2^20, so that sums and products of two f32 are exact doubles. */
function testOperands(): Float64Array {
  return Float64Array.from(
    { length: 2 * PAIRS },
    (_, i) => (i % 3 ? 1 : -1) * (1 + (((i + 1) ** 2 * Math.SQRT2) % 1)) * 2 ** ((i * i) % 19),
  );
}

function countWrong(operands: Float64Array, results: Float64Array): number {
  let wrong = 0;
  for (let i = 0; i < PAIRS; i++) {
    const [a, b] = operands.subarray(2 * i);
    const [sum, product, square] = results.subarray(3 * i);
    const [x, y] = [Math.fround(a), Math.fround(b)];
    const close = Math.abs(square - a * a) <= 2 ** -43 * (a * a + b * b);
    if (sum !== x + y || product !== x * y || !close) wrong++;
  }
  return wrong;
}

/** WGSL promises neither a rounding mode nor an order of evaluation, so each device must show both. */
export async function checkExactness(context: DeviceContext): Promise<void> {
  const recorder = new Recorder(context, 'double', Task.start());
  try {
    const operands = testOperands();
    const words = new Float32Array(4 * PAIRS);
    splitInto(words, operands, 0, LAYOUT);
    const results = recorder.lease.allocate(24 * PAIRS);
    const THREADS = workgroupThreads(context.limits);
    recorder.dispatch({
      program: { files: ['exactness'], constants: { THREADS } },
      params: [PAIRS],
      outputs: [results],
      inputs: [recorder.upload(words)],
      groups: PAIRS / THREADS,
      work: 4 * PAIRS,
    });
    const span = { from: results, start: 0, count: 6 * PAIRS };
    const wrong = await recorder.download([span], ([part]) =>
      countWrong(operands, joinInto(new Float64Array(3 * PAIRS), part, 0, LAYOUT)),
    );
    if (wrong === 0) return;
    throw new VolterraError(
      'GPU_INEXACT',
      `${context.info.name} failed the exactness test of double-single arithmetic in ${wrong} of ` +
        `${PAIRS} cases; update its driver, or use device: 'cpu'`,
    );
  } finally {
    recorder.close();
  }
}
