import { borrowDoubles } from '../../base/snapshots.js';
import type { Task } from '../../base/task.js';
import { finishWith, type Work } from '../../base/work.js';
import { type Engine, forRow } from '../engine.js';
import { copyOut } from './pieces.js';
import { type CpuKernel, invertCirculant, invertDirectly, prepare, product } from './series.js';
import {
  combine,
  concat,
  type CpuVector,
  levelPeaks,
  load,
  scaleByPowers,
  slice,
} from './vectors.js';
import { Workspace } from './workspace.js';

/** Full format on the CPU. The caller must call `dispose`. */
export function createCpuEngine(task: Task): Engine<CpuVector, CpuKernel, Float64Array> {
  const space = new Workspace();
  const run = <Result>(pieces: Work<Result>): Promise<Result> => finishWith(task, pieces);
  // A second release of one item would take away the reference of another view of its block.
  const released = new WeakSet<CpuVector | CpuKernel>();
  return {
    rows: 1,
    roundoff: Number.EPSILON,
    directLength: 128,

    load: ([sequence], length) => run(load(space, sequence, length)),
    length: (x) => x.length,
    leading: (x, length) => slice(space, x, 0, length),
    upperHalf: (x) => slice(space, x, x.length / 2, x.length / 2),
    pad: (x, length) => slice(space, x, 0, length),
    mask: (x, count) => slice(space, x, 0, x.length, count),
    concat: (lower, upper) => run(concat(space, lower, upper)),
    combine: (terms) =>
      run(
        combine(
          space,
          terms.map(([weight, x]) => [forRow(weight, 0), x]),
        ),
      ),
    scaleByPowers: (x, rate) => run(scaleByPowers(space, x, forRow(rate, 0))),

    prepare: (kernel) => run(prepare(space, kernel)),
    multiply: (kernel, x, factor) => run(product(space, kernel, x, 0, x.length, factor)),
    wholeProduct: (kernel, x) => run(product(space, kernel, x, 0, 2 * x.length)),
    middleProduct: (kernel, x) => run(product(space, kernel, x, x.length / 2, x.length / 2)),
    invertDirectly: (column) => run(invertDirectly(space, column)),
    invertCirculant: (column) => run(invertCirculant(space, column)),

    levelPeaks: async (x) => [await run(levelPeaks(space, x))],
    async read(x, count) {
      const out = borrowDoubles(count).fill(0, x.stored);
      await run(copyOut(space, x.address, out.subarray(0, x.stored)));
      return [out];
    },

    release(...items) {
      for (const item of items) {
        if (!released.has(item)) space.release(item.block);
        released.add(item);
      }
    },
    dispose: () => space.dispose(),
  };
}
