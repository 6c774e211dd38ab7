// A product's two-sided sketch as matrix products. At core k, with bonds a, b before it and a', b'
// after it, the left environment E[c][a][b][s] passes through
//   U[w][b][s][a'] (times A), V[z][s][a'][b'] (times B) and E'[c'][a'][b'][s'] (times the test core).
// The right environment F[c][a][b][t] takes the transposed steps, and V with F' is the sketched core.
import type { Core, SketchJob, Train } from '../contractor.js';
import {
  BLOCK,
  contractionOverflow,
  InputArena,
  recordSteps,
  Arena,
  type Job,
  type Step,
} from './job-list.js';
import { joinInto } from './numbers.js';
import type { Recorder } from './recorder.js';

/** How a core's bit takes one state to the next. */
interface Move {
  readonly from: number;
  readonly bit: number;
  readonly to: number;
}

/** The states after each of the three steps, and the moves that lead there. */
type Rule = readonly { readonly states: number; readonly moves: readonly Move[] }[];

const moves = (...list: [number, number, number][]): Move[] =>
  list.map(([from, bit, to]) => ({ from, bit, to }));

/** The state is the running sum of carry and bits, whose low bit is the output and whose high bit the next carry. */
const CONVOLUTION: Rule = [
  { states: 3, moves: moves([0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 2]) },
  { states: 4, moves: moves([0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 2], [2, 0, 2], [2, 1, 3]) },
  { states: 2, moves: moves([0, 0, 0], [1, 1, 0], [2, 0, 1], [3, 1, 1]) },
];

/** The state is the one bit that all three cores share. */
const ELEMENTWISE: Rule = [
  { states: 2, moves: moves([0, 0, 0], [0, 1, 1]) },
  { states: 2, moves: moves([0, 0, 0], [1, 1, 1]) },
  { states: 1, moves: moves([0, 0, 0], [1, 1, 0]) },
];

/** One term or two: where each starts, and the strides along the free index and the summed one. */
type Operand = readonly [starts: readonly number[], free: number, summed: number];

/** `shape` is rows, columns and depth; `place` is the result's start, and its row and column strides. */
function product(shape: readonly number[], x: Operand, y: Operand, place: readonly number[]): Job {
  const [rows, columns, depth] = shape;
  const terms = x[0].length;
  const strides = ([starts, free, summed]: Operand): number[] => [
    starts[0],
    free,
    summed,
    starts[terms - 1] - starts[0],
  ];
  const threads = Math.ceil(rows / BLOCK) * Math.ceil(columns / BLOCK);
  return {
    threads,
    work: threads * BLOCK * BLOCK * depth * terms,
    words: [...shape, terms, ...strides(x), ...strides(y), ...place],
  };
}

const UNIT: Core = { left: 1, right: 1, data: Float64Array.of(1, 0) };

/** Pads a job with identity cores at its low end, so that jobs of different lengths share their dispatches. */
function padded(job: SketchJob, length: number): SketchJob {
  const pad = (train: Train): Train => [...Array<Core>(length - train.length).fill(UNIT), ...train];
  // The first core of `right` is not used, and may have any shape.
  const [, ...rest] = job.right;
  const width = rest[0]?.left ?? 1;
  const first = { left: 1, right: width, data: new Float64Array(2 * width) };
  const right = pad([first, ...rest]);
  return { ...job, a: pad(job.a), b: pad(job.b), left: pad(job.left), right };
}

/** The arena that a sweep has reached, and where each job's tensor starts in it. */
interface Environment {
  readonly arena: Arena;
  readonly starts: readonly number[];
}

class SketchPlan {
  readonly steps: Step[] = [];
  readonly result = new Arena();
  /** For each job, the shape and the place of each sketched core. */
  readonly cores: { left: number; right: number; start: number }[][];
  private readonly inputs = new InputArena();
  private readonly rules: Rule[];

  constructor(
    private readonly jobs: readonly SketchJob[],
    length: number,
  ) {
    this.rules = jobs.map((job) => (job.lastCarry ? CONVOLUTION : ELEMENTWISE));
    this.cores = jobs.map(() => []);
    const rights: Environment[] = [];
    rights[length] = this.boundary((job) => job.lastCarry ?? [1]);
    for (let k = length - 1; k > 0; k--) {
      rights[k] = [2, 1, 0].reduce(
        (environment, stage) => this.step(environment, k, stage, true),
        rights[k + 1],
      );
    }
    let left = this.boundary(() => [1, 0]);
    for (let k = 0; k < length; k++) {
      const open = this.step(this.step(left, k, 0, false), k, 1, false);
      this.close(open, rights[k + 1], k);
      if (k < length - 1) left = this.step(open, k, 2, false);
    }
  }

  private boundary(valuesOf: (job: SketchJob) => readonly number[]): Environment {
    const starts = this.jobs.map((job) => this.inputs.place(Float64Array.from(valuesOf(job))));
    return { arena: this.inputs, starts };
  }

  /** Sums one bond of each job's tensor against core k of A, of B or of the test train. */
  private step(environment: Environment, k: number, stage: number, backward: boolean): Environment {
    const step: Step = { jobs: [], output: new Arena(), inputs: [environment.arena, this.inputs] };
    const starts = this.jobs.map((job, n) => {
      const [a, b, test] = [job.a[k], job.b[k], (backward ? job.right : job.left)[k]];
      const core = [a, b, test][stage];
      const rest = [b.left * test.left, test.left * a.right, a.right * b.right][stage];
      const rule = this.rules[n];
      const { states } = rule[backward ? (stage + 2) % 3 : stage];
      const [depth, fresh] = backward ? [core.right, core.left] : [core.left, core.right];
      const start = step.output.reserve(states * rest * fresh);
      const coreStart = this.inputs.place(core.data);
      for (let state = 0; state < states; state++) {
        const terms = rule[stage].moves.filter(
          (move) => (backward ? move.from : move.to) === state,
        );
        const tensor = terms.map(
          (move) => environment.starts[n] + (backward ? move.to : move.from) * rest * depth,
        );
        const slices = terms.map((move) => coreStart + move.bit * core.right);
        const at = start + state * rest * fresh;
        const shape = [rest, fresh, depth];
        step.jobs.push(
          backward
            ? product(shape, [tensor, depth, 1], [slices, 2 * core.right, 1], [at, 1, rest])
            : product(shape, [tensor, 1, rest], [slices, 1, 2 * core.right], [at, fresh, 1]),
        );
      }
      return start;
    });
    this.steps.push(step);
    return { arena: step.output, starts };
  }

  private close(open: Environment, closing: Environment, k: number): void {
    const step: Step = { jobs: [], output: this.result, inputs: [open.arena, closing.arena] };
    this.jobs.forEach((job, n) => {
      const [left, right] = [job.left[k].left, job.right[k + 1]?.left ?? 1];
      const bonds = job.a[k].right * job.b[k].right;
      const start = this.result.reserve(2 * left * right);
      this.cores[n].push({ left, right, start });
      for (const bit of [0, 1]) {
        const terms = this.rules[n][2].moves.filter((move) => move.bit === bit);
        const x = terms.map((move) => open.starts[n] + move.from * left * bonds);
        const y = terms.map((move) => closing.starts[n] + move.to * bonds * right);
        const shape = [left, right, bonds];
        step.jobs.push(
          product(shape, [x, bonds, 1], [y, 1, right], [start + bit * right, 2 * right, 1]),
        );
      }
    });
    this.steps.push(step);
  }
}

/** Bounds, in real numbers, on a job's share of the largest buffer and of all buffers together. */
export function sketchSizes({ a, b, left, right }: SketchJob): [number, number] {
  // Cores that pad it take room too, as do its entries in a table of jobs.
  let [largest, inputs, results, kept] = [64, 256, 256, 0];
  a.forEach((core, k) => {
    const [s, t] = [left[k].left, right[k + 1]?.left ?? 1];
    const width = Math.max(s, t, left[k].right, right[k].left);
    const bonds = Math.max(core.left, core.right) * Math.max(b[k].left, b[k].right);
    largest = Math.max(largest, 4 * width * bonds);
    inputs += [a, b, left, right].reduce((sum, train) => sum + train[k].data.length, 0);
    results += 2 * s * t;
    kept += 2 * t * core.right * b[k].right;
  });
  return [Math.max(largest, inputs, results), 2 * largest + inputs + results + kept];
}

/** Records the jobs in shared dispatches, and reads all their cores back. */
export function runSketches(recorder: Recorder, jobs: readonly SketchJob[]): Promise<Core[][]> {
  const { precision, words } = recorder;
  const length = jobs.reduce((most, job) => Math.max(most, job.a.length), 0);
  const plan = new SketchPlan(
    jobs.map((job) => padded(job, length)),
    length,
  );
  const flag = recorder.zeros(4);
  const from = recordSteps(recorder, 'contract', {}, plan.steps, plan.result, [flag]);
  const spans = [
    { from: flag, start: 0, count: 1 },
    { from, start: 0, count: words * plan.result.size },
  ];
  const result = recorder.download(spans, ([overflowed, part]) => {
    if (overflowed[0] !== 0) throw contractionOverflow();
    return plan.cores.map((cores, n) =>
      cores.slice(length - jobs[n].a.length).map(({ left, right, start }) => {
        const data = new Float64Array(2 * left * right);
        return { left, right, data: joinInto(data, part, 0, { precision, start: words * start }) };
      }),
    );
  });
  recorder.lease.release(from, flag);
  return result;
}
