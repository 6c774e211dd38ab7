// Entries of trains, as paths through their cores: see shaders/walk.wgsl.
import type { Core, Train } from '../contractor.js';
import { BLOCK, InputArena, recordSteps, Arena, type Step } from './job-list.js';
import { exponentOf, joinInto, timesPowerOfTwo, ZERO_EXPONENT } from './numbers.js';
import type { Recorder } from './recorder.js';

const FORK = 64;

/** A train as cores that f32 can hold, times 2^exponent. */
export interface BalancedTrain {
  readonly cores: Train;
  readonly exponent: number;
}

/** The entries whose low `fixedBits` bits are those of one of `indices`; the index varies fastest. */
export interface Walk {
  readonly train: BalancedTrain;
  readonly indices: readonly number[];
  readonly fixedBits: number;
}

/** Passes powers of two from core to core, state by state, until every column peaks near 1. */
export function balance(train: Train): BalancedTrain {
  let exponents = [0];
  const cores = train.map(({ left, right, data }): Core => {
    const incoming = exponents;
    const outgoing = Array<number>(right).fill(ZERO_EXPONENT);
    const each = (visit: (at: number, exponent: number, r: number) => void): void => {
      for (let at = 0; at < data.length; at++) {
        const exponent = incoming[Math.floor(at / (2 * right))];
        if (data[at] !== 0 && exponent !== ZERO_EXPONENT) visit(at, exponent, at % right);
      }
    };
    each(
      (at, exponent, r) => (outgoing[r] = Math.max(outgoing[r], exponent + exponentOf(data[at]))),
    );
    const scaled = new Float64Array(data.length);
    each((at, exponent, r) => (scaled[at] = timesPowerOfTwo(data[at], exponent - outgoing[r])));
    exponents = outgoing;
    return { left, right, data: scaled };
  });
  return { cores, exponent: exponents[0] };
}

function pathsAfter({ indices, fixedBits }: Walk, bits: number): number {
  return indices.length * 2 ** Math.max(0, bits - fixedBits);
}

/** The most real numbers that a walk's states take at once. */
export function stateSize(walk: Walk): number {
  return walk.train.cores.reduce(
    (most, core, k) => Math.max(most, pathsAfter(walk, k + 1) * (core.right + 1)),
    2 * walk.indices.length,
  );
}

/** Bounds, in real numbers, on a walk's share of the largest buffer and of all buffers together. */
export function walkSizes(walk: Walk): [number, number] {
  const inputs = walk.train.cores.reduce((sum, core) => sum + core.data.length, 16);
  return [Math.max(stateSize(walk), inputs), 3 * stateSize(walk) + inputs];
}

/** The state 1 · 2^0. */
const START = Float64Array.of(1, 0);
/** Changes no state, whatever the bit. It lets walks of different lengths end together. */
const IDLE: Core = { left: 1, right: 1, data: Float64Array.of(1, 1) };

/** Records the walks in shared dispatches, and reads all their entries back. */
export function runWalks(recorder: Recorder, walks: readonly Walk[]): Promise<Float64Array[]> {
  const { lease, precision, words } = recorder;
  const indices = recorder.upload(
    BigUint64Array.from(
      walks.flatMap((walk) => walk.indices),
      BigInt,
    ),
  );
  const cores = new InputArena();
  // One step more than any train has cores, so that each index has a state before its path forks.
  const length = walks.reduce((most, walk) => Math.max(most, walk.train.cores.length), 0) + 1;
  const steps: Step[] = [];
  let arena: Arena = cores;
  let states = walks.map(() => ({ start: cores.place(START), count: 1 }));
  for (let left = length; left > 0; left--) {
    const step: Step = { jobs: [], output: new Arena(), inputs: [arena, cores, indices] };
    let indexStart = 0;
    states = walks.map((walk, n) => {
      const k = walk.train.cores.length - left;
      const core = walk.train.cores[k] ?? IDLE;
      const count = pathsAfter(walk, k + 1);
      const start = step.output.reserve(count * (core.right + 1));
      const threads = count * Math.ceil(core.right / BLOCK);
      const bit = k < walk.fixedBits ? Math.max(k, 0) : FORK;
      const sizes = [count, states[n].count, core.left, core.right];
      const places = [cores.place(core.data), states[n].start, start, indexStart];
      const work = 2 * threads * BLOCK * (core.left + 1);
      step.jobs.push({ threads, work, words: [...sizes, ...places, bit] });
      indexStart += walk.indices.length;
      return { start, count };
    });
    steps.push(step);
    arena = step.output;
  }
  const from = recordSteps(recorder, 'walk', { FORK }, steps, arena);
  const result = recorder.download([{ from, start: 0, count: words * arena.size }], ([part]) =>
    states.map(({ start, count }, n) => {
      const values = joinInto(new Float64Array(count), part, 0, {
        precision,
        start: words * start,
      });
      const { exponent } = walks[n].train;
      for (let j = 0, at = words * (start + count); j < count; j++, at += words) {
        if (values[j] !== 0) values[j] = timesPowerOfTwo(values[j], exponent + part[at]);
      }
      return values;
    }),
  );
  lease.release(from, indices);
  return result;
}
