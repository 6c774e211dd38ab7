// One pass on the GPU: a batch of members of one system, from 0 to tEnd at one local tolerance.
import type { Task } from '../../base/task.js';
import type { Program } from '../../engines/gpu/program.js';
import type { Recorder } from '../../engines/gpu/recorder.js';
import type { SweepRequest } from '../../problems/sweep.js';
import { attemptWork, ATTEMPTS, ruleOf, RULE_WORDS, savedBytes, SLOWEST_RATE } from './kernel.js';
import type { GpuMember } from './system.js';

/** Dispatches between two looks at the members' progress. */
const [FIRST_ROUND, LONGEST_ROUND] = [4, 16];
/** The recorder's bound on a submit is set for kernels that wait for memory. This one runs from registers. */
const WORK_DISCOUNT = 8;
/** Four units in the last place of an f32. */
const NUDGE = 2 ** -22;
/** Peaks kept beyond those asked for, so that two passes can be compared where one has a peak more. */
const SPARE_PEAKS = 2;

/** What all passes of a call share. */
export interface Course {
  readonly request: SweepRequest;
  /** The times at which values are kept: rising, and the last is tEnd. */
  readonly kept: Float64Array;
  /** How much a difference between two passes counts at each. */
  readonly weights: Float64Array;
}

export interface PassSettings {
  readonly tolerance: number;
  /**
   * 0, or 1 or -1 to move the initial values, and the constants that f32 cannot hold, by a few rounding
   * errors, and the rates of the modes by half an octave. A difference from a plain pass then shows
   * those errors too.
   */
  readonly nudge: number;
}

function peakSlots({ peaks }: SweepRequest): number {
  return peaks ? peaks.count + SPARE_PEAKS : 0;
}

function rowLength({ request, kept }: Course): number {
  return (kept.length + 1) * request.unknowns + 1 + peakSlots(request);
}

/** What a member adds to each of the five buffers, at most. */
export function bytesOf({ system, numbers, breakpoints }: GpuMember, course: Course): number[] {
  const components = system.orders.length;
  return [
    savedBytes(components),
    4 * (1 + rowLength(course)),
    8 * (numbers.length + 1),
    4 * RULE_WORDS * components,
    8 * (breakpoints.length + 1),
  ];
}

/** The buffer `results` of member.wgsl. */
export class PassResults {
  private readonly rowLength: number;

  constructor(
    private readonly words: Float32Array,
    private readonly members: number,
    private readonly course: Course,
  ) {
    this.rowLength = rowLength(course);
  }

  status(member: number): number {
    return this.words[member];
  }

  size(member: number, unknown: number): number {
    return this.words[this.members + member * this.rowLength + unknown];
  }

  /** At kept time number k. */
  value(member: number, unknown: number, k: number): number {
    return this.size(member, (k + 1) * this.course.request.unknowns + unknown);
  }

  /** Of all that were found, kept or not. */
  peakCount(member: number): number {
    return this.words[this.ringOf(member) - 1];
  }

  /** In order of time. */
  peaks(member: number): number[] {
    const [slots, ring] = [peakSlots(this.course.request), this.ringOf(member)];
    const peaks: number[] = [];
    for (let found = this.peakCount(member), k = Math.max(0, found - slots); k < found; k++)
      peaks.push(this.words[ring + (k % slots)]);
    return peaks;
  }

  private ringOf(member: number): number {
    return this.members + (member + 1) * this.rowLength - peakSlots(this.course.request);
  }
}

/** Gives each new key the next place in a list of words. */
function tableOf<Key>(words: number[], wordsOf: (key: Key) => number[]): (key: Key) => number {
  const places = new Map<Key, number>();
  return (key) => {
    let place = places.get(key);
    if (place === undefined) {
      places.set(key, (place = words.length));
      for (const word of wordsOf(key)) words.push(word);
    }
    return place;
  };
}

const inPairs = (times: readonly number[]): number[] =>
  times.flatMap((time) => [time, time - Math.fround(time)]);

/** The buffers `constants`, `allRules` and `schedule`. */
function inputsOf(
  members: readonly GpuMember[],
  { request: { tEnd }, kept }: Course,
  nudge: number,
  slowestRate: number,
): Float32Array<ArrayBuffer>[] {
  const [rules, schedule]: number[][] = [[], inPairs([...kept, 2 * tEnd])];
  const placeOfRule = tableOf(rules, (order: number) => ruleOf(order, slowestRate));
  const placeOfStops = tableOf(schedule, (times: readonly number[]) => inPairs([...times, tEnd]));
  const constants = new Float32Array(2 * members.length * (members[0].numbers.length + 1));
  let at = 0;
  for (const { system, numbers, breakpoints } of members) {
    const { orders } = system;
    for (let i = 0; i < orders.length; i++) {
      // Unlike nudges also break a symmetry between the components.
      constants[at++] = numbers[i] * (1 + (i % 2 ? -nudge : nudge));
      constants[at++] = placeOfRule(orders[i]) / RULE_WORDS;
    }
    constants[at] = placeOfStops(breakpoints) / 2;
    at += 2;
    for (let k = orders.length; k < numbers.length; k++, at += 2) {
      const value = numbers[k];
      constants[at] = value + Math.sign(value - Math.fround(value)) * nudge * Math.abs(value);
      constants[at + 1] = value - constants[at];
    }
  }
  return [constants, Float32Array.from(rules), Float32Array.from(schedule)];
}

export async function runPass(
  recorder: Recorder,
  program: Program,
  members: readonly GpuMember[],
  course: Course,
  { tolerance, nudge: direction }: PassSettings,
  task: Task,
): Promise<PassResults> {
  const { request, kept } = course;
  const { tEnd, peaks } = request;
  const count = members.length;
  const components = members[0].system.orders.length;
  const slowestRate = (SLOWEST_RATE / tEnd) * (direction ? Math.SQRT2 : 1);
  const nudge = direction * NUDGE;
  const inputs = inputsOf(members, course, nudge, slowestRate).map((words) =>
    recorder.upload(words),
  );
  const words = count * (1 + rowLength(course));
  const results = recorder.zeros(4 * words);
  const outputs = [recorder.lease.allocate(count * savedBytes(components)), results];
  const floats = Float32Array.of(
    peaks?.from ?? 0,
    request.tolerance,
    tEnd,
    tolerance,
    slowestRate,
    Math.abs(nudge),
  );
  const layout = [members[0].numbers.length + 1, rowLength(course), kept.length];
  const params = [
    ...layout,
    peaks?.unknown ?? -1,
    peakSlots(request),
    ...new Int32Array(floats.buffer),
  ];
  const groups = Math.ceil(count / Number(program.constants.THREADS));
  const work = (count * ATTEMPTS * attemptWork(components)) / WORK_DISCOUNT;

  for (let dispatched = 0, running = true; running;) {
    const round = Math.min(Math.max(dispatched, FIRST_ROUND), LONGEST_ROUND);
    for (let k = 0; k < round; k++) {
      const resumes = Number(dispatched++ > 0);
      recorder.dispatch({
        program,
        params: [count, resumes, ...params],
        outputs,
        inputs,
        groups,
        work,
      });
    }
    let done = 0;
    running = await recorder.download([{ from: results, start: 0, count }], ([statuses]) => {
      for (const status of statuses) done += Math.min(status, 1);
      return statuses.some((status) => status <= 1);
    });
    task.progress(done / count);
  }
  const span = { from: results, start: 0, count: words };
  const found = await recorder.download([span], ([all]) => all.slice());
  recorder.lease.release(...inputs, ...outputs);
  return new PassResults(found, count, course);
}
